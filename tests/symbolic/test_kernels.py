import numpy as np
import pytest

from symbolic import kernels


def test_the_equations_are_those_of_hindes_and_schwartz():
    x, p, h, q, alpha = 0.3, -0.4, 1.7, 0.6, 1.2
    x_rate, p_rate = kernels.site_kernels().flow(x, p, h, q, alpha)
    assert x_rate == pytest.approx(h * (1 - x) * np.exp(p) - alpha * x * np.exp(-p))
    assert p_rate == pytest.approx(h * (np.exp(p) - 1) - alpha * (np.exp(-p) - 1) + q)


def test_kernels_are_kept_and_then_reused(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_CACHE", tmp_path)
    derived = kernels._functions("site")
    monkeypatch.delattr("symbolic.lambdified.site")
    assert kernels._functions("site")["cost"](0.2, -1, 1) == derived["cost"](0.2, -1, 1)


def test_kernels_work_where_nothing_can_be_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_CACHE", tmp_path / "missing" / "folder")
    assert kernels._functions("site")["endemic_x"](3.0, 1.0)[0] == 0.75
