import pytest

SMALL = "star:n=5 --r0 12"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "words"),
    [
        ("--doses 1", "Vaccinate node 0:"),
        ("--doses 0", "Vaccinate no one"),
        ("--cut 2", "Give up 2 contacts"),
        ("--cut 0.5", "Give up 0 contacts"),
        ("--target-time 20", "Least budget"),
        ("--target-time 1e9", "No treatment is needed"),
    ],
)
def test_each_plan_is_shown_saved_read_back_and_verified(fadeout, tmp_path, question, words):
    plan = tmp_path / "plan.csv"
    assert words in fadeout(f"control {SMALL} {question} --csv", plan).out
    control = fadeout(f"control {SMALL} {question} --verify --json").json
    exact = fadeout(f"exact {SMALL} --json --treatment", plan).json
    assert exact["log_time"] == pytest.approx(control["log_time"])
    assert exact["beta"] == control["beta"]
    assert control["measured"]["best"]["log_time"] == pytest.approx(exact["log_time"], abs=0.4)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "give --budget"),
        ("--doses 1 --cut 1", "--doses and --cut exclude each other"),
        ("--target-time -1", "not negative"),
        ("--doses 1 --cost per-node", "--cost is for treatment"),
    ],
)
def test_bad_flags_are_refused_before_the_network_is_read(fadeout, flags, words):
    run = fadeout(f"control no-such-file --r0 2 {flags}")
    assert (run.code, words in run.err) == (2, True)


@pytest.mark.slow
def test_doses_can_be_swept(fadeout):
    rows = fadeout("sweep control mixed:n=30 --r0 3 --vary doses=0,5,10 --jobs 1 --json").json[
        "rows"
    ]
    assert [row["r0_treated"] for row in rows] == pytest.approx([3, 2.5, 2])
