"""Models stated as transitions, and what SymPy derives from them."""
