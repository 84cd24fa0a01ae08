"""The most probable path to extinction."""
