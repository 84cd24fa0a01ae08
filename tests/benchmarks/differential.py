"""How often each estimator's range holds the master equation's answer, on random small questions.

The arguments are the number of questions and the first seed. Further ones choose the ways of
answering by a word of their names, `timelines` gives each model one, and `rare` a long time.
Each answer that is off, or missing, is listed as it comes.
"""

import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tests import differential
from tests.benchmarks.measure import report
from tests.differential import Answer, draw_case

QUESTIONS = 500
LONGEST_SIMULATION = 60  # seconds of one core, after which it counts as no answer
CRASH, TIMELINES, RARE = "CRASH", "timelines", "rare"
COMMANDS = "predict", "simulate"


def simulated(case):
    started = time.process_time()

    def progress(*_):
        if time.process_time() - started > LONGEST_SIMULATION:
            raise KeyboardInterrupt

    return differential.simulated(case, progress)


WAYS = {
    **{
        each.name: partial(differential.forced, estimator=each) for each in differential.APPROXIMATE
    },
    "predict": differential.predicted,
    differential.WITHOUT_EXACT: differential.predicted_without_exact,
    "simulate": simulated,
}


def answers_to(seed, ways, with_timeline, rare):
    case, answers = draw_case(seed, with_timeline, rare), []
    for way in ways:
        try:
            answers += WAYS[way](case)
        except Exception:
            answers.append(
                Answer(way, "time", case.log_time, remark=f"{CRASH} {traceback.format_exc()}")
            )
    for each in answers:
        missing = each.way in COMMANDS and not each.two_sided
        if (each.value is not None and each.is_off) or missing or each.remark.startswith(CRASH):
            print(f"seed {seed}: {case.name}\n    {each}", file=sys.stderr, flush=True)
    return answers


def report_way(way, answers):
    """The mean times, the chances and the shares count together."""
    given = [each for each in answers if each.value is not None]
    widths = [each.high - each.low for each in given if each.two_sided]
    times = sum(each.asked == "time" for each in given)
    counts = f"{times} times and {len(given) - times} chances or shares"
    print(f"{way}: {counts}, median width {np.median(widths or [np.nan]):.2f}")
    if given:
        holding = 100 * np.mean([each.covers for each in given])
        report("  % of ranges that hold", holding, at_least=93)
        report("  % off", 100 * np.mean([each.is_off for each in given]), at_most=1)
    report("  crashes", sum(each.remark.startswith(CRASH) for each in answers), at_most=0)
    two_sided = 100 * len(widths) / len(answers)
    if way in COMMANDS:
        report("  % of questions with a two-sided range", two_sided, at_least=98)
    else:
        print(f"       two-sided in {len(widths)} answers, {two_sided:.1f}% of the questions")


def main():
    count, first = (*map(int, sys.argv[1:3]), *(QUESTIONS, 0)[len(sys.argv[1:3]) :])
    kinds = {"with_timeline": TIMELINES in sys.argv, "rare": RARE in sys.argv}
    words = [word for word in sys.argv[3:] if word not in (TIMELINES, RARE)]
    ways = [way for way in WAYS if any(word in way for word in words or [""])]
    with ProcessPoolExecutor() as pool:
        lists = pool.map(partial(answers_to, ways=ways, **kinds), range(first, first + count))
        answers = [each for found in lists for each in found]
    for way in (way for way in ways if any(each.way == way for each in answers)):
        report_way(way, [each for each in answers if each.way == way])


if __name__ == "__main__":
    main()
