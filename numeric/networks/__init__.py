"""Contact networks: their types, generators, readers and spectra."""
