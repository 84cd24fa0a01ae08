"""A text plot that fills its widget."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import RenderableType
from textual.widget import Widget

if TYPE_CHECKING:
    from tui.views.plot import Plot


class PlotView(Widget):
    plot: Plot | None = None
    ascii_only = False

    def show(self, plot: Plot | None, *, ascii_only: bool) -> None:
        self.plot, self.ascii_only, self.display = plot, ascii_only, plot is not None
        self.refresh()

    def render(self) -> RenderableType:
        if self.plot is None:
            return ""
        from tui.views.text_plot import TextPlot

        colour = not self.app.no_color
        return TextPlot(
            self.plot, height=self.size.height, ascii_only=self.ascii_only, colour=colour
        )
