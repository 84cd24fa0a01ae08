"""Help for the flags of the group "Prediction"."""

TITLE = "Prediction"
FLAGS = {
    "theory": ("LEVEL", "auto, the best estimate that a few seconds buy; node; or edge."),
    "modes": ("", "Also find the linear modes at both ends of the path."),
}
