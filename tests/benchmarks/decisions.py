"""Measles, yaws and uncertain parameters, as whole commands; and measles runs beside two peers.

GillesPy2 needs a C++ compiler. Arguments choose among the parts.
"""

import json
import math
import tempfile
import time
from pathlib import Path

import numpy as np

from numeric import build_model, simulate
from tests.benchmarks.measure import best_time, command, report, run_parts

MEASLES = "--dynamics measles --r0 15"
YAWS = "mixed:n=1000 --dynamics yaws --prevalence 0.36 --start endemic --by 10y --chance 0.9"
TOWN, RUNS = 100_000, 200
START = {"S": 6670, "E": 41, "I": 26, "R": 93_263}
BIRTH, DAYS = 1 / (50 * 365.25), 40_000


def commands():
    unit = min(command("predict karate --r0 3")[0] for _ in range(3))
    print(f"predict karate --r0 3: {unit:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        draws = np.random.default_rng(0).uniform([1.2, 0.8], [1.8, 1.2], (1000, 2))
        samples = Path(folder, "draws.csv")
        np.savetxt(samples, draws, delimiter=",", header="r0,alpha", comments="")
        for line, most in (
            (f"predict mixed:n=300000 {MEASLES}", 10),
            (f"predict mixed:n=5000000 {MEASLES}", 20),
            (f"control {YAWS} --least rounds", 10),
            (f"predict mixed:n=200 --samples {samples} --by 1000", 10),
        ):
            seconds, _, output = min(command(line + " --json") for _ in range(2))
            found = json.loads(output)
            shown = [found.get(key) for key in ("log_time_low", "log_time_high", "least")]
            report(f"{line} {shown}", seconds / unit, at_most=most)


def reactions(beta):
    """Each one's rate, what it takes and what it makes."""
    births = [(BIRTH, [state], ["S"]) for state in "EIR"]
    course = [(1 / 8, ["E"], ["I"]), (1 / 5, ["I"], ["R"])]
    return [(beta / TOWN, ["S", "I"], ["E", "I"]), *course, *births]


def first_zero(times, cases):
    return times[np.argmax(np.append(cases[:-1] == 0, True))]


def by_rebop(beta, sparse):
    """It cannot stop at extinction, so each run goes on 1,000 days at a time."""
    import rebop

    system, ends, rng = rebop.Gillespie(), [], np.random.default_rng(1)
    for reaction in reactions(beta):
        system.add_reaction(*reaction)
    for _ in range(RUNS):
        state, past = START, 0
        while state["E"] + state["I"]:
            run = system.run(state, 1000, 100, rng=rng, sparse=sparse)
            columns = {name: run[name].to_numpy() for name in START}
            state = {name: int(column[-1]) for name, column in columns.items()}
            past += first_zero(run["time"].to_numpy(), columns["E"] + columns["I"])
        ends.append(past)
    return ends


def gillespy_runner(beta):
    """Its compiled solver, built before the clock starts."""
    import gillespy2

    model = gillespy2.Model()
    model.add_species([gillespy2.Species(f"n{k}", v, mode="discrete") for k, v in START.items()])
    for number, (rate, taken, made) in enumerate(reactions(beta)):
        model.add_parameter(gillespy2.Parameter(f"k{number}", rate))
        sides = ({f"n{state}": 1 for state in side} for side in (taken, made))
        model.add_reaction(gillespy2.Reaction(f"r{number}", *sides, rate=f"k{number}"))
    model.timespan(times := np.linspace(0, DAYS, 1001))
    solver = gillespy2.SSACSolver(model=model)

    def run():
        runs = model.run(solver=solver, number_of_trajectories=RUNS, seed=1)
        return [first_zero(times, each["nE"] + each["nI"]) - times[1] / 2 for each in runs]

    return run


def peers():
    model = build_model(f"mixed:n={TOWN}", r0=15, dynamics="measles")
    options = {"start": START, "method": "direct", "runs": RUNS, "jobs": 1, "theory": False}
    ours, found = best_time(lambda: simulate(model, **options))
    print(f"fadeout: {ours:.2f} s, ln T = {found.log_time:.2f}")
    runners = {
        "rebop": lambda: by_rebop(model.beta, sparse=False),
        "rebop with sparse=True": lambda: by_rebop(model.beta, sparse=True),
        "GillesPy2": gillespy_runner(model.beta),
    }
    for name, run in runners.items():
        start = time.perf_counter()
        ends = np.array(run())
        report(f"speed over {name}", (time.perf_counter() - start) / ours, at_least=1)
        error = math.hypot(found.log_time_error, ends.std() / ends.mean() / math.sqrt(RUNS))
        miss = abs(math.log(ends.mean()) - found.log_time) / error
        report(f"ln T = {math.log(ends.mean()):.2f}, standard errors from ours", miss, at_most=3)


if __name__ == "__main__":
    run_parts(commands, peers)
