"""The values that a shell offers for a flag. Where there are none, it offers file names."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

# Where each list of values is kept. It is imported only when a shell asks for it.
_LISTS = {
    "network": ("numeric.networks.specs", "SPECS"),
    "net": ("numeric.networks.specs", "SPECS"),
    "model": ("numeric.model.structure", "MODEL_KINDS"),
    "dynamics": ("symbolic.dynamics.built_in", "BUILT_IN"),
    "read_as": ("numeric.io.readers.options", "CONTENTS"),
    "figure": ("numeric.studies.figures.catalogue", "FIGURES"),
    "formulas_of": ("symbolic.derivations.catalogue", "MODELS"),
    "format": ("symbolic.printing", "FORMATS"),
}
CHOICES = {
    "theory": ("auto", "node", "edge"),
    "method": ("auto", "direct", "splitting", "tilted"),
    "start": ("all", "endemic", "one"),
    "cost": ("per-class", "per-node"),
}
_OR_A_FILE = "network", "net", "dynamics"


def completer(name: str) -> Callable[[str], list[str]] | None:
    """The function that completes the value of the flag or argument `name`."""
    if name not in _LISTS and name not in CHOICES:
        return None

    def complete(incomplete: str) -> list[str]:
        values = CHOICES.get(name) or getattr(import_module(_LISTS[name][0]), _LISTS[name][1])
        matches = [value for value in values if value.startswith(incomplete)]
        if matches and name in _OR_A_FILE:  # offering a name keeps the shell from offering files
            matches += sorted(e.name for e in Path().iterdir() if e.name.startswith(incomplete))
        return matches

    return complete
