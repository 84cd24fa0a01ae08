"""The formulas that `fadeout derive` prints, each worked out from a model's transitions."""
