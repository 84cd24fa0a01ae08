from io import StringIO

import pytest
from rich.console import Console

from tui.views.table_text import TableText

HEADER = "plan", "mean time", "ln T (T in weeks)", "action", "R0", "prevalence"
ROWS = [("eigenvector centrality", "76 weeks", "4.32 ± 0.09", "4.0323", "1.391", "18.31%")]


@pytest.mark.parametrize("width", [36, 53, 70, 100])
def test_no_cell_and_no_word_of_the_header_is_broken(width):
    console = Console(file=StringIO(), width=width)
    console.print(TableText(HEADER, ROWS))
    text = console.file.getvalue()
    assert all(cell in text for cell in ROWS[0])
    assert {*" ".join(HEADER).split()} <= {*text.split()}
    assert (text.count("eigenvector") == 1) == (width >= TableText(HEADER, ROWS).least_width)
