"""One run to show on the screen, apart from those that are measured."""

import numpy as np

from numeric.arrays import Floats
from numeric.simulation.jobs import TRAJECTORY, Job
from numeric.simulation.setting import Setting

_KEPT_SAMPLES = 240


class Trajectory:
    """The latest `values` of the observables, at `times`. A run that dies out starts again."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.interval = setting, setting.relaxation / 3
        self.job = Job(setting.key(TRAJECTORY))
        self.replica: np.ndarray | None = None
        self.values: Floats = np.zeros((0, 3))
        self.samples = 0

    @property
    def times(self) -> Floats:
        return self.interval * (np.arange(self.samples - len(self.values), self.samples) + 1)

    def advance(self, samples: int) -> None:
        setting, job, rows = self.setting, self.job, [self.values]
        for _ in range(samples):
            replica = setting.initial_replicas(1, job) if self.replica is None else self.replica
            end = setting.simulator.advance(replica, self.interval, job)[0]
            rows.append(setting.observables(replica, job))
            self.replica = replica if np.isinf(end) else None
        self.values = np.vstack(rows)[-_KEPT_SAMPLES:]
        self.samples += samples
