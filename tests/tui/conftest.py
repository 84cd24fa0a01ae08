import gc
import json
from dataclasses import dataclass

import pytest

from tui.cli.main import main


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def fadeout(capsys):
    """Run a command line in this process."""

    def run(line, *words):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, words)])
        gc.unfreeze()
        return Finished(stop.value.code, *capsys.readouterr())

    return run
