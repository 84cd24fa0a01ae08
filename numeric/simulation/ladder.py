"""The levels of splitting: placing them, and one independent descent through them."""

from dataclasses import dataclass

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.errors import ConvergenceError, InputError
from numeric.runtime.random_numbers import seed_stream, stream_key
from numeric.simulation.basin import Basin
from numeric.simulation.process import EVENTS, State, new_state
from numeric.simulation.setting import Origin, Setting
from numeric.simulation.trials import STUCK, Pool, cross, descend, new_pool, settle
from numeric.simulation.watching import look

MOST_LEVELS = 3000
_CHANCE = 0.25  # aimed for, from one level to the next
_PILOT_POOL = 100
_POOL_BYTES = 1e8
_SETTLING = 10  # relaxation times
_PATIENCE = 1e5  # relaxation times that a trial may take
_SURVIVORS = 4  # of the runs from the start, in each descent
MOST_STARTS = 2000
_LINES = 16  # of descent, followed back from extinction; each gives a point between two levels


@dataclass(frozen=True, eq=False, kw_only=True)
class Descent:
    """The mean time is `lead + survival * cycle / exp(log_chances[-1])`."""

    lead: float  # the mean time from the start to settling, or to dying first
    survival: float
    cycle: float
    log_chances: Floats  # that a cycle reaches each level
    views: Floats  # the mean views at each level
    prehistory: Floats
    events: int


@dataclass(frozen=True, eq=False)
class Ladder:
    """`marks` are scores: home, then the levels, which fall to 0."""

    setting: Setting
    basin: Basin
    marks: Ints

    def pool_size(self, wanted: float) -> int:
        return int(max(16, min(wanted, _POOL_BYTES / (4 * len(self.setting.sites)))))

    def descent(self, size: int, stop: Ints, *purpose: int) -> Descent | None:
        """None if it was stopped."""
        setting, state = self.setting, self.new_state(stop, *purpose)
        try:
            lead, survival = self._lead(state)
            pool, cycle = self.first_pool(state, size)
            spare = new_pool(size, len(setting.sites))
            log_chances, views, parents = [0.0], [self._views(pool)], []
            for level in range(2, len(self.marks)):
                chance, lasted = self.step(state, self.marks[: level + 1], 10**15, pool, spare)
                cycle += np.exp(log_chances[-1]) * lasted
                pool, spare = spare, pool
                log_chances.append(log_chances[-1] + np.log(chance))
                views.append(self._views(pool))
                parents.append(pool.parents.copy())
        except KeyboardInterrupt:
            return None
        line: Ints = np.arange(_LINES)
        prehistory, shares = [], (np.arange(_LINES)[:, None] + 0.5) / _LINES
        for level in range(len(parents), 0, -1):
            after, line = views[level][line], parents[level - 1][line]
            prehistory.append(after + shares * (views[level - 1][line] - after))
        return Descent(
            lead=lead,
            survival=survival,
            cycle=cycle,
            log_chances=np.array(log_chances),
            views=np.mean(views, axis=1),
            prehistory=np.reshape(prehistory, (-1, 3)),
            events=int(state.tally[EVENTS]),
        )

    def new_state(self, stop: Ints, *purpose: int) -> State:
        state = new_state(self.setting.process, stop)
        seed_stream(state.words, stream_key(self.setting.seed, *purpose), 0)
        return state

    def first_pool(self, state: State, size: int) -> tuple[Pool, float]:
        while not self._settle(state, self.setting.everyone):
            pass
        pool = new_pool(size, len(self.setting.sites))
        homes = np.empty_like(pool.states[:32])
        lasted = cross(self.setting.process, state, *self.marks[:2], self._most, pool, homes)
        _check(state, lasted)
        return pool, lasted

    def step(
        self, state: State, marks: Ints, trials: int, source: Pool, target: Pool
    ) -> tuple[float, float]:
        source = source._replace(weights=source.weights.copy())
        found = descend(self.setting.process, state, marks, self._most, trials, source, target)
        _check(state, found[1])
        return found

    @property
    def _most(self) -> float:
        return _PATIENCE * self.basin.relaxation

    def _settle(self, state: State, origin: Origin) -> bool:
        wait = _SETTLING * self.basin.relaxation
        survived = settle(self.setting.process, state, origin, *self.marks[:2], wait, self._most)
        _check(state, 0)
        return survived

    def _lead(self, state: State) -> tuple[float, float]:
        """As in `descend`, the run that would be one survivor too many is dropped."""
        times: list[float] = []
        survivors = 0
        while len(times) < MOST_STARTS:
            survived = self._settle(state, self.setting.origin)
            if survived and survivors == _SURVIVORS:
                break
            times.append(state.time[0])
            survivors += survived
        return float(np.mean(times)), survivors / len(times)

    def _views(self, pool: Pool) -> Floats:
        lens = self.setting.lens
        if not lens.links:
            return np.einsum("ms,vs->mv", pool.states, lens.weights, optimize=False)
        views = np.empty((len(pool.states), 3))
        for infected, row in zip(pool.states, views, strict=True):
            look(self.setting.process, infected, lens, row)
        return views


def place_levels(setting: Setting, basin: Basin, stop: Ints) -> Ladder:
    """Each gap is scaled by how far the chance over the gap before missed its aim."""
    depth = (basin.median / max(basin.spread, 1)) ** 2 / 3
    if depth > MOST_LEVELS * -np.log(_CHANCE):
        raise InputError(
            f"ln T is of the order of {depth:,.0f}, which is beyond splitting; use fadeout "
            "predict, or --max-time for a lower bound"
        )
    gap = max(basin.spread, 1)
    marks = [basin.median, max(0, int(basin.median - gap))]
    ladder = Ladder(setting, basin, np.array(marks))
    state, size = ladder.new_state(stop, 2), ladder.pool_size(_PILOT_POOL)
    try:
        pool, spare = ladder.first_pool(state, size)[0], new_pool(size, len(setting.sites))
        gap /= 2
        while marks[-1] > 0:
            if len(marks) > 2 * MOST_LEVELS:
                raise ConvergenceError("splitting needs too many levels; use fadeout predict")
            mark = max(0, marks[-1] - max(1, int(gap)))
            # One event can be less likely than any aim, and then narrowing does not help.
            trials = size * 40 if gap > setting.process.scores.max() / 8 else 10**15
            chance = ladder.step(state, np.array([*marks, mark]), trials, pool, spare)[0]
            if chance:
                marks.append(mark)
                pool, spare = spare, pool
            gap *= np.clip(np.log(_CHANCE) / np.log(np.clip(chance, 1e-3, 0.9)), 0.25, 2) ** 0.7
    except KeyboardInterrupt:
        pass
    return Ladder(setting, basin, np.array(marks))


def _check(state: State, lasted: float) -> None:
    if state.stop[0]:
        raise KeyboardInterrupt
    if lasted == STUCK:
        raise ConvergenceError(
            "splitting got stuck: part of the network stays infected for very long while the "
            "rest stays clear. Simulate the parts on their own"
        )
