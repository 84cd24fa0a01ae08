"""Help for the flags of the group "Control"."""

TITLE = "Control"
FLAGS = {
    "budget": ("GAMMA", "The total extra recovery rate to share out."),
    "cost": ("COST", "per-class, or per-node to weigh each class by its size."),
    "verify": ("", "Measure the best, uniform and no treatment by simulation."),
}
