"""Random small questions, put to the master equation and then to each other way of answering.

A seed decides a question. `tests/numeric/estimators/test_differential.py` checks a few, and
`python -m tests.benchmarks.differential` hundreds.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from numeric import FadeoutError, build_model, from_networkx, predict, simulate, solve_exactly
from numeric.estimators.chooser import ESTIMATORS, answer
from numeric.estimators.estimator import RUN_WORK
from numeric.estimators.master_equation import MasterEquation
from numeric.estimators.question import Question
from numeric.estimators.runs.preparation import RunEstimator
from numeric.estimators.theory.steady_rate import SteadyRate
from numeric.exact.equation import exact_work
from numeric.exact.in_time.equation import TimelineEquation
from numeric.model.equilibria import weak_action
from numeric.networks.network import ContactGroups, Spells
from numeric.prediction.lifetime import ALL_THEORIES, workspace_for
from numeric.prediction.prediction import prediction_for
from numeric.runtime.progress import silent
from numeric.simulation.jobs import OutOfWork

APPROXIMATE = tuple(each for each in ESTIMATORS if not issubclass(each, MasterEquation))
WITHOUT_EXACT = "predict without the master equation"
MOST_EXACT_WORK = 1e8
MOST_ACTION, RARE_ACTIONS = 25, (8, 100)
LEAST_LOG_CHANCE = -25  # the cost of splitting grows as the cube of this
EFFORT = 0.1  # of a forced estimator, whose runs could otherwise last for ever
SLACK = 0.05  # an answer is off beyond 1.5 half-widths and this


def log_uniform(rng, low, high):
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")


def draw_dynamics(rng):
    """A name, the arrows, and the number of states."""

    def rate(low=1e-3, high=3):
        return log_uniform(rng, low, high)

    sis, dosing = "S -> I by I: beta; I -> S: alpha", rate(1e-3, 1)
    rival = f"{sis}; S -> J by J: {rng.choice([0.7, 1, 1.3, 1.6])} * beta; J -> S: alpha"
    diseases = {
        "SIS": sis,
        "SIR": "S -> I by I: beta; I -> R: alpha",
        "SIRS": f"S -> I by I: beta; I -> R: alpha; R -> S: {rate(0.01, 10)}",
        "SEIS": f"S -> E by I: beta; E -> I: {rate(0.01, 10)}; I -> S: alpha",
        "SEIRS": f"S -> E by I: beta; E -> I: {rate(0.1)}; I -> R: alpha; R -> S: {rate(0.1, 10)}",
        "two strains": rival,
        "mutation": f"{rival}; I -> J: {rate(1e-5, 0.1)}",
        "carriers": f"{sis}; S -> I by C: {rate(0.003, 1)} * beta; I -> C: {rate(1e-3, 0.3)}; "
        f"C -> S: {rate(1e-3, 1)}",
        "vaccination": f"{sis}; S -> V: {dosing}; V -> S: {dosing * rate(0.5, 5):.3g}",
    }
    name = rng.choice(list(diseases), p=[0.32, 0.05, 0.13, 0.07, 0.04, 0.08, 0.1, 0.13, 0.08])
    return str(name), diseases[name], {"SIS": 2, "SEIRS": 4}.get(name, 3)


def draw_population(rng, states):
    """A name and a population, of about the largest size that the master equation affords."""
    kind, shrink = (
        rng.choice(["mixed", "classes", "graph"], p=[0.4, 0.35, 0.25]),
        rng.uniform(0.3, 1),
    )
    if kind == "mixed":
        most = {2: rng.choice([100, 400, 5000]), 3: 220, 4: 40}[states]
        return (spec := f"mixed:n={round(most * shrink)}"), spec
    if kind == "classes":
        count = 3 if states == 2 and rng.random() < 0.25 else 2
        most = {2: 110, 3: 17, 4: 7}[states] if count == 2 else 28
        sizes = np.maximum(np.rint(most * rng.uniform(0.2, 1, count)), 2)
        ties = rng.choice(
            [0, log_uniform(rng, 1e-6, 1e-2), rng.uniform(0.02, 1)], p=[0.15, 0.45, 0.4]
        )
        contacts = ties * rng.uniform(0.3, 1, (count, count))
        contacts = np.triu(contacts) if rng.random() < 0.2 else contacts
        np.fill_diagonal(contacts, rng.uniform(0.4, 1, count).round(2))
        name = f"classes of {sizes.astype(int).tolist()} with {contacts.round(7).tolist()}"
        labels = list("abc"[:count])
        return name, ContactGroups(name="classes", labels=labels, sizes=sizes, contacts=contacts)
    nodes, seed = {2: 12, 3: 7, 4: 5}[states], int(rng.integers(1000))
    cliques = nx.disjoint_union(*(nx.complete_graph(int(rng.integers(3, nodes + 3))) for _ in "ab"))
    cliques.add_edges_from(
        [(0, len(cliques) - 1)] * int(rng.integers(2)), weight=log_uniform(rng, 1e-3, 1)
    )
    directed = nx.gnp_random_graph(nodes, 0.35, seed=seed, directed=True)
    directed.add_edges_from([(0, 1), (1, 0)])
    graphs = {
        "random graph": nx.gnm_random_graph(nodes, 2 * nodes, seed=seed),
        "directed graph": directed,
        "star": nx.star_graph(int(rng.integers(3, 4 * nodes))),
        "complete graph": nx.complete_graph(int(rng.integers(nodes, 5 * nodes))),
        "two cliques": cliques,
    }
    name = rng.choice(list(graphs))
    return f"{name} of {len(graphs[name])}", graphs[name]


def draw_start(rng, model):
    """The keywords `start` or `infected`."""
    states, nodes = model.dynamics.states, model.nodes
    first, cases = model.dynamics.infectious[0], int(rng.integers(1, max(2, nodes // 4)))
    label = model.structure.labels[rng.integers(len(model.sizes))]
    starts = [
        {"start": "all"},
        {"start": "endemic"},
        {"start": "one"},
        {"start": {first: cases}},
        {"start": {states[-1]: int(rng.integers(1, nodes // 2 + 2))} | {first: cases}},
        {"infected": [label] * int(rng.integers(1, 8))},
    ]
    return starts[rng.choice(len(starts), p=[0.3, 0.15, 0.12, 0.13, 0.12, 0.18])]


@dataclass
class Case:
    """A question in words, its keywords, and the master equation's answers."""

    seed: int
    name: str
    model: object
    initial: dict
    by: float
    log_time: float
    log_chance: float
    log_share_free: float | None = None


