"""Plans that remove something, as reports: vaccination, and cutting contacts."""

import numpy as np

from numeric.arrays import Floats
from numeric.control.centrality import centralities, strengths
from numeric.control.cutting import ContactCut
from numeric.control.vaccination import Vaccination
from numeric.io.plan_file import CUT_HEADER, DOSES_HEADER, PLAN_VERSION
from numeric.networks.building import counted
from tui.views.answer import sentence
from tui.views.comparison import (
    SHOWN_ROWS,
    effect,
    gain_facts,
    measured_tables,
    rules_table,
)
from tui.views.model import model_facts, model_title
from tui.views.numbers import listed, number
from tui.views.plot import Plot, Series
from tui.views.report import Report, Table

_MOST_POINTS = 2000


def vaccination_report(result: Vaccination) -> Report:
    model, doses = result.model, result.plan.doses
    labels, degrees, centrality = model.structure.labels, strengths(model), centralities(model)
    chosen = np.flatnonzero(doses)
    chosen = chosen[np.lexsort((-degrees[chosen], -doses[chosen]))]
    if model.is_graph:
        names = [labels[site] for site in chosen.tolist()]
        are_numbers = names and all(name.isdigit() for name in names)  # or they read as counts
        whom = f"node{'s' * (len(names) > 1)} " * bool(are_numbers) + listed(names)
    else:
        kind = "degree " if model.structure.kind == "degree" and len(doses) > 1 else ""
        whom = listed([f"{doses[site]:,} of {kind}{labels[site]}" for site in chosen.tolist()])
        if len(doses) == 1 or len(chosen) > 4:
            whom = counted(result.doses, "node") + f" in {len(chosen):,} classes" * (len(doses) > 1)
    rows = [
        [labels[site], *[f"{doses[site]:,}"] * (not model.is_graph), number(degrees[site], 4)]
        for site in chosen[:SHOWN_ROWS].tolist()
    ]
    header = ["label", *["doses"] * (not model.is_graph), "degree, with weights"]
    points = np.column_stack([degrees, centrality])
    plot = Plot(
        title="Whom to vaccinate",
        x_label="degree, with weights",
        y_label="eigenvector centrality",
        series=_highlighted("vaccinated", points[chosen], points[doses == 0]),
    )
    # A plan file needs a row, even if the plan is to do nothing.
    saved = [[labels[n], int(doses[n]), PLAN_VERSION] for n in chosen.tolist() or [0]]
    return Report(
        title=model_title("Vaccination", model),
        answer=sentence(f"vaccinate {whom or 'no one'}: {effect(result)}", so_far=result.partial),
        facts=[*gain_facts(result), *model_facts(model)],
        tables=[
            *[Table(_title("Vaccinated", len(chosen)), header, rows)] * bool(rows),
            *[rules_table(result, with_times=True)] * (len(doses) > 1),
            *measured_tables(result),
        ],
        plots=[plot],
        series=lambda: (DOSES_HEADER, saved),
    )


def cut_report(result: ContactCut) -> Report:
    model, weights, pairs = result.model, result.weights(), result.cut
    order = np.argsort(-weights, kind="stable").tolist()
    saved = [[*pairs[n], float(weights[n]), PLAN_VERSION] for n in order]
    rows = [[*pairs[n], number(weights[n], 4)] for n in order[:SHOWN_ROWS]]
    deed = f"give up {counted(len(pairs), 'contact')}, of total weight {number(weights.sum(), 4)}"
    return Report(
        title=model_title("Contacts to cut", model),
        answer=sentence(f"{deed}: {effect(result)}", so_far=result.partial),
        facts=[*gain_facts(result), *model_facts(model)],
        tables=[
            *[Table(_title("Cut", len(pairs)), ["from", "to", "weight"], rows)] * bool(rows),
            rules_table(result, with_times=True),
            *measured_tables(result),
        ],
        plots=[_cut_plot(result)],
        series=lambda: (CUT_HEADER, saved or [[model.structure.labels[0], "", "", PLAN_VERSION]]),
    )


def _title(name: str, count: int) -> str:
    return name + f": the first {SHOWN_ROWS} of {count:,} (the CSV has all)" * (count > SHOWN_ROWS)


def _cut_plot(result: ContactCut) -> Plot:
    degrees, links = strengths(result.model), result.model.structure.contacts.matrix.tocoo()
    cut, every = (
        np.sort(degrees[pairs], axis=1)[:, ::-1]
        for pairs in (result.plan.cuts, np.column_stack([links.row, links.col]))
    )
    return Plot(
        title="Which contacts to cut",
        x_label="larger degree of its two ends",
        y_label="smaller degree",
        series=_highlighted("cut", cut, every),
    )


def _highlighted(name: str, chosen: Floats, others: Floats) -> tuple[Series, ...]:
    """Two series of points, one a row. Another point in a chosen one's place would hide it."""
    chosen, others = (each[:: len(each) // _MOST_POINTS + 1] for each in (chosen, others))
    others = others[~np.isin(others @ [1, 1j], chosen @ [1, 1j])]
    groups = {"others": others, name: chosen}
    return tuple(Series(key, p[:, 0], p[:, 1], "points") for key, p in groups.items() if len(p))
