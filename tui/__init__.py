"""Everything a person sees. Holds no mathematics."""
