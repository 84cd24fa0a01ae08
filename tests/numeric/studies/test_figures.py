"""Each figure is computed at its smallest size, and one claim of its paper is checked."""

import networkx as nx
import numpy as np
import pytest

from numeric.jobs.sources import Context
from numeric.studies.figures.catalogue import FIGURES, compute_figure
from numeric.studies.figures.setup import Setup
from tests.problems import weighted, well_mixed_action

CLAIMS = {}
STAND_IN = weighted(nx.gnp_random_graph(600, 0.1, seed=1))


def claim(*names):
    return lambda check: CLAIMS.update(dict.fromkeys(names, check))


def by_label(plot):
    return {series.label: series for series in plot.series}


def slope(series):
    return np.polyfit(series.x, series.y, 1)[0]


def distance_from_runs(plot, label):
    """The mean distance of the visited states from a path, with each axis scaled to 1."""
    heat, path = plot.heat, by_label(plot)[label]
    centres = [(edges[1:] + edges[:-1]) / 2 for edges in (heat.x_edges, heat.y_edges)]
    across, up = (each[..., None] for each in np.meshgrid(*centres, indexing="ij"))
    gaps = np.hypot((across - path.x) / path.x.max(), (up - path.y) / path.y.max()).min(axis=2)
    on_the_way = across[..., 0] < 0.7 * path.x.max()
    return np.average(gaps, weights=np.expm1(heat.values) * on_the_way)


@claim("2016-1", "2017-2")
def runs_follow_the_optimal_path_and_not_the_deterministic_one(figure):
    optimal, deterministic = (
        distance_from_runs(figure.plots[0], f"{name} path") for name in ("optimal", "deterministic")
    )
    assert optimal < deterministic


@claim("2016-2")
def the_path_is_straight_only_near_threshold(figure):
    def bend(path):
        return np.abs(path.y / path.y[0] - path.x / path.x[0]).max()

    paths = by_label(figure.plots[0])
    assert bend(paths["R0 = 1.1"]) < 0.03 < 0.1 < bend(paths["R0 = 5.1"])


@claim("2016-3")
def a_mixed_treatment_halves_the_action(figure):
    actions = figure.plots[0].series[0].y
    assert 0 < actions.argmin() < len(actions) - 1
    assert figure.values["best over worst action, γ = 3"] == pytest.approx(0.5, abs=0.05)


@claim("2017-1")
def the_histogram_is_near_the_exponential_of_the_action(figure):
    measured, theory = figure.plots[0].series
    below_peak = (measured.x < theory.x[0]) & (measured.x > theory.x[0] / 2)
    expected = np.interp(measured.x[below_peak], theory.x[::-1], theory.y[::-1])
    assert expected.min() < -2  # so the comparison spans two decades
    expected -= np.log10(measured.x[below_peak])  # the next order of WKB is a factor 1 / x
    assert np.polyfit(expected, measured.y[below_peak], 1)[0] == pytest.approx(1, abs=0.25)


@claim("2017-3")
def ln_t_rises_with_the_action(figure):
    assert figure.values["slope, NC"] == pytest.approx(1, abs=0.5)


@claim("2017-4")
def the_bins_follow_the_leading_eigenvector(figure):
    values, vectors = np.linalg.eigh(nx.to_numpy_array(STAND_IN))
    assert figure.values["first eigenvalue, School"] == pytest.approx(values[-1])
    bins = by_label(figure.plots[0])["bins"].y
    assert np.abs(bins - np.sort(np.abs(vectors[:, -1]))).mean() < 0.02 * bins.mean()


@claim("2017-5")
def the_lowest_bin_falls_first_far_from_threshold(figure):
    def left_when_the_highest_has_lost_a_twentieth(plot):
        path = by_label(plot)["bin 55"]
        return np.interp(-0.95, -path.x / path.x[0], path.y / path.y[0])

    far, near = (left_when_the_highest_has_lost_a_twentieth(figure.plots[n]) for n in (0, 2))
    assert far < 0.85
    assert near == pytest.approx(0.95, abs=0.01)


@claim("2017-6", "2017-9")
def modes_are_proportional_to_centrality_only_near_threshold(figure):
    for plot in figure.plots:
        modes = by_label(plot)
        assert slope(modes["R0 = 1.05"]) == pytest.approx(1, abs=0.15)
        assert slope(modes["R0 = 3.35"]) < 0.85


@claim("2017-7")
def the_action_varies_by_about_60_percent_with_the_exponent(figure):
    assert figure.values["1 - least over greatest action, R0 = 2.0"] == pytest.approx(0.6, abs=0.1)


@claim("2017-8")
def ln_t_grows_with_n_but_no_faster(figure):
    assert 0.1 < figure.values["measured power of N, γ = 4.5"] < 1


@claim("lindley-1")
def the_action_falls_with_epsilon_from_the_well_mixed_one(figure):
    actions = figure.plots[1].series[0].y
    assert actions[0] == pytest.approx(well_mixed_action(1, 1.03))
    assert (np.diff(actions) < 0).all()


@claim("lindley-2")
def runs_follow_the_pair_models_path(figure):
    assert max(distance_from_runs(plot, "optimal path") for plot in figure.plots) < 0.1


@claim("lindley-3")
def the_lifetimes_need_no_fit(figure):
    assert abs(figure.values["mean of measured less predicted ln T"]) < 1


@claim("holme-1")
def the_duration_peaks_while_the_size_keeps_rising(figure):
    duration, size = (plot.series[0] for plot in figure.plots)
    assert duration.x[duration.y.argmax()] == pytest.approx(0.42, abs=0.15)
    assert duration.y[0] == 4  # with no transmission, the first case's own infectious period
    assert size.y[-1] > size.y[duration.y.argmax()]


@claim("holme-2")
def the_peak_duration_rises_with_swae(figure):
    assert slope(figure.plots[0].series[0]) > 0


@claim("holme-3")
def a_size_weighted_distance_predicts_the_peak_on_power_laws(figure):
    assert all(by_label(plot)["SWAD"].y[0] > 0.7 for plot in figure.plots if "2.5" in plot.title)


@claim("holme-4")
def triangles_lower_the_peaks_probability(figure):
    assert np.mean(list(figure.values.values())) == pytest.approx(0.15, abs=0.07)


@pytest.mark.slow
@pytest.mark.parametrize("name", FIGURES)
def test_the_figure_bears_out_its_claim(name, tmp_path):
    school = tmp_path / "school.txt"
    nx.write_weighted_edgelist(STAND_IN, school)
    file = str(school) if "FILE" in FIGURES[name] else None
    CLAIMS[name](compute_figure(name, file, size="tiny", context=Context(jobs=1)))


def test_progress_says_how_far_the_whole_figure_has_come():
    stages = []
    setup = Setup(Context(progress=lambda stage, _: stages.append(stage)), None, "tiny", 0)
    report = setup.running["progress"]
    for _ in setup.counted("network", "ab"):
        for _ in setup.counted("point", range(3)):
            report("Pilot run", None)
    report("Done", None)
    assert stages[-2:] == ["Network 2 of 2, point 3 of 3: Pilot run", "Done"]
