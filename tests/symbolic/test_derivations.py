"""Every printed Python formula is run, and checked against the numerical solvers."""

import inspect
import math
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from numeric import build_model, predict
from numeric.jobs.formula_numbers import KIND_OF, symbol_values
from numeric.jobs.formulas import choose_formulas
from numeric.jobs.requests import ModelRequest
from numeric.model.epidemic import Epidemic
from numeric.paths.modes import linear_modes
from numeric.paths.pair import end_points
from numeric.paths.site_system import SiteSystem
from numeric.prediction.prediction import pair_system
from symbolic.derivations.catalogue import MODELS
from symbolic.printing import FORMATS
from tests import problems
from tui.views.formulas import formulas_page

SOURCES = {
    "mixed": "mixed:n=100",
    "degree": "powerlaw:n=100,gamma=2,kmin=2,kmax=6",
    "correlated": "bimodal:n=100,low=3,high=12,fraction=0.2,mixing=0.2",
    "centrality": "florentine",
    "adjacency": problems.directed_graph(5),
    "pair": "poisson:n=100,mean=6",
}
SITE_MODELS = [name for name in MODELS if name != "pair"]


class Printed:
    """The module that `derive --format python` prints, with one model's values for its symbols."""

    def __init__(self, name, r0=2.0, treated=False):
        formulas = choose_formulas(name, style="python", treated=treated)
        self.names, self.module = [each.name for each in formulas.derivation.formulas], {}
        exec(formulas_page(formulas, steps=True, width=80), self.module)
        bins = 4 if name == "centrality" else None
        population = problems.population(SOURCES[name])
        model = build_model(
            population, kind=KIND_OF.get(name, "degree"), bins=bins, r0=1, alpha=0.7
        )
        sites = len(model.sizes)
        shares = np.arange(1, sites + 1) / (sites * (sites + 1) / 2)
        model = replace(model, treatment=0.9 * shares if treated else None)
        self.model = model = replace(model, beta=model.beta * r0 / model.r0)
        self.values, _ = symbol_values(name, model)
        contacts = model.structure.contacts.dense
        degrees = contacts.sum(axis=1)
        if name == "centrality":  # the formulas' eta is that of the untreated contacts
            right = model.structure.spectrum.right
            self.values["eta"] = right / np.sqrt(model.nodes)
            self.values |= self._pooled(model.sizes * self.values["eta"], "X")
        self.values |= {"k": degrees, "o": contacts / degrees[:, None], "A": contacts, "M": sites}
        self.values |= {"g": model.sizes / model.nodes, "f": model.sizes / model.nodes}
        self.values |= {"r": model.recovery, "gamma": 0.9, "w": shares}
        self.values |= {"lambda_": self.values.get("lambda"), "beta_c": model.beta / r0}
        self.one_site = sites == 1

    def _pooled(self, pool, name):
        epidemic = problems.SisEpidemic(self.model.coupling, self.model.recovery)
        return {name: pool @ epidemic.endemic_x, "P": pool @ np.exp(epidemic.extinct_p)}

    def __call__(self, name, **given):
        """An array over the sites that the formula is indexed by."""
        function, sites = self.module[name], range(len(self.model.sizes))
        values = self.values | given
        wanted = inspect.signature(function).parameters
        if self.one_site:
            return function(**{key: np.squeeze(values[key])[()] for key in wanted})

        def at(**indices):
            return function(**{key: (values | indices)[key] for key in wanted})

        if "j" in wanted:
            return np.array([[at(i=i, j=j) for j in sites] for i in sites])
        return np.array([at(i=i) for i in sites]) if "i" in wanted else at()