def draw_timeline(rng, arrows, population):
    """The arrows with what varies in time, further keywords of the model, and the population."""
    period, first = log_uniform(rng, 0.5, 30), round(rng.uniform(0, 3), 1) * int(rng.integers(2))
    cured = f"I -> S at {first} every {log_uniform(rng, 0.5, 6)}"
    coverage, swing = rng.uniform(0.1, 0.9, 2).round(2)
    seasonal = arrows.replace("beta", f"beta * (1 + {swing} * cos(2 * pi * t / {period}))")
    imports = f"S -> I: {log_uniform(rng, 1e-4, 3e-2)}"
    terms = {"time": [0, period * coverage], "beta": [1 + swing, 1 - swing]}
    lockdown = {"time": [0, first + 0.5, first + 0.5 + period / 3], "beta": [1, 1 - swing, 1]}
    timelines = [
        (seasonal, {}),
        (seasonal, {}),
        (arrows, {"schedule": terms, "parameters": {"cycle": period}}),
        (arrows, {"schedule": lockdown}),
        (f"{arrows}; {cured}: {coverage * 0.7:.2f}", {}),
        (f"{arrows}; {cured} times {rng.integers(1, 6)}: {coverage}", {}),
        (f"{arrows}; {imports}", {}),
        (f"{seasonal}; {imports}", {}),
    ]
    if isinstance(population, nx.Graph) and len(population) <= 12 and rng.random() < 0.5:
        return arrows, {}, timed(rng, population, period / 3)
    return *timelines[rng.integers(len(timelines))], population


