"""Every report leads with its answer in one sentence."""

import math
import re

import pytest

# Its mean time is 12,223 periods by the closed form of a birth-death chain, or 234.3 years.
WEEKLY = "mixed:n=50 --r0 2 --alpha 1/7 --unit days"
STAR = "star:n=5 --r0 12"


def paragraphs(fadeout, line):
    done = fadeout(line, "--jobs", 1)
    assert done.code == 0, done.err
    return [" ".join(each.split()) for each in re.split(r"\n *\n", done.out)]


def slow(*case):
    return pytest.param(*case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("line", "sentence"),
    [
        (f"exact {WEEKLY}", r"The mean time to extinction is 234\.3 years \(exact\)"),
        (f"predict {WEEKLY} --by 2y", r"The chance .* within 2 years is 0\.8015% \(exact\); .*"),
        (f"predict {WEEKLY} --theory node", r".* is \d+ years \(range \d+ to \d+, by theory\)"),
        ("predict mixed:n=200 --r0 1.05 --theory node", r".* at most .*\(an upper bound.*"),
        ("exact mixed:n=99 --r0 1.7 --start one --by 20", r".*, because it lasts very long .*"),
        (f"sweep exact {WEEKLY} --vary n=20,50", r".* n = 20 to 234\.3 years \(exact\) at n = 50"),
        (f"sweep exact {WEEKLY} --vary alpha=-1,1", r".*; there is no answer at 1 point of 2"),
        (f"sweep exact {WEEKLY} --vary by=1y,2y", r"The chance .* to 0\.8015% .* = 2 years"),
        slow(f"simulate {WEEKLY}", r".* is 2\d\d years \(95% range \d+ to \d+\)"),
        slow(f"simulate {WEEKLY} --max-time 1y --runs 9", r".* at least .* \(a lower bound\)"),
        slow(f"control {STAR} --doses 1", r"Vaccinate node 0: the mean time .* falls from .*"),
        slow(f"control {STAR} --doses 0", r"Vaccinate no one: .*, a tie with no plan"),
        slow("control karate --r0 3 --cut 1", r"Give up 1 contact, .* a tie with .*"),
        slow(f"control {WEEKLY} --target-time 1y", r"The least budget .* down to 1 year is .*"),
        slow(
            f"control {WEEKLY} --by 1y --chance 0.9",
            r"The least budget .* 90% .* 1 year is \S+ extra recoveries per day for each .*",
        ),
        slow("predict mixed:n=20 --r0 1.5..2.5", r".* \(the median over R0; .* of the draws\)"),
        slow("outbreak karate --probability 0.2", r".* 14\.\d+ steps \(95% range .*"),
    ],
)
def test_the_answer_follows_the_title(fadeout, line, sentence):
    assert re.fullmatch(sentence + r"\.", paragraphs(fadeout, line)[1])


def test_the_weak_limit_is_given_only_near_threshold(fadeout):
    near, far = (paragraphs(fadeout, f"predict mixed:n=200 --r0 {r0}")[2] for r0 in (1.1, 3))
    action = 200 * (math.log(1.1) + 1 / 1.1 - 1)
    assert "Weak limit of S 1 (" in near
    assert f"off by {1 / action - 1:.0%}" in near
    assert "Weak limit of S does not apply" in far


@pytest.mark.slow
def test_a_message_gives_the_deadline_its_unit(fadeout):
    done = fadeout(f"simulate {WEEKLY} --by 2d --method direct --runs 10")
    assert "died out by 2 days" in done.err


@pytest.mark.slow
def test_a_plan_names_its_nodes_and_says_whose_prevalence_it_gives(fadeout, tmp_path):
    model, plan = "karate --r0 4 --theory node", tmp_path / "plan.csv"
    report = " ".join(fadeout(f"control {model} --doses 5 --csv", plan).out.split())
    assert re.search(r"Vaccinate nodes (\d+, ){3}\d+ and \d+:", report)
    assert "prevalence among all 34" in report
    report = " ".join(fadeout(f"predict {model} --treatment", plan).out.split())
    assert "of the 29 unvaccinated" in report
