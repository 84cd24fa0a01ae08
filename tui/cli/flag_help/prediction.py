"""Help for the flags of the group "Prediction"."""

TITLE = "Prediction"
FLAGS = {
    "theory": (
        "LEVEL",
        "auto: the best answer that up to 30 seconds allow, which is exact or simulated if it can "
        "be. node: only the theory that takes neighbours to be independent. edge: only the theory "
        "that keeps their correlation, for SIS on a graph.",
    ),
    "simulate.theory": (
        "LEVEL",
        "The theory to show beside the measurement: auto, the best that is quick; node; or edge.",
    ),
    "modes": (
        "",
        "Also find how the path to extinction starts and ends: its linear modes. SIS only.",
    ),
}
