"""Lambdified formulas: the only door from SymPy to numbers.

Their source is cached, so that most runs need not import SymPy: in `__pycache__`, or for a
read-only install in the user's cache folder. Any change to this package derives them afresh.
Run as a module, this file derives the formulas that most commands need.
"""

import atexit
import gc
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any, TypeAlias

from symbolic.dynamics.built_in import SIS
from symbolic.dynamics.dynamics import Shape

Kernel: TypeAlias = Callable[..., Any]

_PACKAGE = Path(__file__).parent
_CACHE = _PACKAGE / "__pycache__"
# Groups with their arguments, in the order in which they are needed.
_COMMON: tuple[tuple[Any, ...], ...] = ("site",), ("compartments", SIS.shape), ("one_site",)

_being_derived: dict[str, IO[bytes]] = {}  # by file name: the output of the process that writes it


@dataclass(frozen=True)
class SiteKernels:
    """Elementwise functions of arrays with one entry a site. See `SiteEquations`."""

    curvature: Kernel  # (x, p, h, alpha) -> h_xx, h_xp, h_pp, h_xh, h_ph
    endemic_x: Kernel  # (h, alpha) -> x, dx/dh
    extinct_y: Kernel  # (q, alpha) -> y, dy/dq
    extinct_p: Kernel  # (q, alpha)
    topological_factor: Kernel  # (eta, zeta, alpha, n)


@cache
def site_kernels() -> SiteKernels:
    return SiteKernels(**_functions("site"))


@dataclass(frozen=True)
class PairKernels:
    """Matrices are flat lists."""

    flow: Kernel  # (x, a, b, p_I, p_SI, p_II, beta, alpha, m, epsilon)
    jacobian: Kernel  # the same
    energy: Kernel  # the same
    densities: Kernel  # (x, a, b) -> x, L_SI, L_II
    chart_slopes: Kernel  # (x, a, b) -> their Jacobian


@cache
def pair_kernels() -> PairKernels:
    return PairKernels(**_functions("pair"))


def well_mixed_prefactor(r0: float, size: float, alpha: float) -> float:
    """The mean time of well-mixed SIS over exp(action)."""
    return _one_site()["prefactor"](r0, size, alpha)


@cache
def _one_site() -> dict[str, Kernel]:
    return _functions("one_site")


@dataclass(frozen=True)
class CompartmentKernels:
    """Elementwise functions of (*x, *p, *forces, *rates); see `CompartmentHamiltonian`.

    Each returns a list. Derivatives are by the variables (*x, *p, *forces), in that order.
    """

    energy: Kernel
    gradient: Kernel
    curvature: Kernel  # the second derivatives that are not 0, on or above the diagonal
    curvature_places: Kernel  # () -> the row and the column of each of those, in one flat list
    by_rates: Kernel  # the derivatives of the energy by the rates


@cache
def compartment_kernels(shape: Shape) -> CompartmentKernels:
    return CompartmentKernels(**_functions("compartments", shape))


def start_deriving() -> None:
    """After an install, derive the common formulas in a second process, while this one starts."""
    if _being_derived or _cached_source(_file_name(*_COMMON[0])) is not None:
        return
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        assert process.stdout
        _being_derived.update({_file_name(*common): process.stdout for common in _COMMON})
        atexit.register(process.communicate)
        atexit.register(process.kill)  # the last registered runs first


def _file_name(group: str, *arguments: Shape) -> str:
    package = _package_source() + repr(arguments).encode()
    return f"{group}-{hashlib.sha256(package).hexdigest()[:16]}.kernels"


@cache
def _package_source() -> bytes:
    return b"".join(path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))


def _functions(group: str, *arguments: Shape) -> dict[str, Kernel]:
    """Run the source of one group of definitions in `symbolic.lambdified`."""
    name = _file_name(group, *arguments)
    finished = _being_derived.get(name)
    while (source := _cached_source(name)) is None and finished and finished.readline():
        pass  # the process has ended a group, which may be this one
    if source is None:
        from symbolic import lambdified

        source = lambdified.module_source(getattr(lambdified, group)(*arguments))
        _cache_source(name, source)
    namespace: dict[str, Any] = {"__name__": __name__}
    exec(compile(source, f"<{name}>", "exec"), namespace)
    return {name: value for name, value in namespace.items() if callable(value)}


def _cache_folders() -> Iterator[Path]:
    yield _CACHE
    from platformdirs import user_cache_path

    yield user_cache_path("fadeout")


def _with_checksum(source: bytes) -> bytes:
    return b"# %b\n%b" % (hashlib.sha256(source).hexdigest().encode(), source)


def _cached_source(name: str) -> str | None:
    """None if there is no intact file. One that was cut off could still run, and be wrong."""
    for folder in _cache_folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            source = content.partition(b"\n")[2]
            if content == _with_checksum(source):
                return source.decode()
    return None


def _cache_source(name: str, source: str) -> None:
    """Store it in the first folder that can be written, if there is one."""
    for folder in _cache_folders():
        draft = folder / f"{name}.{os.getpid()}-{threading.get_ident()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_with_checksum(source.encode()))
            draft.replace(folder / name)
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()


if __name__ == "__main__":
    gc.disable()
    for common in _COMMON:
        _functions(*common)
        print(flush=True)
