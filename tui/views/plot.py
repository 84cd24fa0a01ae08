"""What a view hands over to be drawn, whether as text or as a figure file."""

from numeric.studies.plot_data import HeatMap, Plot, Series

__all__ = ["HeatMap", "Plot", "Series"]
