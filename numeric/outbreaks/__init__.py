"""One-off SIR outbreaks in discrete time, after Holme (2013)."""
