"""The figures of the four papers, recomputed as series of numbers."""
