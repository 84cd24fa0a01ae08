"""Help for the flags of the group "Simulation"."""

TITLE = "Simulation"
FLAGS = {
    "method": ("METHOD", "auto, direct, or splitting for times too long to wait for."),
    "precision": ("ERROR", "Standard error of ln T to reach: 0.02 direct, 0.1 by splitting."),
    "runs": ("N", "Make this many runs (of splitting: repeats), whatever the error."),
    "max_time": ("T", "Cut each direct run off at this time."),
    "no_theory": ("", "Leave out the prediction."),
}
