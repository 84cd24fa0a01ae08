"""Times with a suffix, and the diseases that have a unit of their own."""

import math
from pathlib import Path

import pytest

from fadeout import InputError, build_model, least_treatment, load_network, simulate, solve_exactly
from tui.cli.completion import completer

WEEKLY = "mixed:n=50 --r0 2 --alpha 1/7 --unit days"


def test_a_deadline_in_years(fadeout):
    found = fadeout(f"exact {WEEKLY} --by 2y --json").json
    assert found["log_chance_by"] == pytest.approx(-4.8264717, abs=1e-6)
    assert found["inputs"]["by"] == found["by"] == 730.5
    assert found["log_time"] == pytest.approx(9.41109 + math.log(7), abs=1e-4)
    report = fadeout(f"exact {WEEKLY} --by", "1/2 years").out
    for words in "is 234.3 years (exact)", "ln T = 11.35", "within 182.625 days", "time (days)":
        assert words in report


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("exact mixed:n=50 --r0 2 --by 2y", "--by: 2y is in years, but the unit of the rates"),
        ("control mixed:n=50 --r0 2 --target-time 1y", "--target-time: 1y is in years"),
        (f"simulate {WEEKLY} --max-time 2m", "'m' is not a unit of time"),
        (f"exact {WEEKLY} --by soon", "is not a time"),
        (f"exact {WEEKLY} --by 2030-01-01", "looks like a date; give the time from the start"),
        (f"exact {WEEKLY} --by 01/01/2030", "looks like a date"),
        (f"sweep exact {WEEKLY} --vary by=2030-06,2031-06", "looks like a date"),
        (f"sweep exact {WEEKLY} --vary by=1:10y:3", "with every time, or with none"),
        ("sweep exact mixed:n=50 --r0 2 --vary by=1y,2y", "--unit days"),
        ("exact mixed:n=9 --r0 2 --dynamics ward --unit years", "are in days, not years"),
        ("exact mixed:n=9 --r0 2 --dynamics measles --stages 2", "--stages is for sis"),
    ],
)
def test_mistakes(fadeout, line, words):
    finished = fadeout(line)
    assert finished.code == 2
    assert words in " ".join(finished.err.split())


def test_a_sweep_in_years_resumes_one_in_days(fadeout, tmp_path):
    line = f"sweep exact {WEEKLY} --jobs 1 --checkpoint {tmp_path / 'points'} --vary"
    fadeout(line, "by=365.25,730.5")
    again = fadeout(line, "by=1y:2y:2")
    assert "Resumed 2 points" in again.err
    for words in "1 year", "234.3 years", "deadline (years)":
        assert words in again.out


def test_suffixes_in_python():
    model = build_model("mixed:n=20", r0=2, alpha=1 / 7, unit="days")
    assert solve_exactly(model, by="10y").by == 3652.5
    assert least_treatment(model, "200w", theory="node").target_time == 1400
    runs = [simulate(model, max_time=t, runs=20, theory=False).estimate for t in ("52w", 364)]
    assert runs[0].events == runs[1].events
    with pytest.raises(InputError, match="unit of the rates is not known"):
        solve_exactly(build_model("mixed:n=20", r0=2), by="10y")


def test_timed_contacts_pass_their_unit_on(fadeout, tmp_path):
    file = tmp_path / "contacts.csv"
    file.write_text("t,i,j\n0,a,b\n1,b,c\n5,a,c\n")
    line = f"exact {file} --timed --file-unit h --beta 1 --loop 1d --record-length 30min --by 1w"
    found = fadeout(line, "--json").json
    assert (found["unit"], found["by"], found["period"]) == ("hours", 168, 24)
    assert found["inputs"]["record_length"] == 0.5
    network = load_network(file, timed=True, file_unit="h", loop="1d")
    assert network.spells.loop == 24
    with pytest.raises(InputError, match="read them with --unit days"):
        build_model(network, r0=2, dynamics="ward")


def test_measles_is_constant_until_seasons_or_imports_are_set(fadeout):
    def measles(**parameters):
        return build_model("mixed:n=1000", r0=15, dynamics="measles", parameters=parameters)

    assert (measles().unit, measles().timeline) == ("days", None)
    assert measles().beta == pytest.approx(3, rel=1e-3)
    assert measles(seasons=0.1).timeline.period == pytest.approx(365.25)
    assert not measles(imports=1e-6).timeline.periodic
    line = "exact mixed:n=2 --r0 2 --dynamics measles --set seasons=0.1 --set cycle=2w --json"
    assert fadeout(line).json["period"] == pytest.approx(14)


def test_a_file_wins_over_a_real_disease(fadeout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "exact mixed:n=9 --r0 2 --json --dynamics ward"
    assert fadeout(line).json["unit"] == "days"
    assert completer("dynamics")("w") == ["ward"]
    Path("ward").write_text("S -> I by I: beta; I -> S: alpha")
    found = fadeout(line).json
    assert (found["unit"], len(found["arrows"])) == (None, 2)