def timed(rng, graph, loop):
    """Each contact of the graph, in one spell of the loop."""
    network = from_networkx(graph)
    links = network.adjacency.tocoo()
    starts, ends = np.sort(rng.uniform(0, loop, (2, links.nnz)), axis=0)
    weights = links.data * loop / (ends - starts)
    spells = Spells(
        sources=links.row, targets=links.col, starts=starts, ends=ends, weights=weights, loop=loop
    )
    return replace(network, spells=spells, directed=True)


def draw_case(seed, with_timeline=False, rare=False):
    """Draws are repeated until the master equation can answer one. `rare` asks for a long time."""
    rng = np.random.default_rng([seed, 1] if with_timeline else [seed, 2] if rare else seed)
    disease, constant, states = draw_dynamics(rng)
    least_action, most_action = RARE_ACTIONS if rare else (-math.inf, MOST_ACTION)
    while True:
        if rare:  # some diseases never last long
            disease, constant, states = draw_dynamics(rng)
        (place, population), arrows, options = draw_population(rng, states), constant, {}
        if with_timeline:
            arrows, options, population = draw_timeline(rng, constant, population)
            place += f" {options or ''}" + "timed" * bool(getattr(population, "spells", None))
        r0 = log_uniform(rng, 0.8, rng.choice([1.5, 4, 4, 12]) * (2 if rare else 1))
        with suppress(FadeoutError):
            model = build_model(population, r0=r0, dynamics=arrows, **options)
            initial = draw_start(rng, model)
            if work_of_exact(model, initial) > MOST_EXACT_WORK:
                continue
            action = weak_action(Question.of(model, **initial).scenario.epidemic)
            if not least_action < action <= most_action:
                continue
            log_time, log_share = exact_time_and_share(model, initial)
            by = log_uniform(rng, 0.5, 30)
            if rng.random() < 0.6 or rare:
                by = max(by, float(f"{math.exp(log_time) * log_uniform(rng, 1e-3, 2):.3g}"))
            while (log_chance := exact_chance(model, initial, by)) < LEAST_LOG_CHANCE:
                by *= 2
            name = f"{disease} [{arrows}] on {place}, R0 {r0}, {initial}, by {by}"
            return Case(seed, name, model, initial, by, log_time, log_chance, log_share)


def work_of_exact(model, initial):
    if not model.timeline:
        return exact_work(model, **initial)
    return equation_of(model, initial).work


def equation_of(model, initial):
    """With less work allowed than `solve_exactly` has, and more digits than `predict` asks for."""
    return TimelineEquation(
        Question.of(model, **initial).scenario, silent, 3 * MOST_EXACT_WORK, 1e-5
    )


def exact_time_and_share(model, initial):
    if not model.timeline:
        return solve_exactly(model, **initial).log_time, None
    equation = equation_of(model, initial)
    share = equation.log_share_free()[0] if model.timeline.keeps_importing else None
    return equation.first_fade_out(None)[0].log_time, share


def exact_chance(model, initial, by):
    if model.timeline:
        return equation_of(model, initial).first_fade_out(by)[0].curve.log_chances[-1]
    return solve_exactly(model, **initial, by=by).log_chance_by


@dataclass
class Answer:
    """An end that is None does not bound the truth. With no `value`, the question was declined."""

    way: str
    asked: str
    truth: float
    value: float | None = None
    low: float | None = None
    high: float | None = None
    remark: str = ""

    @property
    def two_sided(self):
        return self.value is not None and None not in (self.low, self.high)

    def within(self, widths, slack):
        """Each end counts at so many times its distance from the value."""
        too_low = (
            self.low is not None
            and self.truth < self.value - widths * (self.value - self.low) - slack
        )
        too_high = (
            self.high is not None
            and self.truth > self.value + widths * (self.high - self.value) + slack
        )
        return not (too_low or too_high)

    @property
    def covers(self):
        return self.within(1, 1e-5)  # the master equation's own error

    @property
    def is_off(self):
        return not self.within(1.5, SLACK)


