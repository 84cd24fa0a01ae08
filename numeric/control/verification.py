"""Measure by simulation what a treatment plan achieves."""

from dataclasses import replace

from numeric.control.allocation import Control
from numeric.prediction.simulation import Simulation, simulate
from numeric.runtime.errors import FadeoutError
from numeric.runtime.progress import Progress, silent


def verified(
    control: Control,
    *,
    precision: float = 0.1,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Control:
    """Add the measured times of the best, the uniform and no treatment, the quickest first."""
    plans = {
        "best": control.best,
        "uniform": control.baselines["uniform"],
        "untreated": control.untreated,
    }
    measured: dict[str, Simulation] = {}
    warnings, partial = list(control.warnings), False
    for name, outcome in plans.items():

        def report(stage: str, done: float | None, name: str = name) -> None:
            progress(f"{name.capitalize()}: {stage}", done)

        model = replace(control.model, treatment=outcome.rates)
        try:
            measured[name] = simulate(
                model, precision=precision, seed=seed, theory=False, jobs=jobs, progress=report
            )
        except FadeoutError as error:
            warnings.append(f"The {name} plan could not be simulated: {error}.")
            continue
        warnings += [each for each in measured[name].warnings if each not in warnings]
        if partial := measured[name].partial:
            break
    simulated = [note for run in measured.values() for note in run.setting.model.notes]
    notes = dict.fromkeys([*control.notes, *simulated])
    return replace(
        control, measured=measured, partial=partial, notes=tuple(notes), warnings=tuple(warnings)
    )
