"""A simulation while it runs: one trajectory, and the estimate as it converges."""

from dataclasses import replace

import numpy as np

from numeric.prediction.simulation import Simulation
from numeric.simulation.trajectory import Trajectory
from tui.views.plot import Plot, Series
from tui.views.report import Report
from tui.views.simulation import simulation_report
from tui.views.time_axes import with_time_axes

_SAMPLES = 120  # of a whole run on the screen
_MOST_RELAXATIONS = 500  # of a longer run to a deadline, only the beginning is shown


class LiveSimulation:
    """With a `deadline`, the run goes from the start to it or to extinction; else it goes on."""

    def __init__(self, simulation: Simulation, deadline: float | None = None) -> None:
        self.trajectory, self.deadline = Trajectory(simulation.setting), deadline
        if deadline:
            span = min(deadline, _MOST_RELAXATIONS * simulation.setting.relaxation)
            self.trajectory.interval = span / _SAMPLES
        self.rounds: dict[int, tuple[float, float]] = {}
        self.update(simulation)

    def update(self, simulation: Simulation, *, finished: bool = False) -> None:
        self.simulation, self.base = simulation, simulation_report(simulation, so_far=not finished)
        estimate = simulation.estimate
        if estimate.log_time is not None and estimate.log_time_error is not None:
            earlier = {runs: each for runs, each in self.rounds.items() if runs < estimate.runs}
            self.rounds = earlier | {estimate.runs: (estimate.log_time, estimate.log_time_error)}

    def advance(self, samples: int) -> None:
        run = self.trajectory
        for _ in range(samples):
            if self.deadline and run.samples and (run.replica is None or run.samples == _SAMPLES):
                return
            run.advance(1)

    def complete_run(self) -> None:
        self.advance(_SAMPLES - self.trajectory.samples)

    def report(self) -> Report:
        convergence = [self._convergence()] if self.rounds else []
        report = replace(self.base, plots=[self._trajectory(), *convergence, *self.base.plots])
        return with_time_axes(report, self.simulation.setting.model.unit)

    def _trajectory(self) -> Plot:
        setting, run = self.simulation.setting, self.trajectory
        names = setting.observables.names
        shown = [2] if setting.links else [0] if names[0] == names[1] else [0, 1]
        has_ended = bool(self.deadline and run.samples and run.replica is None)
        return Plot(
            title="One run" + ", until it died out" * has_ended,
            x_label="time",
            y_label="share",
            series=tuple(Series(names[each], run.times, run.values[:, each]) for each in shown),
        )

    def _convergence(self) -> Plot:
        runs, (logs, errors) = np.log10(list(self.rounds)), np.array(list(self.rounds.values())).T
        bars = np.column_stack([logs - errors, logs + errors, logs * np.nan]).ravel()
        series = [
            Series("± one standard error", runs.repeat(3), bars),
            Series("measured", runs, logs, "points"),
        ]
        theory = self.simulation.theory
        if theory and theory.log_time is not None:
            span = np.array([runs[0] - 0.1, runs[-1] + 0.1])
            series.append(Series("predicted", span, np.full(2, theory.log_time)))
        return Plot(
            title="The estimate as it converges",
            x_label="runs" if self.simulation.estimate.method == "direct" else "repeats",
            y_label="ln T",
            series=tuple(series),
            x_log10=True,
        )
