"""What an estimator has to say about its answer. Code tests the kind, and never the words."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Weight(Enum):
    """The last two say that the truth may lie beyond one end of the range, which is dropped."""

    NOTE = auto()
    WARNING = auto()
    MAY_BE_LOWER = auto()
    MAY_BE_HIGHER = auto()


_NOTE, _WARNING, _LOWER, _HIGHER = Weight


class Kind(Enum):
    """Call a member with the values of its words' fields, to make a `Doubt`."""

    LEFT_OUT = _NOTE, "Not used: {estimator}, as {reason}."
    NOTHING_TO_SPLIT = (
        _WARNING,
        "The infection never settles in a state that splitting can follow: the runs were direct.",
    )
    NOT_TILTED = _NOTE, "Plain splitting was used, and not tilted rates, because {}."
    TILT_WITHDRAWN = (
        _WARNING,
        "The mean time may be too long. It was measured with tilted rates, which were then given "
        "up because {}. Check it with simulate --method splitting.",
    )
    ROUNDED = _NOTE, "{rounding}"

    RICCATI = _NOTE, "The time is node-level theory. Its prefactor comes from the {prefactor}."
    PERIODIC = _NOTE, "The {asked} is node-level theory, from the optimal path through the cycle."
    EDGE_PREFACTOR = (
        _NOTE,
        "The time is edge-level theory. Its prefactor is not derived at that level: it is the node "
        "level's, rescaled, and shifted so as to be exact on a complete graph.",
    )
    EDGE_LOWERED = (
        _NOTE,
        "ln T is lowered by {excess:.1f}, that theory's usual excess on graphs like this one.",
    )
    ROUGH_PATH = (
        _WARNING,
        "The edge-level path is only approximate, as where a hub infects its leaves much faster "
        "than they recover. Its action has settled to about {:.2g}, and the range allows for that.",
    )
    BELOW_PAIR_THRESHOLD = (
        _NOTE,
        "With the correlation of neighbours there is no endemic state. The time given is that at "
        "threshold, which is an upper bound.",
    )
    DIFFUSION = _NOTE, "The {asked} is that of a diffusion along the slowest mode."
    AMPLITUDE = (
        _NOTE,
        "The {asked} is that of a diffusion in the amplitude of the epidemic's oscillation.",
    )
    BRANCHING = _NOTE, "The {asked} is that of independent lineages in the mean-field epidemic."
    STEADY_RATE = _NOTE, "The chance takes extinction to come at a steady rate after {}."
    TAKE_OFF = _NOTE, "From this start the infection takes off with a chance of about {:.2g}."
    NOT_RARE = (
        _LOWER,
        "The action is below {:g}: extinction is not rare here. The formula diverges at threshold, "
        "and is only an upper bound.",
    )
    SEASONS_LEFT_OUT = (
        _LOWER,
        "This is the time at the mean rates. Seasons deepen the troughs, and can make it far "
        "shorter; simulate measures by how much.",
    )
    SEPARATE_PARTS = (
        _LOWER,
        "Separate parts of the network can each hold the infection (the second mode has R0 = "
        "{:.3g}). Theory clears them together; if they seldom reinfect each other they die out in "
        "turn, and far sooner. Check by simulation.",
    )
    SEVERAL_STRAINS = (
        _LOWER,
        "Several strains can each keep the infection going. Theory follows the fittest, which a "
        "run may never see, or may lose to another. Check by simulation.",
    )
    IN_SERIES = (
        _LOWER,
        "Some endemic components infect others. Their waits are added, which assumes that one "
        "downstream is reinfected promptly; if that is rare, the time is too long.",
    )
    UNSURE_TAKE_OFF = (
        _LOWER,
        "Theory's time is that from the endemic state, and it cannot tell how often this start "
        "gets there. Check by simulation.",
    )
    TROUGH = (
        _LOWER,
        "From this start the infection passes through a trough of {trough} infected, where runs "
        "can die out. Theory's time is that from the endemic state, which is --start endemic.",
    )
    EARLY_END = (
        _HIGHER,
        "The infection can also die out before it settles, with a chance that theory cannot give. "
        "This chance is only a lower bound.",
    )
    FEW_IN_STATE = (
        _WARNING,
        "The slow state {state} holds only {count:.2g} on average, while theory takes all numbers "
        "to be large. Its range is wider for that.",
    )
    FEW_CAUSED = (
        _WARNING,
        "Long-lasting cases cause only {:.2g} others at a time, while theory takes all numbers to "
        "be large. Its range is wider for that.",
    )

    FEW_EXTINCTIONS = _WARNING, "With fewer than 30 extinctions, the error is itself uncertain."
    MOST_RUNS = _WARNING, "The precision was not reached in {:,} runs."
    CUT_OFF = (
        _WARNING,
        "{censored:,} of {runs:,} runs were cut off. The mean assumes that the rate of extinction "
        "stays as it was in the second half of the time allowed.",
    )
    ONLY_BOUND = _HIGHER, "Runs were cut off too soon to tell the mean, so there is only a bound."
    LONG_RUNS_UNSEEN = (
        _HIGHER,
        "Too few runs reached the endemic state or a slow one, and those last far longer. The true "
        "mean may be far above this one, whatever its error.",
    )
    RARE_TAKE_OFF = (
        _HIGHER,
        "Only about {:.1g} of runs take off, and those last far longer. Too few were seen, so the "
        "true mean may be far above this one, whatever its error.",
    )
    BURSTS = (
        _LOWER,
        "The flux into extinction comes in rare bursts, so the time may be too high by more than "
        "its error.",
    )
    RARE_BURSTS = (
        _HIGHER,
        "The flux into extinction comes in rare bursts, so the chance may be too low by more than "
        "its error.",
    )
    MIXED_WAITS = (
        _HIGHER,
        "Some stay in a state for good, and their number differs from run to run. Rare runs with "
        "few of them can last far longer, so the true mean may be far above this one.",
    )
    MIXED_CHANCES = (
        _LOWER,
        "Some stay in a state for good, and their number differs from run to run. The rate of "
        "extinction then keeps falling, so the chance or the share may be far smaller.",
    )
    UNSETTLED = (
        _LOWER,
        "Splitting may not have settled: its rate drifts, or parts or strains can die out in turn, "
        "which it cannot follow through a timeline. The time may be far too long.",
    )
    UNSETTLED_CHANCE = (
        _HIGHER,
        "Splitting may not have settled: its rate drifts, or parts or strains can die out in turn, "
        "which it cannot follow through a timeline. The chance or the share may be far too small.",
    )
    EXPONENTIAL_WAIT = (
        _NOTE,
        "Quantiles and the survival curve take the wait after settling as exponential.",
    )
    PARTS = (
        _NOTE,
        "The network has {} parts that each hold the infection for long, and seldom or never "
        "infect each other. Each was simulated alone, and their rates of clearing and of "
        "reinfection were joined in a Markov chain.",
    )
    STRAINS = (
        _NOTE,
        "The disease has {} strains that each last for long. Each was simulated alone, and their "
        "rates of dying out and of replacing each other were joined in a Markov chain.",
    )

    def __init__(self, weight: Weight, words: str) -> None:
        self.weight, self.words = weight, words

    def __call__(self, *values: Any, **named: Any) -> "Doubt":
        return Doubt(self, values, tuple(named.items()))


@dataclass(frozen=True)
class Doubt:
    kind: Kind
    values: tuple[Any, ...]
    named: tuple[tuple[str, Any], ...]

    def __str__(self) -> str:
        return self.kind.words.format(*self.values, **dict(self.named))
