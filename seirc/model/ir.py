"""The checked model. Indices stay as written; `flatten` gives the same types without them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, wraps
from itertools import product
from typing import Literal, TypeVar

from seirc.diagnostics import Diagnostic, Source, Span
from seirc.model.expressions import Expr, Index, Kind, Ref, Variable

T = TypeVar("T")


def cell_name(name: str, labels: Sequence[str]) -> str:
    """`S[young]`, `E[young,1]`, or the bare name where there are no labels."""
    return f"{name}[{','.join(labels)}]" if labels else name


def family_of(cell: str) -> str:
    """`S` for `S[young]` and for `S`."""
    return cell.partition("[")[0]


@dataclass(frozen=True)
class Declaration:
    """A compartment, a parameter or a `let`, with one variable for each of its indices.

    `value` is a `Table`, or one expression for all cells, which may use the variables.

    - Of a compartment it is the initial value. Compartments in it stand for their initial values.
    - Of a parameter it is the default, or None. It is worked out once, at the start of a run, and may
      use other parameters and constant lets. The algebra still treats the parameter as a symbol.
    - Of a let it holds at every moment.
    """

    name: str
    kind: Kind
    variables: tuple[Variable, ...]
    value: Expr | None
    description: str
    span: Span
    low: Fraction | None = Fraction(0)  # the range, ends included; None is infinite
    high: Fraction | None = None

    @property
    def indices(self) -> tuple[Index, ...]:
        return tuple(variable.index for variable in self.variables)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(variable.index.labels) for variable in self.variables)

    @property
    def cells(self) -> list[str]:
        labels = product(*(variable.index.labels for variable in self.variables))
        return [cell_name(self.name, each) for each in labels]


@dataclass(frozen=True)
class Party:
    """The `2 A` of `2 A + B -> C`."""

    compartment: Ref
    count: Fraction = Fraction(1)


@dataclass(frozen=True)
class Flow:
    """A flow, once for each value of its variables that the guard admits.

    `death[X in (S, I)]` gives two flows of one name, with `members` ("S",) and ("I",). A cell's name
    lists the members, then the labels: `death[S]`, `death[S,young]`.
    """

    name: str
    members: tuple[str, ...]
    variables: tuple[Variable, ...]
    guard: Expr | None
    sources: tuple[Party, ...]
    targets: tuple[Party, ...]
    rate: Expr
    description: str
    span: Span
    recovered: bool = False  # from `equation` statements; the compiler chose the name

    @property
    def changes(self) -> dict[str, Fraction]:
        """For a flow of a flat model: the net change in each compartment for one unit of flow."""
        net: dict[str, Fraction] = {}
        for sign, parties in ((-1, self.sources), (1, self.targets)):
            for party in parties:
                net[party.compartment.name] = net.get(party.compartment.name, 0) + sign * party.count
        return {name: change for name, change in net.items() if change}


@dataclass(frozen=True)
class Assignment:
    """`target = value`, once for each value of the variables that the guard admits."""

    target: Ref
    value: Expr
    span: Span
    variables: tuple[Variable, ...] = ()
    guard: Expr | None = None


@dataclass(frozen=True)
class Event:
    """`at start:`, `every period from start until end:` or `when condition:`.

    The times are constant expressions, worked out once from the parameters at the start of a run.
    `every` without `from` has `start` one period after the model's start. `end` is included.
    Events that fall together run in the order of the file, each reading what the last one left.
    """

    kind: Literal["at", "every", "when"]
    assignments: tuple[Assignment, ...]
    description: str
    span: Span
    start: Expr | None = None
    period: Expr | None = None
    end: Expr | None = None
    condition: Expr | None = None


@dataclass(frozen=True)
class Scenario:
    """Other values for parameters and initial values. They replace the declared ones as written."""

    name: str
    assignments: tuple[Assignment, ...]
    description: str
    span: Span


@dataclass(frozen=True)
class Identity:
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Approximation:
    left: Expr
    value: Fraction
    unit: Fraction  # of the last digit written


@dataclass(frozen=True)
class StabilityStatement:
    kind: str  # stable, unstable or globally_stable
    point: str  # dfe or endemic
    condition: Expr | None


@dataclass(frozen=True)
class Claim:
    label: str
    statement: Identity | Approximation | StabilityStatement
    where: tuple[Assignment, ...]
    text: str  # the statement as written, with its `where`
    span: Span


@dataclass(frozen=True)
class Choice:
    """An `infected` or `new` statement: the names of the cells that it lists."""

    cells: tuple[str, ...]
    span: Span


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    name: str
    title: str
    citations: tuple[str, ...]
    start: Fraction
    end: Fraction
    time_unit: str  # as written, or ""
    indices: tuple[Index, ...]
    compartments: tuple[Declaration, ...]
    parameters: tuple[Declaration, ...]
    lets: tuple[Declaration, ...]
    flows: tuple[Flow, ...]
    events: tuple[Event, ...]
    scenarios: tuple[Scenario, ...]
    claims: tuple[Claim, ...]
    infected: Choice | None
    new_infections: Choice | None
    dfe: tuple[Assignment, ...]  # compartments in the values stand for their initial values
    source: Source
    scenario: str | None = None  # the one that has been applied to the declared values
    warnings: tuple[Diagnostic, ...] = ()
    flat: bool = False  # made by `flatten`

    @cached_property
    def declarations(self) -> dict[str, Declaration]:
        return {each.name: each for each in (*self.compartments, *self.parameters, *self.lets)}

    def __repr__(self) -> str:
        return f"<model {self.name}: {len(self.compartments)} compartments, {len(self.flows)} flows>"


def once_per_model(compute: Callable[[Model], T]) -> Callable[[Model], T]:
    """Keep a function's result with the model, which never changes, for as long as the model lives."""
    key = f"{compute.__module__}.{compute.__name__}"

    @wraps(compute)
    def cached(model: Model) -> T:
        if key not in vars(model):
            vars(model)[key] = compute(model)
        result: T = vars(model)[key]
        return result

    return cached
