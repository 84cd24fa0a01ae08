import subprocess
import sys

import pytest

from numeric.runtime.process_executor import ProcessExecutor
from numeric.runtime.progress import silent


def test_workers_on_windows_get_a_process_group_and_no_session(monkeypatch):
    def record(command, **options):
        raise LookupError(options.get("creationflags"), options.get("start_new_session"))

    monkeypatch.setattr(subprocess, "Popen", record)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    with monkeypatch.context() as windows, pytest.raises(LookupError) as call:
        windows.setattr(sys, "platform", "win32")
        ProcessExecutor(2, silent).spread(max, None, [1, 2], lambda _: ("", None))
    assert call.value.args == (512, None)
