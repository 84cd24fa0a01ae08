"""The master equation, solved without losing digits."""
