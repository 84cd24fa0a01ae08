"""A disease as data: its states, and the arrows between them. Nothing here imports SymPy."""
