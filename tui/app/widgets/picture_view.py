"""The picture of the network, with a time cursor that can be stepped or played."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import RenderableType
from textual.timer import Timer
from textual.widget import Widget

if TYPE_CHECKING:
    from tui.views.picture import Picture

_FRAME_SECONDS = 0.12


class PictureView(Widget):
    """The cursor keeps its place when another picture is shown, so that the two can be compared."""

    picture: Picture | None = None
    ascii_only = False
    cursor = 0
    player: Timer | None = None

    @property
    def can_move(self) -> bool:
        return self.picture is not None and self.picture.frames > 1

    def show(self, picture: Picture | None, *, ascii_only: bool) -> None:
        self.picture, self.ascii_only, self.display = picture, ascii_only, picture is not None
        if not self.can_move:
            self.stop()
        self.refresh()

    def move(self, frames: int) -> None:
        self.stop()
        self._advance(frames)

    def play_or_stop(self) -> None:
        if self.player or not self.picture:
            self.stop()
            return
        if self.cursor >= self.picture.frames - 1:
            self.cursor = 0
        self.player = self.set_interval(_FRAME_SECONDS, self._advance)
        self.refresh()

    def stop(self) -> None:
        if self.player:
            self.player.stop()
            self.player = None
            self.refresh()

    def _advance(self, frames: int = 1) -> None:
        last = self.picture.frames - 1 if self.picture else 0
        self.cursor = min(max(self.cursor + frames, 0), last)
        if self.cursor == last:
            self.stop()
        self.refresh()

    def render(self) -> RenderableType:
        if self.picture is None:
            return ""
        from tui.views.text_picture import TextPicture

        arrows = "<- ->" if self.ascii_only else "← →"
        return TextPicture(
            self.picture,
            min(self.cursor, self.picture.frames - 1),
            height=self.size.height,
            ascii_only=self.ascii_only,
            colour=not self.app.no_color,
            keys=f"{arrows} step, space {'stops' if self.player else 'plays'}",
        )
