"""Help for the flags of the group "Reading a file"."""

TITLE = "Reading a file"
FLAGS = {
    "directed": ("", "Read the row 'u v' as: u infects v, but not the reverse."),
    "undirected": ("", "Read every edge both ways, whatever the file says."),
    "columns": ("ROLES", "The file's columns, such as time,source,target,skip or weight."),
    "weight": ("NAME", "The column or attribute that holds the weights."),
    "read_as": ("KIND", "edges, matrix, distribution, sequence or correlations."),
    "nodes": ("N", "The population of a table of degree fractions."),
    "unweighted": ("", "Give every edge the weight 1."),
}
