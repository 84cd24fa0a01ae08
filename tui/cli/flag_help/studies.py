"""Help for the flags of the group "Sweeps and figures"."""

TITLE = "Sweeps and figures"
FLAGS = {
    "vary": (
        "AXIS",
        "What to vary: a list, as in n=100,200; or FROM:TO:COUNT, as in r0=1.1:3:20 or "
        "n=100:1e4:5:log. Can be repeated.",
    ),
    "draws": ("N", "Repeat each point with N seeds, and so N draws of a random network."),
    "show": ("KEY", "Print and plot this JSON key in place of the usual columns. Can be repeated."),
    "checkpoint": ("FILE", "Keep finished points here, and not in the user's state folder."),
    "full": ("", "Use the paper's own size, which takes up to days and resumes if interrupted."),
}
