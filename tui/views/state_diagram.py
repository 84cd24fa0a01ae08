"""A disease's states and arrows as a diagram in text."""

from collections import defaultdict

from rich.cells import cell_len
from rich.text import Text

from symbolic.dynamics.dynamics import Dynamics
from tui.views.plot_labels import plain_label

_IN_ASCII = str.maketrans("─│└┘▶▲·", "-|++>^*")
INFECTED_STYLE = "bold #ff5f00"


def state_diagram(dynamics: Dynamics, *, width: int = 160, ascii_only: bool = False) -> Text:
    """The states in a row. An arrow to the next state is in line; each other has a row below.

    The longest rates are left out, until it fits the `width`.
    """
    names = [_narrow(state, ascii_only) for state in dynamics.states]
    labels = _arrow_labels(dynamics, names, ascii_only)
    while True:
        lines = _lines(dynamics, names, labels, ascii_only)
        if max(map(len, lines)) <= width or not any(labels.values()):
            return Text("\n", no_wrap=True).join(lines)
        longest = max(map(len, labels.values()))
        labels = {move: label * (len(label) < longest) for move, label in labels.items()}


def _lines(
    dynamics: Dynamics, names: list[str], labels: dict[tuple[int, int], str], ascii_only: bool
) -> list[Text]:
    others = [move for move in labels if move[1] != move[0] + 1]
    others.sort(key=lambda move: (abs(move[1] - move[0]), min(move)))
    rows = [[" "] for _ in range(2 + len(others) + bool(others))]

    def write(row: int, column: int, text: str) -> None:
        rows[row] += " " * (column + len(text) - len(rows[row]))
        rows[row][column : column + len(text)] = text

    column, boxes = 0, []
    ends: dict[tuple[tuple[int, int], int], int] = {}  # the column where a move meets a state
    for state, name in enumerate(names):
        # Of the arrows that end here, the longer ones are further inside, so that few cross.
        left = [move for move in others if state in move and min(move) < state]
        right = [move for move in reversed(others) if state in move and max(move) > state]
        box = f"[{name:^{2 * len(left + right) - 1}}]" if left + right else f"[{name}]"
        ends |= {(move, state): column + 1 + 2 * n for n, move in enumerate(left + right)}
        write(1, column, box)
        boxes.append((column, column + len(box)))
        column += len(box)
        label = labels.get((state, state + 1), "")
        length = max(len(label) + 1, 5)
        if (state, state + 1) in labels:
            write(0, column + 1, label)
            write(1, column + 1, "─" * (length - 1) + "▶")
        column += length + 2
    too_long = {}
    for row, move in enumerate(others, 3):
        start, end = sorted(ends[move, state] for state in move)
        label, room = labels[move] and f" {labels[move]} ", end - start - 1
        write(
            row, start, "└" + (label.center(room, "─") if len(label) <= room else "─" * room) + "┘"
        )
        if len(label) > room:
            too_long[row] = label
    for row, move in enumerate(others, 3):
        for state in move:
            for above in range(2, row):
                if rows[above][ends[move, state] : ends[move, state] + 1] in ([], [" "], ["─"]):
                    write(above, ends[move, state], "│")
        write(2, ends[move, move[1]], "▲")
    for row, label in too_long.items():  # to the right of every line, so that it hides none
        write(row, len("".join(rows[row]).rstrip()), label)

    lines = ["".join(row).rstrip() for row in rows]
    texts = [Text(line.translate(_IN_ASCII) if ascii_only else line) for line in lines]
    for name, span in zip(dynamics.states, boxes, strict=True):
        texts[1].stylize(INFECTED_STYLE if name in dynamics.infected else "bold", *span)
    return texts


def _arrow_labels(
    dynamics: Dynamics, names: list[str], ascii_only: bool
) -> dict[tuple[int, int], str]:
    """The total rate of each move, by its source and target."""
    terms = defaultdict(list)
    for arrow, source, target, by in zip(dynamics.arrows, *dynamics.shape[1:], strict=True):
        rate = _narrow(arrow.rate.text.replace(" ", ""), ascii_only)
        rate = f"({rate})" if arrow.by and any(sign in rate for sign in "+-") else rate
        terms[source, target].append(f"{rate}·{names[by]}" if arrow.by else rate)
    for move in dynamics.pulse_moves:
        chance = _narrow(move.rate.text.replace(" ", ""), ascii_only)
        terms[dynamics.states.index(move.source), dynamics.states.index(move.target)].append(
            f"pulse {chance}"
        )
    return {move: " + ".join(each) for move, each in terms.items()}


def _narrow(text: str, ascii_only: bool) -> str:
    """With one cell for each character, so that columns line up."""
    return plain_label(text, ascii_only=ascii_only or any(cell_len(each) != 1 for each in text))
