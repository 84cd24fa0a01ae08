"""What the default `predict` costs on real networks, beside node-level theory on a small one."""

import json

import numpy as np

from tests.benchmarks.measure import SCHOOL, command, report

TIMED = "--columns time,source,target"
CASES = [
    ("drawn/sparse-500.txt", 1.8),
    ("drawn/hubs-1000.txt", 2.2),
    ("drawn/sparse-2000.txt", 1.9),
    ("drawn/lattice-15x15.txt", 2.1),
    ("drawn/four-towns.txt", 2.4),
    ("salathe-school.txt", 2),
    ("salathe-school.txt", 1.4),
    ("karate", 6.64),
    ("lesmis", 4.06),
    ("asnr_Network_361.graphml", 5.82),
    ("GCSPspaceoverlap3.csv", 5.94),
    ("USAir97.net", 3.05),
    ("asoiaf-book1-edges.csv", 6.35),
    ("ca-netscience.mtx", 2.58),
    ("out.sociopatterns-infectious", 2.82),
    ("email-Eu-core.txt --directed", 1.65),
    ("polblogs.gml", 2.01),
    (f"ht2009_contact_list.dat.gz {TIMED}", 6.08),
    (f"workplace_InVS15_tij.dat.gz {TIMED}", 3.37),
]


def main():
    if not SCHOOL.exists():
        print("The real networks are not beside this checkout.")
        return
    command("predict lesmis --r0 4")  # compiles
    node = min(command("predict karate --r0 3 --theory node --json")[0] for _ in range(3))
    times = []
    for name, r0 in CASES:
        source = f"{SCHOOL.parent}/{name}" if "." in name else name
        seconds, _, output = command(f"predict {source} --r0 {r0} --json")
        result = json.loads(output)
        times.append(seconds)
        print(f"{seconds:5.1f} s  {name}: {result['log_time']:.2f}, {result['log_time_method']}")
    median = np.median(times)
    report(
        f"median ({median:.1f} s) over node-level karate ({node:.2f} s)", median / node, at_most=3
    )
    print(f"slowest: {max(times):.1f} s")


if __name__ == "__main__":
    main()