def forced(case, estimator):
    """Its answers to the two questions. The steady rate starts from theory's mean time."""
    question = Question.of(case.model, **case.initial, by=case.by)
    workspace = workspace_for("auto", 1, silent, seed=case.seed, effort=EFFORT)
    mean_time = replace(question, deadline=None)
    if estimator is SteadyRate:
        with suppress(FadeoutError):
            answer(mean_time, workspace, ALL_THEORIES)
    for asked, each, truth in (
        ("time", mean_time, case.log_time),
        ("chance", question, case.log_chance),
        ("share", question.of_share_free, case.log_share_free),
    ):
        if truth is None or not estimator.takes(question):
            continue
        declined = Answer(estimator.name, asked, truth)
        try:
            if issubclass(estimator, RunEstimator):
                workspace.budget.most_work = workspace.budget.work + EFFORT * RUN_WORK
                one = estimator(workspace)
                if one.supports(each) or one.work(each) > EFFORT * RUN_WORK:
                    yield declined
                    continue
            found = answer(each, workspace, (estimator,))
        except (FadeoutError, OutOfWork) as error:
            workspace.executor.resume()
            yield replace(declined, remark=str(error))
            continue
        ends = {"value": found.value, "low": found.low, "high": found.high}
        kinds = " ".join(doubt.kind.name for doubt in found.doubts)
        yield declined if found.tentative else replace(declined, **ends, remark=kinds)


def of_prediction(way, case, prediction):
    lifetime, chance = prediction.lifetime, prediction.chance
    ends = lifetime.log_time, lifetime.log_time_low, lifetime.log_time_high
    yield Answer(way, "time", case.log_time, *ends, lifetime.method or str(lifetime.notes))
    ends = chance.log_chance, chance.low, chance.high
    yield Answer(way, "chance", case.log_chance, *ends, chance.method or str(chance.warnings))
    if case.log_share_free is not None:
        share = prediction.share_free
        ends = (share.value, share.low, share.high, share.method) if share else ()
        yield Answer(way, "share", case.log_share_free, *ends)


def predicted(case):
    initial = case.initial
    return of_prediction("predict", case, predict(case.model, **initial, by=case.by, jobs=1))


def without_exact(model, start=None, infected=(), by=None, **options):
    """`predict`, as for a model that is too large for the master equation."""
    question = Question.of(model, start, infected, by)
    return prediction_for(question, "auto", APPROXIMATE, jobs=1, progress=silent, **options)


def predicted_without_exact(case):
    found = without_exact(case.model, **case.initial, by=case.by, effort=EFFORT, seed=case.seed)
    return of_prediction(WITHOUT_EXACT, case, found)


def simulated(case, progress=silent):
    """A warning that the truth may lie far to one side counts as a range without that end."""
    blank = [
        Answer("simulate", "time", case.log_time),
        Answer("simulate", "chance", case.log_chance),
        *[Answer("simulate", "share", case.log_share_free)] * (case.log_share_free is not None),
    ]
    options = {"precision": 0.1, "seed": case.seed + 1, "jobs": 1, "progress": progress}
    updates = []
    try:
        updates.append(
            simulate(
                case.model,
                **case.initial,
                by=case.by,
                theory=False,
                on_update=updates.append,
                **options,
            )
        )
        remark = "too slow" * updates[-1].partial
    except FadeoutError as error:
        remark = str(error)
    found = updates[-1] if updates else None
    if found is None or (found.partial and not found.log_time_error):
        return [replace(each, remark=remark) for each in blank]
    pairs = [
        (found.log_time, found.log_time_error),
        (found.log_chance_by, found.log_chance_by_error),
        (found.log_share_free, found.estimate.log_share_free_error),
    ][: len(blank)]
    doubted = any("may be" in warning for warning in found.warnings)
    return [
        replace(each, remark=remark)
        if error is None or doubted
        else replace(
            each,
            value=value,
            low=value - 1.96 * error,
            high=value + 1.96 * error,
            remark=found.estimate.method,
        )
        for each, (value, error) in zip(blank, pairs, strict=True)
    ]
