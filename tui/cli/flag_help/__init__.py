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

GROUPS = reading, model, prediction, simulation, formulas, control, outbreak, studies, output
HELP = {name: entry for group in GROUPS for name, entry in group.FLAGS.items()}
