"""From what a person gave for the disease, a name, a file or arrows, to its Dynamics."""

import os
from pathlib import Path

from numeric.runtime.errors import InputError
from symbolic.dynamics.built_in import BUILT_IN, built_in
from symbolic.dynamics.dynamics import Dynamics
from symbolic.dynamics.text import ARROW_SIGN, MOST_CHARACTERS
from symbolic.errors import nearest_name

DynamicsSource = Dynamics | str | os.PathLike[str]


def is_dynamics_file(source: DynamicsSource) -> bool:
    """A built-in name wins over a file of that name, which `./sirs` reaches."""
    if isinstance(source, str):
        return source.lower() not in BUILT_IN and not ARROW_SIGN.search(source)
    return isinstance(source, os.PathLike)


def load_dynamics(source: DynamicsSource, stages: int = 1) -> Dynamics:
    if isinstance(source, str) and source.lower() in BUILT_IN:
        return built_in(source.lower(), stages)
    if stages != 1:
        raise InputError("--stages is for built-in dynamics; write a file's stages as states")
    if isinstance(source, Dynamics):
        return source
    if not is_dynamics_file(source):
        return Dynamics(source)  # type: ignore[arg-type]  # it refuses all but text
    return _read(os.fspath(source))


def _read(name: str) -> Dynamics:
    from numeric.io.readers.text import read_text

    path = os.path.expanduser(name)  # noqa: PTH111 (Path's own methods raise on odd names)
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112
        raise InputError(
            f"--dynamics: {name!r} is neither a file nor one of {', '.join(BUILT_IN)}"
            + nearest_name(name, BUILT_IN)
        )
    file = Path(path)
    if file.stat().st_size > 4 * MOST_CHARACTERS:
        raise InputError(f"{file.name} is longer than the limit of {MOST_CHARACTERS:,} characters")
    return Dynamics(read_text(file), file.name)
