"""Help for the flags of the group "Control"."""

TITLE = "Control"
FLAGS = {
    "budget": ("GAMMA", "Share out treatment: extra recovery rates that add up to GAMMA."),
    "target_time": ("T", "Or find the least budget that brings the mean time down to T."),
    "doses": ("K", "Or choose K nodes to make immune for good."),
    "cut": ("W", "Or choose contacts to give up, of total weight at most W."),
    "chance": (
        "P",
        "Or find the least budget that ends the infection by the deadline with this chance, such "
        "as 0.9.",
    ),
    "control.by": ("T", "The deadline of --chance, such as 30 or, with a unit, 10y."),
    "least": (
        "NAME",
        "With --chance, find the least value of this parameter, such as rounds, and not a budget.",
    ),
    "cost": (
        "COST",
        "What a budget counts: per-class, a class's rate once; per-node, once for each member.",
    ),
    "verify": ("", "Measure the plan, a rival rule and no plan by new simulations."),
    "control.precision": (
        "ERROR",
        "With --verify, the relative standard error of each time; by default 0.1.",
    ),
}
