"""Whether a run from everyone infected survives the trough after its first wave."""

import numpy as np

from numeric.arrays import Floats
from numeric.model.epidemic import Epidemic
from numeric.paths.reduction import MOST_COORDINATES, end_state_model
from numeric.paths.routes import Route
from numeric.paths.site_system import SiteSystem
from numeric.paths.solvers import coordinates

_SAFE_TROUGH = 20  # infected individuals; far fewer die out before the susceptibles return


def first_wave_doubts(route: Route) -> tuple[str, ...]:
    """Theory's time is counted from the endemic state, which a run may never reach."""
    if len(route.component.infected) == 2:
        return ()
    fewest = _fewest_infected(route.component, -route.path.times[0])
    if fewest > min(_SAFE_TROUGH, route.path.x[0] @ route.component.sizes / 3):
        return ()
    return (
        "From everyone infected, the first wave ends in a trough of "
        f"{f'{fewest:.0f} infected' if fewest >= 1 else 'less than one infected'}, where runs can "
        "die out. Theory's time is that from the endemic state, as in simulate --start endemic.",
    )


def _fewest_infected(epidemic: Epidemic, until: float) -> float:
    """The least count along the mean-field equations."""
    from scipy.integrate import solve_ivp

    if coordinates(epidemic) > MOST_COORDINATES:
        epidemic = end_state_model(epidemic)
    system, start = SiteSystem(epidemic), np.zeros((len(epidemic.infected), len(epidemic.sizes)))
    start[epidemic.infectious[0]] = 1
    half, counts = len(system.sizes), np.outer(epidemic.infected[1:], epidemic.sizes).ravel()

    def none_left(_: float, x: Floats) -> float:
        return float(counts @ x - 0.5)

    none_left.terminal = True  # type: ignore[attr-defined]
    run = solve_ivp(
        lambda _, x: system.flow(np.append(x, 0 * x)[None])[0, :half],
        (0, until),
        start[1:].ravel(),
        method="LSODA",
        events=none_left,
        rtol=1e-4,
        atol=1e-3 / epidemic.sizes.sum(),
    )
    return float((counts @ run.y).min())
