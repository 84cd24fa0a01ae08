"""One run to watch, apart from those that are measured."""

import numpy as np

from numeric.arrays import Floats
from numeric.runtime.random_numbers import seed_stream, stream_key
from numeric.simulation.process import new_state
from numeric.simulation.setting import Setting
from numeric.simulation.watching import trace

_KEPT_LOOKS = 240


class Trajectory:
    """The latest `views` of a `Lens`, at `times`. A run that dies out begins again."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self.step = setting, setting.relaxation / 3
        self.state = new_state(setting.process, np.zeros(1, np.int64))
        seed_stream(self.state.words, stream_key(setting.seed, 5), 0)
        self.views: Floats = np.zeros((0, 3))
        self.looks = 0

    @property
    def times(self) -> Floats:
        return self.step * (np.arange(self.looks - len(self.views), self.looks) + 1)

    def advance(self, looks: int) -> None:
        setting, rows = self.setting, np.zeros((looks, 4))
        trace(setting.process, self.state, setting.origin, setting.lens, self.step, rows)
        self.views = np.vstack([self.views, rows[:, :3]])[-_KEPT_LOOKS:]
        self.looks += looks
