"""Networks, solvers and simulators. Prints nothing."""
