"""The figures of the four papers, each a few calls of `numeric` laid out as plots."""
