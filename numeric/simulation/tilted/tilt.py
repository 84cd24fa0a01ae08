"""The tilt: the optimal path, as planes that give the action spent to reach any state.

At its point k the path has the counts x_k and the momenta p_k, and has spent the action S_k. The
action spent to reach x is taken as the highest of the planes S_k + p_k . (x - x_k), and the rates
at x are tilted by that plane's momenta. The points are called levels.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.model.equilibria import endemic_state
from numeric.paths.routes import find_routes
from numeric.runtime.errors import FadeoutError
from numeric.simulation.pilot import Pilot
from numeric.simulation.setting import Setting
from numeric.simulation.tilted.guard import TiltError, require_one_time_scale

_LEVELS_PER_ROOT = 12  # times the root of the action; their spacing then adds a fixed variance
_LEAST_LEVELS, _MOST_ENTRIES = 32, 1e7  # entries of the table of tilted rates
_MOST_MODES, _LEAST_MODE = 8, 2e-3  # of the first singular value
_FIRST_ACTION = 0.05  # nearer to the endemic state, planes would only add noise
_LEAST_EXCESS = 0.05  # of R0 - 1, that the matched model keeps


@dataclass(frozen=True, eq=False)
class Tilt:
    """The momenta of level k are `slopes[k]` times the `modes[mode, state, site]`.

    Its plane is `offsets[k]` plus those momenta times the counts. `action` is the whole path's.
    """

    modes: Floats
    slopes: Floats
    offsets: Floats
    action: float

    def scaled(self, factor: float) -> "Tilt":
        slopes, offsets = factor * self.slopes, factor * self.offsets
        return replace(self, slopes=slopes, offsets=offsets, action=factor * self.action)


def tilt_for(setting: Setting, pilot: Pilot) -> Tilt:
    """Sites outside the component that lasts longest are not tilted."""
    sizes, counts = setting.epidemic.sizes, setting.simulator.counts(pilot.samples).mean(axis=0)
    epidemic = (
        _with_pilot_prevalence(setting, counts) if setting.model.is_graph else setting.epidemic
    )
    try:
        route = find_routes(epidemic, jobs=1)[0]
    except (FadeoutError, ArithmeticError) as error:
        raise TiltError("there is no optimal path to follow") from error
    path, weights = route.path, np.sqrt(sizes[route.sites])
    x = (path.shares * sizes[route.sites]).reshape(len(path.times), -1)
    # The momenta of all sites move together, so a few modes hold them.
    weighted = (path.momenta * weights).reshape(x.shape)
    squares, vectors = np.linalg.eigh(weighted @ weighted.T)
    kept = np.flatnonzero(squares > _LEAST_MODE**2 * squares[-1])[-_MOST_MODES:]
    slopes = vectors[:, kept] * np.sqrt(squares[kept])
    modes = np.zeros((len(kept), *counts.shape))
    on_route = ((slopes / squares[kept]).T @ weighted).reshape(len(kept), len(counts), -1) / weights
    modes[:, :, route.sites] = on_route
    sums = x @ on_route.reshape(len(kept), -1).T

    most = max(_LEAST_LEVELS, _MOST_ENTRIES / epidemic.rates.size)
    levels = int(np.clip(_LEVELS_PER_ROOT * math.sqrt(path.action), _LEAST_LEVELS, most))
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(slopes, axis=0), axis=1)))
    marks = np.linspace(0, lengths[-1], levels + 1)
    # At its fastest, a logistic curve covers a quarter of its rise in one relaxation time.
    speed = (np.diff(lengths) / np.diff(path.times)).max()
    require_one_time_scale(pilot.relaxation, float(lengths[-1] / speed / 4))
    slopes, sums = (
        np.array([np.interp(marks, lengths, column) for column in each.T]).T
        for each in (slopes, sums)
    )
    gains = ((slopes[1:] + slopes[:-1]) / 2 * np.diff(sums, axis=0)).sum(axis=1)
    actions = np.append(0, np.cumsum(gains))
    offsets, used = actions - (slopes * sums).sum(axis=1), actions > _FIRST_ACTION
    if used.sum() < 2:
        raise TiltError("the optimal path is too short")
    return Tilt(modes, slopes[used], offsets[used], float(actions[-1]))


def _with_pilot_prevalence(setting: Setting, counts: Floats) -> Epidemic:
    """With the contacts lowered until mean-field theory has the pilot run's mean score.

    That theory overrates the infection on a graph, and the path of the model as it is would push
    too hard.
    """
    from scipy.optimize import brentq

    epidemic, score = setting.epidemic, float((counts * setting.importance).sum())

    def excess(r0: float) -> float:
        shares = endemic_state(epidemic.at_r0(r0)).x
        return (0 if shares is None else float((shares * setting.importance).sum())) - score

    least = 1 + _LEAST_EXCESS * (epidemic.r0 - 1)
    if excess(epidemic.r0) <= 0:
        return epidemic
    if excess(least) >= 0:
        raise TiltError("mean-field theory is too far from the endemic state that runs show")
    return epidemic.at_r0(brentq(excess, least, epidemic.r0, xtol=2e-3 * (epidemic.r0 - 1)))
