"""Help for the flags of the group "Prediction"."""

TITLE = "Prediction"
FLAGS = {
    "modes": ("", "Also find the linear modes at both ends of the path."),
}
