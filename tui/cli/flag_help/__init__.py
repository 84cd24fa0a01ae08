"""The help of each flag, in groups.

A group's `FLAGS` maps a request's field to the placeholder of its value and its help. The key
"command.field" overrides "field" for one command.
"""

from tui.cli.flag_help import (
    control,
    formulas,
    model,
    outbreak,
    output,
    prediction,
    reading,
    simulation,
    studies,
)

# In the order of a help page. Most files need none of the flags for reading, so those come last.
GROUPS = model, prediction, control, simulation, formulas, outbreak, studies, output, reading
HELP = {name: entry for group in GROUPS for name, entry in group.FLAGS.items()}


def help_of(command: str, name: str) -> tuple[str, str]:
    return HELP.get(f"{command}.{name}") or HELP[name]
