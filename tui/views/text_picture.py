"""A picture of the network as text: links and crowded nodes in Braille, other nodes as discs."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

from numeric.arrays import Floats, Ints
from numeric.networks.layout import Layout
from tui.views.canvas import braille_cells, trace
from tui.views.numbers import number
from tui.views.picture import MARK_COLOUR, RAMP, RAMP_POWER, Picture
from tui.views.plot_labels import plain_label

# One for each colour of the ramp, so that the chance can also be read without colour.
_UNICODE_NODES, _ASCII_NODES = "·∘○◎◉●", ".:o*O@"
_COLOURED_NODES = "•●●●●●"
_MARK_STYLE = f"bold #ffffff on {MARK_COLOUR}"
_LINK_COLOUR = "#767676"
_LINK_DOTS_PER_CELL = 0.7  # more would hide the nodes
_CELLS_PER_DISC = 1.5  # with less room than this, a node is one dot
_CELLS_PER_LINKED_NODE = 4  # and with less than this, links are left out
_MOST_STRETCH = 2.2
_WIDE = 120
_CELLS_PER_NAME = 130
_NAME_STYLE = "bold"


class TextPicture:
    """One frame, as a Rich renderable of `height` lines with its title and legend."""

    def __init__(
        self,
        picture: Picture,
        frame: int = 0,
        *,
        height: int = 20,
        ascii_only: bool = False,
        colour: bool = True,
        keys: str = "",
    ) -> None:
        self.picture, self.frame, self.height = picture, frame, height
        self.ascii_only, self.colour, self.keys = ascii_only, colour, keys
        self.glyphs = _ASCII_NODES if ascii_only else _UNICODE_NODES

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, picture = options.max_width, self.picture
        colour = self.colour and not console.no_color and console.color_system is not None
        if colour and not self.ascii_only:
            self.glyphs = _COLOURED_NODES
        above = self._heading(width).wrap(console, width)
        below = [self._legend(), self._cursor(width) if picture.frames > 1 else self._marks()]
        if picture.snapshots.layout.legend and self.height > 20:
            below.insert(0, Text(picture.snapshots.layout.legend, "dim"))
        below = [line for text in below if text for line in text.wrap(console, width)]
        rows = max(self.height - len(above) - len(below), 2)
        for line in (*above, *self._canvas(width, rows, colour), *below):
            yield from line.render(console)
            yield Segment.line()

    def _heading(self, width: int) -> Text:
        """On a narrow screen, a path's leaves out the list of sites, so as to stay one line."""
        picture = self.picture
        parts = [picture.moment(self.frame)]
        if width >= _WIDE or picture.frames == 1:
            parts.append(picture.highest_sites(self.frame))
        about = plain_label("; ".join(filter(None, parts)), ascii_only=self.ascii_only)
        return Text.assemble((picture.title, "bold"), ": ", about)

    def _legend(self) -> Text:
        if len(self.picture.structure.labels) == 1 or not self.picture.quantity:
            return Text()
        legend = Text(self.picture.quantity)
        chances = self.picture.top * np.linspace(0, 1, len(RAMP)) ** (1 / RAMP_POWER)
        for glyph, colour, chance in zip(self.glyphs, RAMP, chances, strict=True):
            legend.append_text(Text.assemble("  ", (glyph, colour), " ", number(chance, 2)))
        return legend

    def _marks(self) -> Text:
        picture = self.picture
        meanings = ("+", picture.mark_label, picture.marked), ("x", "cut contact", picture.cuts)
        used = (Text.assemble((sign, _MARK_STYLE), f" {w}") for sign, w, at in meanings if len(at))
        return Text("  ").join(used)

    def _cursor(self, width: int) -> Text:
        keys = f"  {self.keys}" * bool(self.keys)
        length = max(width - len(keys) - 16, 2)
        before = round(self.frame / (self.picture.frames - 1) * (length - 1))
        done, knob, ahead = "=#-" if self.ascii_only else "━●─"
        bar = (done * before + knob, "bold"), (ahead * (length - 1 - before), "dim")
        return Text.assemble("endemic ", *bar, " extinct", (keys, "dim"))

    def _canvas(self, columns: int, rows: int, colour: bool) -> Iterator[Text]:
        picture, layout = self.picture, self.picture.snapshots.layout
        dots, links = _placed(layout, columns, rows)
        cells = tuple((dots // (2, 4)).T.astype(int))
        characters = np.full((columns, rows), " ")
        styles = np.full((columns, rows), _LINK_COLOUR, object)
        if not self.ascii_only:
            characters = _braille(links, characters)
            if len(picture.cuts):
                cut = _lines(dots, picture.cuts, columns, rows)
                characters, styles[cut > 0] = _braille(cut, characters), MARK_COLOUR

        chances = picture.snapshots.chances[self.frame]
        known, (totals, counts) = ~np.isnan(chances), np.zeros((2, columns, rows))
        np.add.at(totals, cells, np.nan_to_num(chances))
        np.add.at(counts, cells, known)
        filled = counts > 0
        levels = _level(totals[filled] / counts[filled] / picture.top)
        characters[cells], styles[cells] = self.glyphs[0], _LINK_COLOUR
        characters[filled] = np.array(list(self.glyphs))[levels]
        styles[filled] = np.array(RAMP)[levels]
        if colour and not self.ascii_only and len(dots) * _CELLS_PER_DISC > columns * rows:
            covered = np.zeros((2 * columns, 4 * rows), bool)
            covered[*dots.T.astype(int)] = True
            characters = _braille(braille_cells(covered), characters)

        middles = dots[picture.cuts].mean(axis=1)
        for sign, places in ("x", middles), ("+", dots[picture.marked]):
            marked = tuple((places // (2, 4)).T.astype(int))
            characters[marked], styles[marked] = sign, _MARK_STYLE
        self._write_names(characters, styles, np.transpose(cells))
        for row in reversed(range(rows)):
            line = Text()
            pairs = zip(characters[:, row].tolist(), styles[:, row].tolist(), strict=True)
            for style, run in groupby(pairs, lambda pair: pair[1]):
                line.append("".join(character for character, _ in run), style if colour else "")
            yield line

    def _write_names(self, characters: np.ndarray, styles: np.ndarray, cells: Ints) -> None:
        """Each beside its point, on the side where it hides the fewest nodes, and never a mark."""
        if len(self.picture.structure.labels) == 1:
            return
        (columns, rows), hidden = characters.shape, np.zeros(characters.shape)
        hidden[*cells.T], hidden[styles == _MARK_STYLE] = 1, np.inf
        names = list(self.picture.names.items())[: characters.size // _CELLS_PER_NAME]
        for point, _ in names:
            hidden[*cells[point]] = np.inf
        for point, label in names:
            # Only a letter that fills one cell can be written cell by cell.
            name = plain_label(label, ascii_only=self.ascii_only or cell_len(label) != len(label))
            (x, y), size = cells[point], len(name)
            sides = (x + 1, y), (x - size, y), (x - size // 2, y + 1), (x - size // 2, y - 1)
            places = [
                np.s_[left : left + size, row]
                for left, row in sides
                if 0 <= left <= columns - size and 0 <= row < rows
            ]
            place = min(places, key=lambda each: hidden[each].sum(), default=None)
            if place and hidden[place].sum() < np.inf:
                characters[place], styles[place] = list(name), _NAME_STYLE
                hidden[max(place[0].start - 1, 0) : place[0].stop + 1, place[1]] = np.inf


def _level(shares: Floats) -> Ints:
    """The nearest step of the ramp."""
    return np.clip(np.rint(shares**RAMP_POWER * (len(RAMP) - 1)), 0, len(RAMP) - 1).astype(int)


def _braille(bits: Ints, under: np.ndarray) -> np.ndarray:
    return np.where(bits > 0, (0x2800 + bits).astype("<u4", order="C").view("<U1"), under)


@lru_cache(maxsize=4)
def _placed(layout: Layout, columns: int, rows: int) -> tuple[Floats, Ints]:
    """Each point's place in Braille dots, and each cell's dots of the links."""
    room, extent = np.array([2 * columns - 1, 4 * rows - 1]), layout.positions.max(axis=0)
    scales = room / np.maximum(extent, 1e-9)
    scales = np.minimum(scales, _MOST_STRETCH * scales.min())
    dots = layout.positions * scales + (room - extent * scales) / 2
    dots = dots.clip(0, room)  # rounding can leave -1e-15, which would index the far side
    is_crowded = len(dots) * _CELLS_PER_LINKED_NODE > columns * rows
    drawn = np.cumsum(np.ptp(dots[layout.links], axis=1).max(axis=1))
    links = layout.links[drawn < _LINK_DOTS_PER_CELL * columns * rows * (not is_crowded)]
    return dots, _lines(dots, links, columns, rows)


def _lines(dots: Floats, pairs: Ints, columns: int, rows: int) -> Ints:
    gaps = np.full((len(pairs), 1, 2), np.nan)
    x, y = np.concatenate([dots[pairs], gaps], axis=1).reshape(-1, 2).T
    return braille_cells(trace(x, y, (2 * columns, 4 * rows)))
