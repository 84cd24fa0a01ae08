"""Exact stochastic simulation: direct runs, and splitting for times too long to wait for."""
