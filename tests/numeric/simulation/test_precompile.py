import os
import subprocess
import sys

import pytest

from numeric.simulation import precompile
from numeric.simulation.precompile import LOOPS


def python(script, **variables):
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **variables}
    return subprocess.check_output([sys.executable, "-c", script], env=variables, text=True).split()


@pytest.mark.slow
def test_the_tiny_models_compile_the_code_that_real_ones_use():
    script = """
from pkgutil import resolve_name
from numeric import build_model, predict, simulate
from numeric.simulation.kernels import graph, resampling
from numeric.simulation.precompile import LOOPS
loops = [graph.project, resampling.spent_action, *(resolve_name(loop.name) for loop in LOOPS[:4])]
for loop in LOOPS:
    loop.run_once()
print(*(len(loop.signatures) for loop in loops))
predict(build_model("karate", r0=2), theory="edge")
for population in ("karate", "mixed:n=30"):
    simulate(build_model(population, r0=3), method="splitting", precision=1, theory=False)
print(*(len(loop.signatures) for loop in loops))
"""
    assert set(python(script)) == {"1"}


@pytest.mark.slow
def test_so_do_those_of_the_tilted_loop():
    script = """
from numeric import build_model, simulate
from numeric.simulation import precompile
from numeric.simulation.kernels.tilted import advance
precompile.TILTED_GRAPH.run_once()
precompile.TILTED_CLASSES.run_once()
for population in ("complete:n=60", "mixed:n=60"):
    print(simulate(build_model(population, r0=3), precision=1, theory=False).estimate.method)
print(len(advance.signatures))
"""
    assert python(script) == ["tilted", "tilted", "2"]


@pytest.mark.slow
def test_another_process_compiles_a_loop_and_this_one_loads_it(tmp_path):
    script = """
from numeric.simulation import precompile
from numeric.simulation.kernels.resampling import resample
precompile.start_compiling([precompile.RESAMPLING], jobs=2)
print(precompile._processes[0].wait())
precompile.finish_compiling()
precompile.RESAMPLING.run_once()
print(len(resample.stats.cache_hits), len(resample.stats.cache_misses))
"""
    assert python(script, NUMBA_CACHE_DIR=str(tmp_path)) == ["0", "1", "0"]


def test_no_process_is_started_on_one_core(monkeypatch):
    monkeypatch.setattr(precompile, "is_missing_from_cache", lambda _: True)
    monkeypatch.setattr(precompile, "_asked", set())
    monkeypatch.setattr(precompile, "_processes", [])
    precompile.start_compiling(LOOPS, jobs=1)
    assert not precompile._processes


@pytest.mark.slow
def test_theory_on_a_small_graph_does_not_import_numba():
    script = """
import sys, numeric
numeric.predict(numeric.build_model("karate", r0=3), theory="node")
print("numba" in sys.modules)
"""
    assert python(script) == ["False"]
