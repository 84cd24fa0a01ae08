"""Help for the flags of the group "Output and running"."""

TITLE = "Output and running"
FLAGS = {
    "save": ("FILE", "Write the network to a file that reads back the same."),
    "distances": ("", "Also give eight measures of distance and size (Holme 2013)."),
    "json": ("", "Write one JSON object to standard output, and nothing else."),
    "csv": ("FILE", "Save the series behind the result as CSV."),
    "control.csv": (
        "FILE",
        "Save the plan, as --treatment reads it; with --least, the values tried.",
    ),
    "plot": ("FILE", "Save a figure as .png, .svg or .pdf; or predict's path as a .gif."),
    "all_plots": ("", "Print every plot and the network, not just the main plots."),
    "ascii": ("", "Print only ASCII, with no colour."),
    "jobs": ("N", "Cores to use; all by default. The result does not depend on it."),
    "scheduler": ("ADDRESS", "Run on the workers of this dask.distributed scheduler."),
}
