"""Help for the flags of the group "Outbreaks"."""

TITLE = "Outbreaks"
FLAGS = {
    "probability": ("LAMBDA", "Chance of transmission for each edge and step."),
    "duration": ("STEPS", "Steps for which a node is infectious."),
    "peak": ("", "Find the longest mean duration, and its probability."),
    "ensemble": ("N", "Draw N networks, and relate their peaks to their distances."),
    "sizes": ("N,N,...", "Repeat the ensemble at these numbers of nodes."),
    "outbreak.runs": ("N", "Outbreaks at each probability; by default, as --precision needs."),
    "outbreak.precision": ("ERROR", "Relative error of the duration: 0.005, or 0.001 at the peak."),
}
