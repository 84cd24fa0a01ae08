"""How long an infection lasts on a contact network, by which route it dies out, and what to do.

`build_model` sets up a disease on a network. `predict` gives the best quick estimate of the mean
time to extinction, `simulate` measures it, and `solve_exactly` solves a small model.

>>> import fadeout
>>> model = fadeout.build_model("mixed:n=100", r0=2)
>>> round(fadeout.predict(model).action, 2)
19.31
"""

from typing import TYPE_CHECKING, Any

import numeric
import symbolic
from numeric.runtime.display import Displayable
from numeric.version import __version__ as __version__

if TYPE_CHECKING:
    from numeric import *  # noqa: F403
    from symbolic import *  # noqa: F403

__all__ = sorted({*numeric.__all__, *symbolic.__all__})

Displayable.presenter = "tui.views.python_session"


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'fadeout' has no attribute {name!r}")
    return getattr(numeric if name in numeric.__all__ else symbolic, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
