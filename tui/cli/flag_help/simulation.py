"""Help for the flags of the group "Simulation"."""

TITLE = "Simulation"
FLAGS = {
    "method": (
        "METHOD",
        "auto; direct; or for times too long to wait for, tilted or the slower splitting.",
    ),
    "precision": (
        "ERROR",
        "The relative standard error to reach; by default 0.02 for direct runs, and else 0.1.",
    ),
    "runs": ("N", "Or make this many runs, or repeats of splitting, whatever the error."),
    "max_time": ("T", "Cut each direct run off at this time."),
    "no_theory": ("", "Show no theory beside the measurement."),
}
