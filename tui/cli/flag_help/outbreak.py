"""Help for the flags of the group "Outbreaks"."""

TITLE = "Outbreaks"
FLAGS = {
    "probability": ("LAMBDA", "Chance of transmission for each edge and step."),
    "duration": ("STEPS", "Steps for which a node is infectious."),
    "peak": ("", "Find the chance of transmission at which outbreaks last longest."),
    "ensemble": ("N", "Draw N networks, and relate their peaks to their distances."),
    "sizes": ("N,N,...", "Repeat the ensemble at these numbers of nodes."),
    "outbreak.runs": ("N", "Outbreaks at each probability; by default, as --precision needs."),
    "outbreak.precision": (
        "ERROR",
        "Relative standard error of the duration; by default 0.005, or 0.001 at the peak.",
    ),
}
