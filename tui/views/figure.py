"""A figure of the papers as a report."""

from numeric.studies.figures.figure import Figure
from tui.views.numbers import number
from tui.views.report import Fact, Report, Rows


def figure_report(figure: Figure) -> Report:
    def rows() -> Rows:
        return ["panel", "series", "x", "y"], (
            [plot.title, series.label, 10**x if plot.x_log10 else x, 10**y if plot.y_log10 else y]
            for plot in figure.plots
            for series in plot.series
            for x, y in zip(series.x.tolist(), series.y.tolist(), strict=True)
        )

    return Report(
        title=f"Figure {figure.name}: {figure.title}",
        facts=[Fact(name, number(value, 4)) for name, value in figure.values.items()],
        plots=figure.plots,
        main_plots=len(figure.plots),
        series=rows,
    )
