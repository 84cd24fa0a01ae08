"""What a simulation says while it runs, and what it keeps when it is interrupted."""

import pytest

from numeric import build_model, simulate
from tui.views.live import LiveSimulation
from tui.views.simulation import simulation_report

PULSED = "S -> I by I: beta; I -> S: alpha; I -> S at 1 every 1 times 2: 0.8"


def test_with_pulses_an_interrupt_keeps_the_chance():
    updates = []

    def interrupt(simulation):
        updates.append(simulation)
        if simulation.log_chance_by is not None:
            raise KeyboardInterrupt

    model = build_model("mixed:n=20", r0=2, dynamics=PULSED)
    found = simulate(model, by=3, theory=False, jobs=1, on_update=interrupt)
    assert found.partial
    assert found.log_time is None
    assert found.log_chance_by == updates[-1].log_chance_by < 0
    assert simulation_report(found).answer.endswith("as the simulation was interrupted.")

    live = LiveSimulation(updates[0], deadline=3)
    live.advance(500)
    report = live.report()
    assert report.answer == "The mean time to extinction is still being measured."
    assert not {"Method", "Work"} & {fact.name for fact in report.facts}
    run = report.plots[0].series[0]
    assert run.x[0] < 0.1
    assert run.x[-1] <= 3 + 1e-9
    assert ("died out" in report.plots[0].title) == (run.y[-1] == 0)
    assert run.y[-1] == 0 or run.x[-1] == pytest.approx(3)
