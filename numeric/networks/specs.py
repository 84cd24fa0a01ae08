"""The table of network specs, such as `ba:n=500,m=7`, and their text form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Literal

from numeric.networks import distributions, generators, multigraph
from numeric.networks.limits import MAX_DEGREE, MAX_EDGES, MAX_NODES, MAX_POPULATION, MAX_WEIGHT
from numeric.networks.network import Population, WellMixed
from numeric.runtime.errors import InputError
from symbolic.errors import nearest_name


@dataclass(frozen=True)
class Parameter:
    """A numeric parameter of a spec, from `minimum` to `maximum` inclusive.

    `default` prefills the app's form. A spec may omit the parameter only if it is `optional`, when
    it takes the default, or if it is `same_as` another, whose value it then takes.
    """

    name: str
    type: type[int] | type[float]
    minimum: float
    maximum: float
    default: float
    help: str
    optional: bool = False
    same_as: str | None = None


@dataclass(frozen=True)
class SpecKind:
    """A kind of spec, such as `ba`. `build` takes the parameters, and `seed` if `random`."""

    name: str
    description: str
    family: Literal["mixed", "distribution", "graph"]
    build: Callable[..., Population]
    parameters: tuple[Parameter, ...] = ()
    random: bool = False

    @property
    def example(self) -> str:
        return format_spec(Spec(self, {each.name: each.default for each in self.parameters}))


@dataclass(frozen=True)
class Spec:
    """A kind with a value in range for each of its parameters."""

    kind: SpecKind
    values: Mapping[str, float]

    def build(self, *, seed: int = 0) -> Population:
        population = self.kind.build(**self.values, **({"seed": seed} if self.kind.random else {}))
        return replace(population, name=format_spec(self))


def _people(default: int) -> Parameter:
    return Parameter("n", int, 2, MAX_POPULATION, default, "number of people")


def _nodes(default: int) -> Parameter:
    return Parameter("n", int, 2, MAX_NODES, default, "number of nodes")


def _named(name: str, description: str) -> SpecKind:
    return SpecKind(name, description, "graph", partial(generators.named_graph, name))


_KINDS = (
    SpecKind(
        "mixed",
        "well-mixed population",
        "mixed",
        lambda n: WellMixed(name="mixed", nodes=n),
        (replace(_people(200), minimum=1),),
    ),
    SpecKind(
        "bimodal",
        "two degrees, low and high",
        "distribution",
        distributions.bimodal,
        (
            _people(300),
            Parameter("low", int, 0, MAX_DEGREE, 5, "the low degree"),
            Parameter("high", int, 1, MAX_DEGREE, 50, "the high degree"),
            Parameter("fraction", float, 0, 1, 0.1, "share of people with the high degree"),
            Parameter("mixing", float, -1, 1, 0, "degree correlation w", optional=True),
        ),
    ),
    SpecKind(
        "powerlaw",
        "degrees kmin..kmax with shares proportional to k^-gamma",
        "distribution",
        distributions.powerlaw,
        (
            _people(600),
            Parameter("gamma", float, 0, 100, 2.5, "exponent"),
            Parameter("kmin", int, 1, MAX_DEGREE, 10, "lowest degree"),
            Parameter("kmax", int, 1, MAX_DEGREE, 300, "highest degree"),
        ),
    ),
    SpecKind(
        "poisson",
        "Poisson degrees",
        "distribution",
        distributions.poisson,
        (_people(350), Parameter("mean", float, 1e-6, MAX_DEGREE, 16, "mean degree")),
    ),
    SpecKind(
        "regular",
        "one degree for everyone",
        "distribution",
        distributions.regular,
        (_people(500), Parameter("degree", int, 1, MAX_DEGREE, 6, "everyone's degree")),
    ),
    SpecKind(
        "er",
        "Erdos-Renyi random graph with an exact number of edges",
        "graph",
        generators.erdos_renyi,
        (
            _nodes(10_000),
            Parameter("edges", int, 1, MAX_EDGES, 100_000, "number of edges", same_as="n"),
        ),
        random=True,
    ),
    SpecKind(
        "ba",
        "Barabasi-Albert random graph, grown by preferential attachment",
        "graph",
        generators.barabasi_albert,
        (
            _nodes(500),
            Parameter("m", int, 1, MAX_NODES, 7, "edges that each new node brings"),
            Parameter("max_weight", int, 1, MAX_WEIGHT, 1, "largest whole weight", optional=True),
        ),
        random=True,
    ),
    SpecKind(
        "holme",
        "power-law multigraph with degrees 1..n, and added triangles",
        "graph",
        multigraph.power_law_multigraph,
        (
            _nodes(200),
            Parameter("gamma", float, 1, 100, 2.5, "exponent"),
            Parameter("eta", float, 0, 10, 0, "triangles added for each edge", optional=True),
        ),
        random=True,
    ),
    SpecKind(
        "school",
        "classes of pupils, with random contacts within and between them",
        "graph",
        generators.school,
        (
            Parameter("classes", int, 1, 26, 6, "number of classes"),
            Parameter("size", int, 2, 100, 25, "pupils in each"),
            Parameter(
                "within", float, 0, 99, 5, "a pupil's mean contacts in the class", optional=True
            ),
            Parameter("between", float, 0, 2500, 0.5, "and with other classes", optional=True),
        ),
        random=True,
    ),
    SpecKind("complete", "every pair is joined", "graph", generators.complete, (_nodes(200),)),
    SpecKind("star", "one hub and n - 1 leaves", "graph", generators.star, (_nodes(201),)),
    _named("karate", "Zachary's karate club"),
    _named("florentine", "marriages between Florentine families"),
    _named("lesmis", "characters who appear together in Les Miserables"),
)
SPECS: Mapping[str, SpecKind] = {kind.name: kind for kind in _KINDS}


def parse_spec(text: str) -> Spec:
    """Read `name` or `name:key=value,...`. Case and spaces around the parts do not matter."""
    name, _, settings = text.partition(":")
    kind = _kind(name.strip().lower())
    values: dict[str, str] = {}
    for setting in filter(str.strip, settings.split(",")):
        key, equals, value = (part.strip() for part in setting.partition("="))
        key = key.lower()
        if not equals:
            raise InputError(
                f"{kind.name}: {setting.strip()!r} is not key=value; write as in {kind.example}"
            )
        if key in values:
            raise InputError(f"{kind.name}: {key!r} is given twice")
        values[key] = value
    return make_spec(kind.name, values)


def make_spec(name: str, values: Mapping[str, str | float]) -> Spec:
    """Check the values of a form or of one point in a sweep, given as text or numbers."""
    kind = _kind(name)
    keys = [parameter.name for parameter in kind.parameters]
    for key in values:
        if key not in keys:
            takes = ", ".join(keys) or "no parameters"
            raise InputError(
                f"{name}: unknown key {key!r}; {name} takes {takes}{nearest_name(key, keys)}"
            )
    copied = {
        p.name: values[p.same_as] for p in kind.parameters if p.same_as and p.same_as in values
    }
    values = {**copied, **values}
    missing = [p.name for p in kind.parameters if p.name not in values and not p.optional]
    if missing:
        raise InputError(f"{name}: missing {', '.join(missing)}; write as in {kind.example}")
    return Spec(
        kind,
        {p.name: _number(name, p, str(values.get(p.name, p.default))) for p in kind.parameters},
    )


def format_spec(spec: Spec) -> str:
    """The text that `parse_spec` reads back to the same spec."""
    settings = ",".join(
        f"{parameter.name}={str(spec.values[parameter.name]).removesuffix('.0')}"
        for parameter in spec.kind.parameters
        if not (parameter.optional and spec.values[parameter.name] == parameter.default)
    )
    return f"{spec.kind.name}:{settings}" if settings else spec.kind.name


def _kind(name: str) -> SpecKind:
    if name not in SPECS:
        hint = nearest_name(name, SPECS) or f"; the specs are {', '.join(SPECS)}"
        raise InputError(f"unknown network spec {name!r}{hint}")
    return SPECS[name]


def _number(name: str, parameter: Parameter, text: str) -> float:
    whole = parameter.type is int
    try:
        # Decimal keeps 1e15 exact, and compares 1e999999 without expanding it.
        value = Decimal(text)
        in_range = Decimal(str(parameter.minimum)) <= value <= Decimal(str(parameter.maximum))
        if in_range and (not whole or value == value.to_integral_value()):
            return parameter.type(value)
    except InvalidOperation:
        pass
    raise InputError(
        f"{name}: {parameter.name} must be a {'whole ' if whole else ''}number "
        f"from {parameter.minimum:,} to {parameter.maximum:,}, not {text!r}"
    )
