import math
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from symbolic import kernels, symbols
from symbolic.hamiltonians.site import site_equations
from symbolic.hamiltonians.transitions import SIS


def test_the_equations_are_those_of_hindes_and_schwartz():
    x, p, h, q, alpha = values = 0.3, -0.4, 1.7, 0.6, 1.2
    at = dict(zip((symbols.x, symbols.p, symbols.h, symbols.q, symbols.alpha), values, strict=True))
    site = site_equations(SIS)
    x_rate, p_rate = (float(rate.subs(at)) for rate in (site.x_rate, site.p_rate))
    assert x_rate == pytest.approx(h * (1 - x) * np.exp(p) - alpha * x * np.exp(-p))
    assert p_rate == pytest.approx(h * (np.exp(p) - 1) - alpha * (np.exp(-p) - 1) + q)


def test_kernels_are_kept_and_then_reused(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_cache_folders", lambda: [tmp_path])
    derived = kernels._functions("site")
    monkeypatch.delattr("symbolic.lambdified.site")
    assert kernels._functions("site")["extinct_p"](2.0, 1) == derived["extinct_p"](2.0, 1)


def test_a_cut_off_file_is_derived_again(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_cache_folders", lambda: [tmp_path])
    names = kernels._functions("site").keys()
    (file,) = tmp_path.iterdir()
    whole = file.read_text()
    file.write_text(whole.rpartition("def ")[0])
    assert kernels._functions("site").keys() == names
    assert len(file.read_text()) == len(whole)


@pytest.mark.parametrize("folders", [("file/a", "file/b"), ("file/a", "home")])
def test_kernels_work_in_a_read_only_install(tmp_path, monkeypatch, folders):
    (tmp_path / "file").touch()
    monkeypatch.setattr(kernels, "_cache_folders", lambda: [tmp_path / each for each in folders])
    assert kernels._functions("site")["endemic_x"](3.0, 1.0)[0] == 0.75
    assert len(list(tmp_path.rglob("*.kernels"))) == folders.count("home")


@pytest.mark.slow
def test_after_an_install_another_process_derives_the_common_formulas(tmp_path):
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(kernels._PACKAGE, tmp_path / "symbolic", ignore=caches)
    script = """
import sys
from symbolic import kernels
kernels.start_deriving()
print(kernels.well_mixed_prefactor(2, 2, 1), kernels.site_kernels().endemic_x(3, 1)[0])
print(len(kernels.compartment_kernels(kernels.SIS.shape).curvature_places()) > 0)
print("sympy" in sys.modules)
"""
    variables = {**os.environ, "PYTHONPATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", script], env=variables, cwd=tmp_path)
    prefactor, *rest = output.decode().split()
    assert float(prefactor) == pytest.approx(2 * math.sqrt(math.pi))
    assert rest == ["0.75", "True", "False"]
