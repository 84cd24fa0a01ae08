"""The names of Holme's (2013) measures of distance and component size."""

MEASURES = {
    "swd": "size-weighted diameter",
    "swae": "size-weighted average eccentricity",
    "swad": "size-weighted average distance",
    "hmd": "harmonic mean distance",
    "lcd": "largest component's diameter",
    "lcae": "largest component's average eccentricity",
    "lcad": "largest component's average distance",
    "lcs": "largest component's size",
}
