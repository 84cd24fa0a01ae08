"""What can be solved in closed form or as a series: equilibria, the weak limit, one site."""
