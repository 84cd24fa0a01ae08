"""Tables: edge lists, timed contacts, adjacency matrices and tables of degrees."""
