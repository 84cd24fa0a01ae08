"""Rates tilted along the optimal path, which push replicas towards extinction."""
