"""Scenarios to start from: a planner's questions, and the networks of the papers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numeric.jobs.requests import ModelRequest, QuestionRequest


@dataclass(frozen=True)
class Example:
    """It opens on the `tab` that answers it. `inputs` fill each tab's own fields."""

    title: str
    about: str
    settings: ModelRequest
    tab: str = "path"
    inputs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def _asked(**flags: Any) -> QuestionRequest:
    """The flags as they are typed, so that a time may be text such as 10y."""
    return QuestionRequest(**flags)


EXAMPLES = (
    Example(
        "Measles in a town: how long until it dies out by itself?",
        "100,000 unvaccinated people, with more spread in winter. Gone in 5 years?",
        _asked(
            network="mixed:n=100000",
            dynamics="measles",
            set=("seasons=0.1",),
            r0=15.0,
            start="endemic",
            by="5y",
        ),
        inputs={"sweep": {"vary": "n=25000,50000,100000"}},
    ),
    Example(
        "Yaws in a village: how many rounds of treatment end it?",
        "1,000 people, 36% infected. A round every 6 months cures 80% of them. "
        "We want to be 90% sure that it is gone in 10 years.",
        _asked(network="mixed:n=1000", dynamics="yaws", prevalence=0.36, start="endemic", by="10y"),
        "control",
        {"sweep": {"job": "control", "vary": "coverage=0.7,0.8,0.9"}},
    ),
    Example(
        "An infection on a ward: will it clear in eight weeks?",
        "5 of 20 beds hold a carrier. Stays last 10 days; 1% of arrivals carry it.",
        _asked(network="mixed:n=20", dynamics="ward", r0=1.0, start="I=5", by="8w"),
        inputs={"sweep": {"vary": "r0=0.5:2:7"}},
    ),
    Example(
        "An infection in a school: which 5 pupils should be vaccinated?",
        "4 classes of 20, with made-up contacts. It lasts 3 weeks, and can come back.",
        _asked(
            network="school:classes=4,size=20", r0=1.8, alpha=1 / 3, unit="weeks", start="endemic"
        ),
        "control",
        {"control": {"goal": "give doses", "amount": "5"}, "sweep": {"vary": "r0=1.4:2:4"}},
    ),
)
OWN = Example(
    "Your own population and disease",
    "Give its size, or open a file of contacts.",
    ModelRequest(network="mixed:n=200", r0=2.0),
)


def _paper(title: str, network: str, r0: float, model: str | None = None) -> Example:
    return Example(
        title, f"{network}, R0 {r0:g}", ModelRequest(network=network, r0=r0, model=model)
    )


PAPERS = (
    _paper("Two degrees (2016, Fig. 1a)", "bimodal:n=300,low=5,high=50,fraction=0.1", 2.75),
    _paper("Poisson (2016, Fig. 1c)", "poisson:n=350,mean=16", 1.6),
    _paper("Power law (2016, Fig. 1d)", "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300", 2),
    _paper("Weighted hubs (2017, Fig. 2a)", "ba:n=500,m=7,max_weight=10", 1.88),
    _paper(
        "Assortative (2017, Fig. 2c)", "bimodal:n=500,low=5,high=50,fraction=0.1,mixing=0.23", 2.8
    ),
    _paper(
        "Disassortative (2017, Fig. 2d)",
        "bimodal:n=400,low=5,high=50,fraction=0.1,mixing=-0.26",
        1.9,
    ),
    _paper("Pair model (Lindley et al.)", "er:n=10000,edges=100000", 1.03, "pair"),
    _paper("Multigraph (Holme, Fig. 1)", "holme:n=200,gamma=2.5", 4),
    _paper("Well mixed", "mixed:n=200", 2),
    _paper("Zachary's karate club", "karate", 3),
    _paper("Florentine families", "florentine", 4),
    _paper("Les Misérables", "lesmis", 3),
)
