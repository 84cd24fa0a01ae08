"""The rounds in which draws are answered."""

from types import SimpleNamespace

import numpy as np

from numeric.uncertain.averaging import _answered


def test_the_share_done_is_that_of_the_count_beside_it():
    said = []

    def run(_, orders, status):
        said.append(status(2))
        return []

    _answered(None, np.arange(20), None, SimpleNamespace(map=run, stopped=False), done=20)
    assert said == [("Answering draws: 22 of 40", 0.55)]
