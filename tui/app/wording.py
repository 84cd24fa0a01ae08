"""The app's words for batch flags: the labels of their inputs, and where those are."""

import re
from collections.abc import Collection, Iterable
from dataclasses import fields

from numeric.jobs.sources import Source
from tui.cli.flag_help import HELP

# The others are labelled with their own names.
_LABELS = {
    "r0": "R0",
    "by": "deadline",
    "dynamics": "disease",
    "treatment": "plan file",
    "ignore_node": "ignore nodes",
    "modes": "linear modes",
}
READING = tuple(f.name for f in fields(Source) if f.name not in ("network", "seed", "unit"))
DISEASE = "dynamics", "set", "stages", "node_values", "schedule", "unit"
MORE = "treatment", "samples", "infected", "model", "bins", "locality", "seed"
_KEYS = {"n": READING, "d": DISEASE, "m": MORE}
_SAVING = "csv", "json", "plot", "save"
_TABS = {"predict": "Path", "simulate": "Simulate", "control": "Control", "exact": "Exact"}

_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z0-9]*(?:-[a-z]+)*)")
_COMMAND = re.compile(r"fadeout ({0})\b(?! --)|(?:fadeout )?\b({0}) (?=--)".format("|".join(_TABS)))

# The parts of a scenario in a sentence, and the flags of each.
_PARTS = {
    "the population": ("network",),
    "the times of contacts": ("timed",),
    "the model": ("model", "bins", "locality"),
    "the disease": ("dynamics",),
    "the schedule": ("schedule",),
    "R0": ("r0",),
    "beta": ("beta",),
    "the prevalence": ("prevalence",),
    "alpha": ("alpha",),
    "the samples": ("samples",),
    "the start": ("start", "infected"),
    "the deadline": ("by",),
    "the plan": ("treatment",),
}


def label_of(flag: str) -> str:
    return _LABELS.get(flag, flag.replace("_", " "))


def without_flags(text: str) -> str:
    """A batch message with inputs in place of flags, and tabs in place of commands."""

    def input_of(match: re.Match[str]) -> str:
        flag = match[1].replace("-", "_")
        if flag in _SAVING:
            return "the key s"
        return f"'{label_of(flag)}'" if flag in HELP else match[0]

    def tab_of(match: re.Match[str]) -> str:
        return f"the {_TABS[match[1] or match[2]]} tab" + " with " * bool(match[2])

    return _FLAG.sub(input_of, _COMMAND.sub(tab_of, text))


def keys_for(text: str, options: Collection[str] = ()) -> str:
    """How to reach the inputs that a batch message names. `options` are those of the key o."""
    named = dict.fromkeys(flag.replace("-", "_") for flag in _FLAG.findall(text))
    places = {
        key: [f"'{label_of(flag)}'" for flag in named if flag in flags]
        for key, flags in (_KEYS | {"o": options}).items()
    }
    return " ".join(f"Press {key} for {listed(each)}." for key, each in places.items() if each)


def parts_of(flags: Collection[str]) -> list[str]:
    return [part for part, own in _PARTS.items() if any(flag in flags for flag in own)]


def listed(names: Iterable[str], last: str = "and") -> str:
    *others, final = names
    return f"{', '.join(others)} {last} {final}" if others else final