@pytest.mark.parametrize("treated", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_every_python_formula_runs(name, treated):
    printed = Printed(name, treated=treated)
    size = 3 if name == "pair" else len(printed.model.sizes)
    arrays = "x p h Pless Pmore epsilon mu x1 x2 W Wbefore Pbefore"
    scalars = "s a b L_SI L_II p_I p_SI p_II u1 u2 u3 P sigma_out sigma_in"
    given = dict.fromkeys(arrays.split(), np.linspace(0.1, 0.3, size))
    given |= dict.fromkeys(scalars.split(), 0.2) | {"k_mean": 5, "k_min": 2, "k_max": 50}
    given |= {"k_low": 2, "k_high": 9} | ({"x": 0.3, "epsilon": 0.5} if name == "pair" else {})
    for formula in printed.names:
        extra = {"gamma": 3.5, "f": 0.1} if formula.startswith(("factor_", "scaling_")) else {}
        assert np.isfinite(printed(formula, **given | extra)).all(), formula


@pytest.mark.parametrize("treated", [False, True])
@pytest.mark.parametrize("name", SITE_MODELS)
def test_dynamics_ends_and_modes_match_the_solver(name, treated):
    printed = Printed(name, treated=treated)
    prediction = predict(printed.model, modes=True)
    epidemic, (out, into) = prediction.route.epidemic, prediction.modes
    system, sites = SiteSystem(Epidemic.from_sis(epidemic)), epidemic.coupling.sites
    x, p = np.linspace(0.1, 0.5, sites), np.linspace(-0.2, -0.6, sites)
    state, at = np.concatenate([x, p])[None], {"x": x, "p": p, "h": epidemic.coupling @ x}
    assert printed("hamiltonian", **at) == pytest.approx(system.energy(state)[0])
    flow = np.append(printed("x_rate", **at), printed("p_rate", **at))
    assert flow == pytest.approx(system.flow(state)[0])
    blocks = [[np.atleast_2d(printed(f"jacobian_{u}{v}", **at)) for v in "xp"] for u in "xp"]
    assert np.block(blocks) == pytest.approx(system.jacobian(state)[0])

    x, p = epidemic.endemic_x, epidemic.extinct_p
    ends = {
        "x": x,
        "p": p,
        "h": epidemic.coupling @ x,
        "sigma_out": out.rate,
        "sigma_in": into.rate,
    }
    assert printed("endemic_x", **ends) == pytest.approx(x)
    assert printed("extinct_p", **ends) == pytest.approx(p)
    expected = {
        "r0": 2,
        "endemic_condition": printed.values.get("Y", printed.values.get("X")),
        "extinct_condition": printed.values.get("P"),
        "mode_out_condition": 1,
        "mode_in_condition": 1,
        "topological_factor": prediction.topological_factor,
    }
    for formula in expected.keys() & printed.names:
        assert printed(formula, **ends) == pytest.approx(expected[formula]), formula
    for end, mode in ("out", out), ("in", into):
        if printed.one_site:
            assert printed(f"mode_{end}_local_rate", **ends) == pytest.approx(mode.rate)
            continue
        for part in "xp":
            value = printed(f"mode_{end}_{part}", epsilon=mode.x, mu=mode.p, **ends)
            assert value == pytest.approx(getattr(mode, part))


@pytest.mark.parametrize(
    ("name", "treated"), [*((name, False) for name in SITE_MODELS), ("degree", True)]
)
def test_each_remainder_shrinks_at_the_order_claimed(name, treated):
    def remainders(excess):
        printed = Printed(name, r0=1 + excess, treated=treated)
        route = predict(printed.model).route
        path, sizes = route.path, printed.model.sizes
        share = 1 - path.x @ sizes / (path.x[0] @ sizes)
        steps = (path.p[1:] + path.p[:-1]) / 2 * np.diff(path.x, axis=0) @ sizes
        half = np.searchsorted(share, 0.5)
        found = {
            "endemic_x_series": route.epidemic.endemic_x,
            "extinct_p_series": route.epidemic.extinct_p,
            "action_along": steps[:half].sum(),
            "action_weak": path.action,
            "action_series": path.action,
        }
        known = found.keys() & printed.names
        return {key: np.abs(printed(key, s=share[half]) - found[key]).max() for key in known}

    coarse, fine = remainders(0.02), remainders(0.01)
    ends = 3 if "action_series" in fine else 2
    orders = {"endemic_x_series": ends, "extinct_p_series": ends, "action_series": 4}
    for key in fine:
        assert math.log2(coarse[key] / fine[key]) == pytest.approx(orders.get(key, 3), abs=0.15), (
            key
        )


def test_the_order_equations_hold_for_the_endemic_state():
    states = [Printed("adjacency", r0=1 + excess) for excess in (1e-4, 2e-4)]
    near, far = (predict(each.model).endemic_x for each in states)
    first, second = (4 * near - far) / 2e-4, (far - 2 * near) / 2e-8
    assert states[0]("endemic_order_1", x1=first) == pytest.approx(first, rel=1e-6)
    assert states[0]("endemic_order_2", x1=first, x2=second) == pytest.approx(second, rel=5e-3)


def test_the_master_equation_is_the_generator():
    printed, state = Printed("adjacency"), 0b01101
    chances = np.random.default_rng(0).random(32)
    x = (state >> np.arange(5)) & 1
    flipped = chances[state ^ (1 << np.arange(5))]
    around = {"P": chances[state], "Pless": flipped * x, "Pmore": flipped * (1 - x)}
    rate = printed("master_equation", x=x, h=printed.model.coupling @ x, **around)
    assert rate == pytest.approx(chances[1:] @ problems.generator_of(printed.model)[:, state - 1])


def test_the_well_mixed_closed_forms():
    printed = Printed("mixed", r0=3)
    prediction = predict(printed.model)
    assert printed("action") == pytest.approx(prediction.action)
    assert printed("log_time") == pytest.approx(prediction.log_time, abs=1e-3)
    assert printed("path", x=prediction.path.x) == pytest.approx(prediction.path.p[:, 0], abs=1e-4)
    assert printed("action_series", delta=0.3) == pytest.approx(100 * (0.3**2 / 2 - 2 * 0.3**3 / 3))


def test_named_factors_and_power_law_scaling():
    printed = Printed("degree")

    def factor(law):
        return law.moment(2) ** 3 / law.moment(3) ** 2

    assert printed("factor_poisson", k_mean=7) == pytest.approx(factor(stats.poisson(7)))
    assert printed("factor_bimodal", k_low=5, k_high=50, f=0.1) == pytest.approx(0.127202943577)
    law = stats.truncpareto(1.5, 30, scale=10)
    assert printed("factor_powerlaw", gamma=2.5, k_min=10, k_max=300) == pytest.approx(factor(law))
    for name, gamma in ("narrow", 5), ("broad", 3.5), ("very_broad", 2.5):
        n, delta = 1e24, 0.1
        cut = printed("factor_powerlaw", gamma=gamma, k_min=1, k_max=n ** (1 / (gamma - 1)))
        scaling = printed(f"scaling_{name}", gamma=gamma, N=n, delta=delta)
        assert scaling == pytest.approx(n * delta**2 * cut / 2, rel=1e-3)


def test_the_strong_limit_is_the_scaling_of_the_modes():
    model = problems.model_of("powerlaw:n=1000,gamma=3.5,kmin=2,kmax=3000", r0=6)
    out, into = linear_modes(problems.SisEpidemic(model.coupling, model.recovery))
    hubs, printed = [1498, 2998], Printed("degree")
    for name, step in {
        "first_x": out.x,
        "first_p": out.p,
        "last_x": into.x,
        "last_p": into.p,
    }.items():
        ratios = printed(f"strong_{name}", k=np.array([1500, 3000, 1, 1, 1]))
        assert step[hubs[0]] / step[hubs[1]] == pytest.approx(
            np.broadcast_to(ratios, (5, 5))[0, 1], rel=0.02
        )
    assert printed("strong_middle_x", k=np.array([1500, 3000, 1, 1, 1]))[0, 1] == 0.5


def test_the_pair_formulas_hold_at_the_endemic_state():
    printed = Printed("pair")
    system = pair_system(printed.model)
    x, a, b = (end_points(system)[0] * system.units)[:3]
    at = {"x": x, "a": a, "b": b, "L_SI": a * x, "L_II": b * x, "p_I": 0, "p_SI": 0, "p_II": 0}
    assert [printed(name, **at) for name in ("endemic_a", "endemic_b", "r0")] == pytest.approx(
        [a, b, 2]
    )
    assert printed("endemic_condition", **at) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("style", FORMATS[:2])
def test_text_fits_its_width_and_numbers_go_in(style):
    request = ModelRequest(network="bimodal:n=300,low=5,high=50,fraction=0.1", r0=1.1)
    formulas = choose_formulas(None, style=style, request=request)
    page = formulas_page(formulas, steps=True, width=80)
    assert formulas.summary()["values"]["topological_factor"] == pytest.approx(0.127202943577)
    assert "F = 0.127203" in page
    assert page.isascii() if style == "ascii" else max(map(len, page.splitlines())) <= 80


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("name", MODELS)
def test_latex_compiles(name, tmp_path):
    request = ModelRequest(network="karate", r0=2)
    formulas = choose_formulas(name, style="latex", request=request, treated=name == "correlated")
    (tmp_path / "page.tex").write_text(formulas_page(formulas, steps=True, width=80))
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "page.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
