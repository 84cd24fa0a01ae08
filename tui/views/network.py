"""A network's description as a report."""

from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
from rich.text import Text

from numeric.model.description import Description
from numeric.networks.building import counted
from numeric.networks.measures import MEASURES
from numeric.networks.network import ContactGroups, Network, Population
from tui.views.numbers import given_time, number
from tui.views.plot import Plot, Series
from tui.views.report import Fact, Report, Table, plain

_PREVIEW_ROWS = 1000
_MOST_GROUPS = 20


def network_report(network: Description) -> Report:
    population, spectrum = network.structure.population, network.spectrum
    facts = [Fact("Nodes", f"{population.nodes:,}")]
    if network.edges is not None:
        kind = "directed" if network.directed else "undirected"
        kind += ", weighted" if network.weighted else ""
        facts += [
            Fact("Edges", f"{network.edges:,.0f}", kind if network.components else "on average"),
            Fact(
                "Mean degree",
                number(network.mean_degree, 4),
                f"from {number(network.degrees[0])} to {number(network.degrees[-1])}",
            ),
        ]
    facts += _timing_facts(network.timing)
    if network.components is not None:
        remarks = [f"the largest has {network.largest_component:,} nodes"] * (
            network.components > 1
        )
        if network.strong_components is not None:
            remarks.append(f"{network.strong_components:,} strongly connected")
        facts.append(Fact("Components", f"{network.components:,}", "; ".join(remarks)))
    facts.append(Fact("Eigenvalues", f"{number(spectrum.first, 7)}, {number(spectrum.second, 7)}"))
    if (gap := network.structure.spectral_gap) is not None:
        facts.append(Fact("Spectral gap", number(gap, 3), "1 - second / first"))
    if network.threshold is None:
        facts.append(Fact("Threshold", "none", "there is no cycle to sustain an infection"))
    else:
        facts.append(Fact("Threshold", number(network.threshold), "β/α at which R0 = 1"))
    for key, value in (network.distances or {}).items():
        facts.append(Fact(key.upper(), number(value), MEASURES[key]))
    return Report(
        title=f"Network {population.name}",
        facts=facts,
        tables=[_groups_table(population)] if isinstance(population, ContactGroups) else [],
        plots=_plots(network),
        series=lambda: (
            ["degree", "count"],
            (
                [number(v, 15) for v in row]
                for row in zip(network.degrees, network.counts, strict=True)
            ),
        ),
    )


def _timing_facts(timing: dict[str, Any]) -> list[Fact]:
    facts = [Fact("Records", f"{timing['records']:,}")] if "records" in timing else []
    for key, remark in (
        ("span", "from the first start to the last end"),
        ("loop", "the figures below are of the mean contacts over it"),
        ("resolution", ""),
        ("record_length", ""),
    ):
        if timing.get(key) is not None:
            value = given_time(timing[key], timing.get("unit"))
            facts.append(Fact(key.replace("_", " ").capitalize(), value, remark))
    return facts


def _groups_table(groups: ContactGroups) -> Table:
    totals, own = groups.contacts.sum(axis=1), groups.contacts.diagonal()
    rows = [
        (label, f"{groups.sizes[i]:,.0f}", number(totals[i], 4), number(own[i], 4))
        for i, label in enumerate(groups.labels[:_MOST_GROUPS])
    ]
    title = "Groups" if len(rows) == len(totals) else f"The first {len(rows)} groups"
    return Table(title, ("group", "people", "contacts each", "within the group"), rows)


def _plots(network: Description) -> list[Plot]:
    plots = []
    linked = network.degrees > 0
    degrees, counts = network.degrees[linked], network.counts[linked]
    if len(degrees) > 1:
        wide = bool(degrees[-1] > 20 * degrees[0] and counts.max() > 30 * counts.min())
        across, up = (np.log10(degrees), np.log10(counts)) if wide else (degrees, counts)
        plots.append(
            Plot(
                title="Degree distribution",
                x_label="out-degree" if network.directed else "degree",
                y_label="nodes",
                series=(Series("nodes", across, up, "points"),),
                x_log10=wide,
                y_log10=wide,
            )
        )
    centrality = network.spectrum.right
    if len(centrality) > 2:
        order = np.argsort(-centrality)
        ranks = np.cumsum(network.structure.contacts.sizes[network.spectrum.sites][order])
        kept = np.unique(np.geomspace(1, len(order), 600).round().astype(int) - 1)
        plots.append(
            Plot(
                title="Eigenvector centrality",
                x_label="rank of the node",
                y_label="centrality",
                series=(Series("centrality", ranks[kept], centrality[order][kept]),),
            )
        )
    return plots


def reading_preview(population: Population, reworded: Callable[[str], str] = str) -> Text:
    """Enough of a file's network to tell whether it was read rightly."""
    size, sample = counted(population.nodes, "node"), []
    if isinstance(population, Network):
        size += f", {counted(population.edges, 'edge')}"
        first, labels = population.adjacency[:_PREVIEW_ROWS].tocoo(), population.labels
        link = "->" if population.directed else "--"
        entries = zip(first.row.tolist(), first.col.tolist(), first.data, strict=True)
        edges = islice((e for e in entries if population.directed or e[0] <= e[1]), 4)
        sample = [
            plain(f"{labels[u]} {link} {labels[v]}, weight {number(w)}", "dim") for u, v, w in edges
        ]
    elif isinstance(population, ContactGroups):
        size += f" in {counted(len(population.labels), 'group')}"
        groups = islice(zip(population.labels, population.sizes, strict=True), 4)
        sample = [plain(f"{label}: {counted(int(n), 'member')}", "dim") for label, n in groups]
    lines = [plain(size, "bold"), *(plain(reworded(note)) for note in population.notes)]
    lines += [plain(reworded(warning), "bold") for warning in population.warnings]
    return Text("\n").join([*lines, *sample])
