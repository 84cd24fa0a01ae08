"""Help pages, shell completion, and what is said while a command runs."""

import io
import shlex
import sys

import pytest

from numeric.jobs.outbreak import OutbreakRequest
from tui.cli.help_page import EXAMPLES


@pytest.mark.parametrize("command", EXAMPLES)
def test_help_is_in_groups_and_ends_with_an_example(fadeout, command):
    page = fadeout(f"{command} --help").out
    assert page.endswith(f"Example:\n  {EXAMPLES[command]}\n")
    assert "\nOutput and running:\n" in page
    assert page.partition("\nHelp:\n")[2].count("\n  --") == 0  # no flag lacks a group


@pytest.mark.parametrize("command", EXAMPLES)
def test_each_example_has_only_flags_of_its_command(fadeout, command):
    flags = [word for word in shlex.split(EXAMPLES[command]) if word.startswith("--")]
    assert EXAMPLES[command].startswith(f"fadeout {command} ")
    assert set(flags) <= set(fadeout(f"{command} --help").out.split())


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("control", "--precision ERROR With --verify"),
        ("control", "--csv FILE Save the plan"),
        ("sweep control", "--csv FILE Save the series"),
        ("simulate", "--theory LEVEL The theory to show beside"),
    ],
)
def test_a_flag_has_the_help_of_its_command(fadeout, command, words):
    assert words in " ".join(fadeout(f"{command} --help").out.split())


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("pre", ["predict"]),
        ("predict karate --dyn", ["--dynamics"]),
        ("predict karate --dynamics sei", ["seis", "seir", "seirs"]),
        ("predict kar", ["karate", "karate.csv"]),
        ("predict cont", []),  # the shell then offers files
        ("figure lindley", ["lindley-1", "lindley-2", "lindley-3"]),
    ],
)
def test_a_shell_is_offered_commands_flags_and_values(
    fadeout, monkeypatch, tmp_path, typed, offered
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "karate.csv").touch()
    monkeypatch.setenv("_FADEOUT_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"fadeout {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert fadeout("").out.split() == offered


def test_an_interrupt_is_reported(fadeout, monkeypatch):
    def interrupted(request, context):
        raise KeyboardInterrupt

    monkeypatch.setattr(OutbreakRequest, "run", interrupted)
    done = fadeout("outbreak karate")
    assert (done.code, done.err) == (130, "Interrupted.\n")


@pytest.mark.slow
def test_a_terminal_is_shown_theory_while_the_time_is_measured(fadeout, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    assert "So far" not in fadeout("predict karate --r0 2.5 --json").err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    result = fadeout("predict karate --r0 2.5 --json").json
    assert result["log_time_basis"] == "measured"
    assert "So far, the mean time to extinction is" in sys.stderr.getvalue()
