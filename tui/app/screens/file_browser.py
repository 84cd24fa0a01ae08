"""Choose a file, see how it is read, and correct that."""

import os
from collections.abc import Iterable
from pathlib import Path

from rich.text import Text
from textual import on, work
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Button, DirectoryTree, Input, Static

from numeric.jobs.sources import Source
from numeric.runtime.errors import InputError
from tui.app.background import explained, in_background
from tui.app.screens.chosen import Chosen
from tui.app.widgets.fields import Field, Fields
from tui.app.wording import without_flags
from tui.views.plot_labels import plain_label

# Those of numeric.io.readers.options, which takes too long to import here.
CONTENTS = (
    *("edges", "matrix", "groups", "distribution", "sequence", "correlations"),
    *("adjacency-list", "sif", "tgf", "lgl", "graph6"),
)


def short_name(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except ValueError:  # on Windows, there is no relative path to another drive
        return str(path)


class _Tree(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "+ ", "- ", ""

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [p for p in paths if not p.name.startswith((".", "__")) and p.name.isprintable()]


class FileBrowser(Vertical):
    source: Source | None = None

    def __init__(self, current: Source) -> None:
        super().__init__()
        self.current = current

    def on_mount(self) -> None:
        """If the current population is a file, begin with it and the way in which it is read."""
        current = self.current
        if not os.path.isfile(os.path.expanduser(current.network)):  # noqa: PTH111, PTH113 (odd names)
            return
        way = next((way for way in ("directed", "undirected") if getattr(current, way)), None)
        values = vars(current) | {"direction": way, "unit": current.unit if current.timed else None}
        self.query_one("#file", Input).value = current.network
        for row in self.query(Fields):
            row.fill(**values)

    def compose(self) -> ComposeResult:
        yield Input(
            placeholder="Type a file or a folder (such as ..), or choose below",
            compact=True,
            id="file",
        )
        with Horizontal(classes="browse"):
            yield _Tree(Path.cwd())
            with VerticalScroll(can_focus=False):
                yield Static("How the file is read will be shown here.", classes="outcome")
        yield Fields(
            Field("columns", "columns", str, hint="time,source,target,weight,skip", width=32),
            Field("direction", "direction", str, choices=("auto", "directed", "undirected")),
        )
        yield Fields(
            Field("weight", "weight", str, hint="name", width=9),
            Field("unweighted", "unweighted", bool),
            Field("read_as", "read as", str, choices=("auto", *CONTENTS)),
        )
        yield Fields(
            Field("ignore_node", "ignore nodes", tuple, hint="-1, none", width=10),
            Field("encoding", "encoding", str, hint="auto", width=8),
            Field("sheet", "sheet", str, hint="auto", width=10),
            Field("nodes", "nodes", int, width=6),
        )
        yield Fields(
            Field(
                "populations",
                "populations",
                str,
                hint="file of sizes, for a contact matrix",
                width=40,
            )
        )
        yield Fields(
            Field("timed", "timed", bool),
            Field("loop", "loop", hint="span", width=5),
            Field("record_length", "record length", hint="auto", width=5),
            Field("file_unit", "file unit", str, width=8),
            Field("unit", "unit", str, width=None),
        )
        yield Button("Use this population", variant="primary", compact=True, disabled=True)

    @on(DirectoryTree.FileSelected)
    def _selected(self, event: DirectoryTree.FileSelected) -> None:
        self.query_one("#file", Input).value = short_name(event.path)
        self._read()

    @on(Input.Submitted, "#file")
    @on(Fields.Edited)
    @work(exclusive=True)
    async def _read(self) -> None:
        name, outcome = (
            self.query_one("#file", Input).value.strip(),
            self.query_one(".outcome", Static),
        )
        rows, button = list(self.query(Fields)), self.query_one(Button)
        self.source, button.disabled = None, True

        def read() -> tuple[Source, Text] | Path:
            from tui.views.network import reading_preview

            if name == "-":
                raise InputError("the app reads keys from standard input, so choose a file")
            if Path(name).expanduser().is_dir():
                return Path(name).expanduser().resolve()
            options = {key: value for row in rows for key, value in row.values().items()}
            direction, content = options.pop("direction"), options.pop("read_as")
            options |= {way: direction == way for way in ("directed", "undirected")}
            source = Source(network=name, read_as=None if content == "auto" else content, **options)
            return source, reading_preview(source.population(), without_flags)

        outcome.update("Reading…")
        found = await in_background(read)
        if isinstance(found, BaseException):
            outcome.update(Text(plain_label(explained(found)), "bold"))
        elif isinstance(found, Path):
            self.query_one(_Tree).path = found
            self.query_one(_Tree).focus()
            outcome.update("Choose a file.")
        else:
            self.source, button.disabled = found[0], False
            outcome.update(found[1])
            if not any(row.has_focus_within for row in rows):
                button.focus()

    @on(Button.Pressed)
    def _use(self) -> None:
        if self.source:
            self.post_message(Chosen(self.source))
