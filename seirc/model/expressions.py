"""Expression nodes of the IR. They are immutable, and compare and hash without their spans."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from seirc.diagnostics import Span

Kind = Literal["compartment", "parameter", "let"]

# `log` is natural. `min` and `max` take two or more arguments, the others one. The language's other
# functions (tan, ceil, mod, sinh, ...) are written with these by the time that they reach the IR.
FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "tanh", "asin", "acos", "atan", "abs", "floor", "min", "max")


@dataclass(frozen=True)
class Index:
    """A dimension. Its members are the integers from `first` up, one for each label.

    A numeric index `2..4` has `first` 2 and labels "2", "3", "4". A named one counts from 1.
    """

    name: str
    labels: tuple[str, ...]
    first: int = 1
    numeric: bool = False
    description: str = field(default="", compare=False)
    span: Span | None = field(default=None, compare=False, repr=False)

    @property
    def members(self) -> range:
        return range(self.first, self.first + len(self.labels))

    def label(self, member: int) -> str:
        return self.labels[member - self.first]

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True)
class Expr:
    span: Span | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Number(Expr):
    """An exact number. `text` is its spelling in the source, or "" where it was computed."""

    value: Fraction
    text: str = field(default="", compare=False)


@dataclass(frozen=True)
class Pi(Expr):
    pass


@dataclass(frozen=True)
class Time(Expr):
    pass


@dataclass(frozen=True)
class Ref(Expr):
    """A declared name. A subscript is an integer expression of variables, labels and numbers."""

    name: str
    kind: Kind
    subscripts: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Variable(Expr):
    """The `a` of `a in age`, both where it is bound and where it is used. Its value is a member."""

    name: str
    index: Index


@dataclass(frozen=True)
class Label(Expr):
    """A member of a named index, such as `young`."""

    index: Index
    member: int


@dataclass(frozen=True)
class Add(Expr):
    """`a - b` is `Add((a, Neg(b)))`."""

    terms: tuple[Expr, ...]


@dataclass(frozen=True)
class Neg(Expr):
    operand: Expr


@dataclass(frozen=True)
class Mul(Expr):
    factors: tuple[Expr, ...]


@dataclass(frozen=True)
class Div(Expr):
    numerator: Expr
    denominator: Expr


@dataclass(frozen=True)
class Pow(Expr):
    base: Expr
    exponent: Expr


@dataclass(frozen=True)
class Call(Expr):
    function: str  # one of FUNCTIONS
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Compare(Expr):
    """A condition, like `Logic`. Conditions and numbers never stand in for each other."""

    operator: str  # < <= > >= == !=
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Logic(Expr):
    operator: str  # "and" or "or" of two or more operands, or "not" of one
    operands: tuple[Expr, ...]


@dataclass(frozen=True)
class If(Expr):
    """Only the branch taken is evaluated: the other may divide by zero or run off an index."""

    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True)
class Sum(Expr):
    """`sum(b in age if guard, body)`. A guard reads only variables, labels and numbers."""

    variables: tuple[Variable, ...]
    guard: Expr | None
    body: Expr


@dataclass(frozen=True)
class Series(Expr):
    """A function of time given by data: linear or stepped, and constant beyond both ends."""

    file: str
    column: str
    step: bool
    times: tuple[float, ...] = field(repr=False, hash=False)  # strictly rising
    values: tuple[float, ...] = field(repr=False, hash=False)


@dataclass(frozen=True)
class Table(Expr):
    """The whole value of an indexed declaration, cell by cell, the last index running fastest."""

    cells: tuple[Expr, ...]


@dataclass(frozen=True)
class Quantity(Expr):
    """A result of the analysis. Only claims hold these.

    | function | arguments |
    |---|---|
    | R0 | none |
    | derivative | a compartment or a let |
    | dfe, endemic | an expression in the state |
    | charpoly | the coefficient's number, then compartments; `subject` is "dfe" or "endemic" |
    | peak, peak_time, final, total | none; `subject` is a name as `--show` takes it |
    """

    function: str
    arguments: tuple[Expr, ...] = ()
    subject: str = ""


_CHILD_FIELDS: dict[type[Expr], tuple[str, ...]] = {
    Ref: ("subscripts",),
    Add: ("terms",),
    Neg: ("operand",),
    Mul: ("factors",),
    Div: ("numerator", "denominator"),
    Pow: ("base", "exponent"),
    Call: ("arguments",),
    Compare: ("left", "right"),
    Logic: ("operands",),
    If: ("condition", "then", "otherwise"),
    Sum: ("guard", "body"),
    Table: ("cells",),
    Quantity: ("arguments",),
}


def number(value: int | Fraction, span: Span | None = None) -> Number:
    return Number(Fraction(value), span=span)


def children(node: Expr) -> list[Expr]:
    found: list[Expr] = []
    for name in _CHILD_FIELDS.get(type(node), ()):
        child = getattr(node, name)
        if isinstance(child, tuple):
            found.extend(child)
        elif child is not None:
            found.append(child)
    return found


def walk(node: Expr) -> Iterator[Expr]:
    """The node and everything beneath it, in reading order."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(children(current)))


def map_children(node: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """The same node, with `change` applied to each child."""
    changed = {}
    for name in _CHILD_FIELDS.get(type(node), ()):
        child = getattr(node, name)
        if child is not None:
            changed[name] = tuple(map(change, child)) if isinstance(child, tuple) else change(child)
    return replace(node, **changed) if changed else node  # type: ignore[arg-type]


def references(node: Expr) -> Iterator[Ref]:
    return (part for part in walk(node) if isinstance(part, Ref))


def member_of(index: Index, member: int) -> Expr:
    """A constant subscript."""
    return number(member) if index.numeric else Label(index, member)


def add(terms: Sequence[Expr], span: Span | None = None) -> Expr:
    """The sum of any number of terms."""
    if len(terms) > 1:
        return Add(tuple(terms), span=span)
    return terms[0] if terms else number(0, span)


def multiply(factors: Sequence[Expr], span: Span | None = None) -> Expr:
    """The product of any number of factors."""
    if len(factors) > 1:
        return Mul(tuple(factors), span=span)
    return factors[0] if factors else number(1, span)


def substitute(node: Expr, change: Callable[[Expr], Expr | None]) -> Expr:
    """Replace each outermost part for which `change` gives a replacement."""
    return change(node) or map_children(node, lambda child: substitute(child, change))
