"""The compiled loops of the simulator, and the tables that they read."""
