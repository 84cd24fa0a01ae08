"""Networks to start from: those of the papers, and the built-in real ones."""

from dataclasses import dataclass

from numeric.jobs.requests import ModelRequest


@dataclass(frozen=True)
class Preset:
    title: str
    settings: ModelRequest


def _preset(title: str, network: str, r0: float, model: str | None = None) -> Preset:
    return Preset(title, ModelRequest(network=network, r0=r0, model=model))


PRESETS = (
    _preset("Two degrees (2016, Fig. 1a)", "bimodal:n=300,low=5,high=50,fraction=0.1", 2.75),
    _preset("Poisson (2016, Fig. 1c)", "poisson:n=350,mean=16", 1.6),
    _preset("Power law (2016, Fig. 1d)", "powerlaw:n=600,gamma=2.5,kmin=10,kmax=300", 2),
    _preset("Weighted hubs (2017, Fig. 2a)", "ba:n=500,m=7,max_weight=10", 1.88),
    _preset(
        "Assortative (2017, Fig. 2c)", "bimodal:n=500,low=5,high=50,fraction=0.1,mixing=0.23", 2.8
    ),
    _preset(
        "Disassortative (2017, Fig. 2d)",
        "bimodal:n=400,low=5,high=50,fraction=0.1,mixing=-0.26",
        1.9,
    ),
    _preset("Pair model (Lindley et al.)", "er:n=10000,edges=100000", 1.03, "pair"),
    _preset("Multigraph (Holme, Fig. 1)", "holme:n=200,gamma=2.5", 4),
    _preset("Well mixed", "mixed:n=200", 2),
    _preset("Zachary's karate club", "karate", 3),
    _preset("Florentine families", "florentine", 4),
    _preset("Les Misérables", "lesmis", 3),
)
