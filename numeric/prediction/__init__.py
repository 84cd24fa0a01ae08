"""The predicted extinction time: which theory gives it, and how far to trust it."""
