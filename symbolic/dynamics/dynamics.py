"""A compartment model of a disease."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from symbolic.dynamics.births import with_replacement
from symbolic.dynamics.doubts import POPULATION, doubts
from symbolic.dynamics.expressions import Expression, Tree, numeric_function
from symbolic.dynamics.mistakes import ALREADY_SCALED, refuse_mistakes
from symbolic.dynamics.mistakes import MOST_STATES as MOST_STATES
from symbolic.dynamics.text import (
    CYCLE,
    FLAG_PARAMETERS,
    PI,
    TIME,
    Arrow,
    Default,
    Pulse,
    Statement,
    Statements,
    WrittenArrow,
    on_line,
    parse_lines,
    states_named,
)
from symbolic.errors import InputError, nearest_name

SPONTANEOUS = -1  # in place of a state's index, for an arrow without `by`


TYPED = "the typed disease"  # the name of one that is neither built in nor read from a file


class Shape(NamedTuple):
    """Dynamics without names or rates. States are numbered from the susceptible one, 0.

    Arrow a leads from `sources[a]` to `targets[a]`, and `bys[a]` is a state or `SPONTANEOUS`.
    Kernels are derived and cached by shape, and take the arrows' rates as arguments.
    """

    states: int
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    bys: tuple[int, ...]


@dataclass(frozen=True, repr=False)
class Dynamics:
    """A disease: its states, and the arrows along which an individual moves between them.

    The first state named is the susceptible one. Extinction is when no one is in an infected state.
    Unless a line `infected: A, B` lists those, a state is infected if it follows `by`, or leads to
    such a state by arrows without `by` other than `imports`.

    Parameters
    ----------
    text : str
        One statement a line, or several with `;` between. `A -> B: rate` moves each A to B at
        that rate, per unit of time. `A -> B by C: rate` multiplies it by the weight of the A's
        neighbours in state C. A and C may be lists with commas, A may be `*` for every other
        state, and `name:` may stand before an arrow. `name = value` is a parameter's default.
        A rate is arithmetic on numbers and parameters; `build_model` sets `beta` and `alpha`.
        It may use the time `t`, which starts again after `cycle` if that is set. `A -> B at 0
        every 6 times 4: chance` is a pulse, and `S -> I: rate` brings cases from outside.
    name : str
        What results and errors call it.

    Raises
    ------
    InputError
        For a mistake, with its line.

    Examples
    --------
    >>> seis = Dynamics("S -> E by I: beta; E -> I: onset; I -> S: alpha; onset = 2")
    >>> seis.states, seis.infected, seis.parameters
    (('S', 'E', 'I'), ('E', 'I'), ('beta', 'alpha', 'onset'))
    """

    text: str = field(compare=False)
    name: str = field(default=TYPED, compare=False)
    statements: Statements = field(init=False, compare=False)
    states: tuple[str, ...] = field(init=False)
    infected: tuple[str, ...] = field(init=False)
    notes: tuple[str, ...] = field(init=False, compare=False)
    arrows: tuple[Arrow, ...] = field(init=False)
    defaults: tuple[Default, ...] = field(init=False)
    pulses: tuple[Pulse, ...] = field(init=False)

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise InputError(f"dynamics are written as text, not as {type(self.text).__name__}")
        parsed = parse_lines(self.text, self.name)
        written, notes = with_replacement(parsed.arrows, self.name)
        states = states_named([*written, *(pulse.move for pulse in parsed.pulses)])
        arrows = tuple(arrow for each in written for arrow in each.arrows(states))
        object.__setattr__(self, "statements", replace(parsed, arrows=written))
        object.__setattr__(self, "notes", notes)
        object.__setattr__(self, "states", states)
        object.__setattr__(self, "arrows", arrows)
        object.__setattr__(self, "defaults", tuple(parsed.defaults))
        object.__setattr__(self, "pulses", tuple(parsed.pulses))
        if parsed.infected:
            infected = tuple(state for state in states if state in parsed.infected.states)
        else:
            infected = self.leading_to({arrow.by for arrow in arrows if arrow.by})
        object.__setattr__(self, "infected", infected)
        refuse_mistakes(self)

    def __str__(self) -> str:
        return str(self.statements)

    def __repr__(self) -> str:
        return f"Dynamics({str(self)!r})"

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What is likely not meant as it is read, such as a misspelt state."""
        return doubts(self)

    @cached_property
    def divides_by_population(self) -> dict[str, Arrow]:
        """The names like N by which a contact rate is divided, each with the first such arrow."""
        return {
            name: arrow
            for arrow in reversed(self.arrows)
            for name in self.used_by(self.divisors(arrow))
            if arrow.by and POPULATION.fullmatch(name)
        }

    @cached_property
    def infectious(self) -> tuple[str, ...]:
        """The states that follow a `by`, the infected ones first. Runs start in the first."""
        acting = dict.fromkeys(arrow.by for arrow in self.arrows if arrow.by)
        return tuple(sorted(acting, key=lambda state: state not in self.infected))

    @cached_property
    def infections(self) -> tuple[Arrow, ...]:
        """The arrows that make new cases, but for `imports`."""
        infected, arrows = self.infected, (a for a in self.arrows if a not in self.imports)
        return tuple(a for a in arrows if a.source not in infected and a.target in infected)

    @cached_property
    def imports(self) -> tuple[Arrow, ...]:
        """The arrows by which those who were never infected become cases with no contact."""
        cases = self._cases(self.arrows)
        healthy = [a for a in (*self.arrows, *self.pulse_moves) if a.target not in cases]
        never_infected = self.routes_from(self.states[0], among=healthy) if self.states else {}
        entering = [a for a in self.arrows if not a.by and a.target in cases]
        first = [a for a in entering if a.source in never_infected]
        # From the recovered, such an arrow is a relapse, unless it has the rate of an import.
        rates, targets = [a.rate for a in first], {a.target for a in first}
        names = {name for rate in rates for name in rate.names} - {*FLAG_PARAMETERS, TIME, PI}
        alike = [
            a
            for a in entering
            if a.target in targets and (a.rate in rates or names.intersection(a.rate.names))
        ]
        cases = self._cases([a for a in self.arrows if a not in alike])
        return tuple(a for a in entering if a in first or (a in alike and a.source not in cases))

    def _cases(self, arrows: Sequence[Arrow]) -> set[str]:
        """Those declared, or else the infectious states and those between infection and them."""
        if declared := self.statements.infected:
            return set(declared.states)
        onward = [arrow for arrow in arrows if arrow.target != self.states[0]]
        reach = {state: set(self.routes_from(state, among=onward)) for state in self.states}
        acting = {arrow.by for arrow in arrows if arrow.by}
        entries = {arrow.target for arrow in onward if arrow.by}
        return acting | {s for entry in entries for s in reach[entry] if acting & reach[s]}

    @cached_property
    def pulse_moves(self) -> tuple[Arrow, ...]:
        """One for each pulse and source. Their rates are chances."""
        return tuple(arrow for pulse in self.pulses for arrow in pulse.move.arrows(self.states))

    @cached_property
    def expressions(self) -> list[tuple[Statement, Expression]]:
        """Every rate, chance and time of a pulse, with its statement."""
        timings = [(pulse, part) for pulse in self.pulses for part in pulse.timing.values()]
        return [*((a, a.rate) for a in (*self.arrows, *self.pulse_moves)), *timings]

    def uses_time(self, given: Collection[str] = ()) -> bool:
        """Whether `t` is used, and is the time: neither a default nor one of `given` defines it."""
        defined = {*given, *(each.name for each in self.defaults)}
        return TIME not in defined and TIME in self.in_effect(given)

    def of_time(self, given: Collection[str], scheduled: Collection[str] = ()) -> set[str]:
        """The time, the `scheduled` parameters, and those whose defaults depend on either."""
        names = {*scheduled, *[TIME] * self.uses_time(given)}
        defaults = (each for each in self.defaults if each.name not in given)
        return names | {d.name for d in defaults if names & {*self.used_by([d.value], given)}}

    def written_out(self, expression: Expression, given: Collection[str] = ()) -> Expression:
        """With the defaults of the names that are not `given` put in. They must have no loop."""
        trees: dict[Tree, Tree] = {
            each.name: self.written_out(each.value, given).tree
            for each in self.defaults
            if each.name in expression.names and each.name not in given
        }
        return expression.replacing(trees)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names on which the rates depend, after `beta` and `alpha`."""
        has_cycle = self.uses_time() and any(each.name == CYCLE for each in self.defaults)
        return tuple(dict.fromkeys([*FLAG_PARAMETERS, *self.in_effect(), *[CYCLE] * has_cycle]))

    @cached_property
    def shape(self) -> Shape:
        index = self.states.index
        return Shape(
            len(self.states),
            tuple(index(arrow.source) for arrow in self.arrows),
            tuple(index(arrow.target) for arrow in self.arrows),
            tuple(index(arrow.by) if arrow.by else SPONTANEOUS for arrow in self.arrows),
        )

    def among(self, states: Sequence[str]) -> "Dynamics":
        """The arrows that involve only these states, for solvers. Its text stays the whole's."""
        kept = {None, *states}
        return self._with(
            arrows=tuple(a for a in self.arrows if {a.source, a.target, a.by} <= kept),
            states=tuple(states),
            infected=tuple(state for state in self.infected if state in kept),
        )

    def with_arrows(self, more: Sequence[Arrow]) -> "Dynamics":
        """With further arrows between its states, for solvers. Its text stays as it is."""
        return self._with(arrows=(*self.arrows, *more))

    def _with(self, **changes: Any) -> "Dynamics":
        changed = object.__new__(Dynamics)
        vars(changed).update({f.name: getattr(self, f.name) for f in fields(self)}, **changes)
        return changed

    def resolve(
        self,
        given: Mapping[str, Any],
        number: Callable[[float], Any] = float,
        function: Callable[..., Any] = numeric_function,
        also: Collection[str] = (),
    ) -> dict[str, Any]:
        """Every parameter's value: the one `given`, or else its default. The time's is 0.

        The defaults of `also` are found even if no rate uses them.
        """
        values, defaults = dict(given), {each.name: each for each in self.defaults}
        built_in = {TIME: 0.0, PI: math.pi}

        def require(names: Iterable[str], user: Statement, pending: tuple[str, ...]) -> None:
            for name in names:
                if name in values:
                    continue
                if name in pending:
                    raise self.mistake(user, f"the default of {name} depends on itself")
                if name not in defaults and name in built_in:
                    values[name] = number(built_in[name])
                    continue
                if name not in defaults:
                    raise self._undefined(user, name, [*given, *defaults])
                default = defaults[name]
                require(default.value.names, default, (*pending, name))
                values[name] = default.value.evaluate(values, number, function)

        for statement, expression in self.expressions:
            require(expression.names, statement, ())
        for name in defaults.keys() & {*also, *{CYCLE}.intersection(self.parameters)}:
            require([name], defaults[name], ())
        return values

    def check_arithmetic(self, values: Mapping[str, float]) -> None:
        """Refuse `values` at which a part of a rate is no finite number, whatever the rest is."""
        for arrow in self.arrows:
            if not arrow.rate.is_finite_at(values):
                used = [f"{name} = {values[name]:g}" for name in arrow.rate.names if name in values]
                where = f" at {', '.join(used)}" * bool(used)
                cause = "it divides by 0, overflows or takes a root of a negative number"
                raise self.mistake(
                    arrow, f"the rate {arrow.rate.text!r} has no value{where}: {cause}"
                )

    def in_effect(self, given: Collection[str] = ()) -> list[str]:
        """The parameters on which the rates depend, once those `given` have lost their defaults."""
        return self.used_by((expression for _, expression in self.expressions), given)

    def used_by(self, expressions: Iterable[Expression], given: Collection[str] = ()) -> list[str]:
        """The names in these, and in the defaults of those names that are not `given`."""
        defaults = {each.name: each.value.names for each in self.defaults if each.name not in given}
        names = list(dict.fromkeys(name for each in expressions for name in each.names))
        for name in names:
            names += [each for each in defaults.get(name, ()) if each not in names]
        return names

    def divisors(self, arrow: Arrow) -> list[Expression]:
        """What an arrow's rate is divided by, in itself or in the defaults that it uses."""
        names = self.used_by([arrow.rate])
        parts = [arrow.rate, *(each.value for each in self.defaults if each.name in names)]
        return [divisor for part in parts for divisor in part.divisors]

    def routes_from(
        self, state: str, *, contacts: bool = False, among: Sequence[Arrow] | None = None
    ) -> dict[str, list[Arrow]]:
        """The states that `state` leads to, each with the arrows that lead there.

        Only with `contacts` are `by` arrows followed. `among` replaces the disease's own arrows.
        """
        routes: dict[str, list[Arrow]] = {state: []}
        queue = [state]
        for reached in queue:
            for arrow in self.arrows if among is None else among:
                usable = contacts or not arrow.by
                if usable and arrow.source == reached and arrow.target not in routes:
                    routes[arrow.target] = [*routes[reached], arrow]
                    queue.append(arrow.target)
        return routes

    def leading_to(self, states: Collection[str]) -> tuple[str, ...]:
        """These states, and those from which arrows without `by` lead to one of them.

        Imports do not count.
        """
        found, arrows = set(states), [a for a in self.arrows if not a.by and a not in self.imports]
        while more := {a.source for a in arrows if a.target in found} - found:
            found |= more
        return tuple(state for state in self.states if state in found)

    def first_naming(self, state: str) -> WrittenArrow:
        written = *self.statements.arrows, *(pulse.move for pulse in self.pulses)
        return next(each for each in written if state in states_named([each]))

    def mistake(self, statement: Statement, cause: str) -> InputError:
        return InputError(on_line(self.name, statement.line, cause))

    def _undefined(self, user: Statement, name: str, known: Collection[str]) -> InputError:
        advice = f"add a line '{name} = VALUE', or give --set {name}=VALUE"
        if name in self.divides_by_population:
            return self.mistake(user, f"leave out the division by {name}, since {ALREADY_SCALED}")
        return self.mistake(user, f"{name!r} has no value: {advice}{nearest_name(name, known)}")
