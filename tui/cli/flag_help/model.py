"""Help for the flags of the group "Model and rates"."""

TITLE = "Model and rates"
FLAGS = {
    "network": (
        "NET",
        "A network file, - for standard input, or a spec such as karate or ba:n=500,m=7.",
    ),
    "seed": ("N", "Seed of all that is random."),
    "model": (
        "KIND",
        "How people are grouped: nodes, each alone (the default for a graph); degree, in classes "
        "(for a distribution); groups (for a contact matrix); centrality, in bins; or pair, the "
        "pair approximation.",
    ),
    "bins": ("N", "Merge degrees or centralities into this many classes; 30 for centralities."),
    "locality": (
        "SHARE",
        "In the pair model, the share of transmission along links; by default 1.",
    ),
    "r0": ("R0", "Set the infection rate by R0, before any plan. If it is uncertain: 1.5..2.5."),
    "prevalence": ("SHARE", "Or set it by the share infected before any plan, such as 0.05."),
    "beta": ("RATE", "Or give the infection rate itself, per unit of edge weight."),
    "alpha": ("RATE", "Recovery rate. Like every number, it may be arithmetic, such as 1/7."),
    "dynamics": (
        "DISEASE",
        "sis, sir, sirs, seis, seir, seirs; measles, yaws, ward; or a file of arrows.",
    ),
    "set": (
        "NAME=VALUE",
        "Set a parameter of the disease, as in waning=0.1 or waning=0.1..0.3. Can be repeated.",
    ),
    "unit": ("UNIT", "The unit of all rates and times, seconds to years. A time may then be 10y."),
    "stages": ("K", "Split a built-in disease's infectious period into K stages (Erlang)."),
    "node_values": (
        "FILE",
        "Parameters that differ between nodes: a CSV of label and a column for each. Its beta "
        "multiplies the infection rate.",
    ),
    "schedule": (
        "FILE",
        "Parameters that change: a CSV of time and a column for each. Its beta multiplies the "
        "infection rate. --set cycle=T repeats it.",
    ),
    "by": (
        "T",
        "Also give the chance of extinction by this time, such as 30 or, with a unit, 10y.",
    ),
    "samples": (
        "FILE",
        "Uncertain parameters: a CSV with a column for each, and a row for each draw.",
    ),
    "treatment": (
        "FILE",
        "Apply a plan that control --csv saved: treatment, doses or contacts to cut.",
    ),
    "start": (
        "STATE",
        "Who is infected at time 0: all; one; endemic (before any plan); numbers by state, such as "
        "I=20,R=300 or I=5%; or a CSV of label,state. By default all, but predict starts a disease "
        "with immunity from endemic.",
    ),
    "infected": ("LABEL", "Start with this node infected. Can be repeated."),
}
