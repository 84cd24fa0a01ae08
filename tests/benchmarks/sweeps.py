"""A sweep on two cores beside the same on one, as whole commands."""

from tests.benchmarks.measure import command, report

SWEEPS = {
    "predict": "predict ba:n=2000,m=4 --theory node --vary r0=1.5:5:160",
    "simulate": "simulate mixed:n=300 --vary r0=1.8:2.2:16",
}


def main():
    for name, words in SWEEPS.items():
        one, two = (command(f"sweep {words} --json --jobs {jobs}")[0] for jobs in (1, 2))
        report(f"{name} ({one:.0f} s on one core), two cores over one", one / two, at_least=1.7)


if __name__ == "__main__":
    main()
