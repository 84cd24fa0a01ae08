import math
import re
import shlex
from pathlib import Path

import pytest

from tests.tui.conftest import fadeout as fadeout

ROOT = Path(__file__).parents[2]


def follow(page, fadeout):
    """Save a page's files and run its commands. Return the JSON of each."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    for name, content in re.findall(r"as\s+`(\S+)`:\n\n```text\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    return [fadeout("", *shlex.split(line)[1:], "--json").json for line in lines]


@pytest.mark.slow
def test_the_page_on_dynamics_leads_from_arrows_to_a_time(fadeout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, predicted, exact, *_ = follow("dynamics.md", fadeout)
    assert predicted["log_time_low"] < exact["log_time"] < predicted["log_time_high"]
    Path("carriers.txt").unlink()
    again = fadeout("predict mixed:n=100 --r0 2 --json --dynamics", predicted["inputs"]["dynamics"])
    assert again.json["log_time"] == predicted["log_time"]


def test_the_example_of_a_ward_gives_its_figures(fadeout):
    page = (ROOT / "docs" / "examples.md").read_text(encoding="utf-8")
    lines = re.findall(r"^fadeout (.* --dynamics ward .*)$", page, re.MULTILINE)
    outbreak, sweep = (fadeout(line, "--json", "--jobs", 1).json for line in lines)
    assert f"{math.exp(outbreak['log_time']):.0f} days" in page
    assert f"chance of {math.exp(outbreak['log_chance_by']):.0%}" in page
    shares = [f"{math.exp(row['log_share_free']):.0%}" for row in sweep["rows"]]
    assert all(" | ".join(shares[first : first + 3]) in page for first in (0, 3, 6))


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_of_the_manual_leads_somewhere():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    for page in pages:
        text = page.read_text(encoding="utf-8")
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name} links to {name}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {name}#{anchor}"
    listed = (ROOT / "README.md").read_text(encoding="utf-8")
    assert all(page.name in listed for page in pages if page.name != "README.md")
