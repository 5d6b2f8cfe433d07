"""Finds the places where the rates stop being smooth, and solves for their times where it can."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.model.order import reach

Sides = tuple[ex.Expr, ex.Expr]

ZERO, ONE = ex.number(0), ex.number(1)
_LARGEST_LINE = 200  # nodes in a slope or an intercept; lets that use each other could double them endlessly
_GENTLE_POWER = 4  # a wave to this power is still a wave


@dataclass(frozen=True)
class Line:
    """`slope*t + intercept`, where both are constant."""

    slope: ex.Expr
    intercept: ex.Expr


def driving_expressions(model: Model) -> list[ex.Expr]:
    """What the solver evaluates at every step: the rates and the conditions of events."""
    conditions = [event.condition for event in model.events if event.condition]
    return [*(flow.rate for flow in model.flows), *conditions]


def lets_read(model: Model, expressions: Iterable[ex.Expr]) -> set[str]:
    """The lets that the expressions read, directly or through others."""
    pending, found = list(expressions), set()
    while pending:
        for ref in ex.references(pending.pop()):
            if ref.kind == "let" and ref.name not in found:
                found.add(ref.name)
                pending.append(model.declarations[ref.name].value or ZERO)
    return found


def parts_of(model: Model, expressions: Iterable[ex.Expr]) -> Iterator[ex.Expr]:
    """Every node of the expressions, and of the lets that they read."""
    roots = list(expressions)
    read = lets_read(model, roots)
    for root in (*roots, *(each.value for each in model.lets if each.name in read and each.value)):
        yield from ex.walk(root)


def wave_step(model: Model) -> float:
    """The most that a wave may turn in a step, in radians. A curve can narrow its crests to pulses."""

    def curve_of(node: ex.Expr) -> ex.Expr | None:
        match node:
            case ex.Pow(exponent=ex.Number(value=power)) if 0 <= power <= _GENTLE_POWER:
                return None
            case ex.Pow() | ex.Call(function="exp" | "tanh"):
                return node
        return node.denominator if isinstance(node, ex.Div) else None

    curves = list(filter(None, map(curve_of, parts_of(model, driving_expressions(model)))))
    sharpened = any(
        isinstance(part, ex.Call) and part.function in ("sin", "cos") and reach(model, part).time
        for part in parts_of(model, curves)
    )
    return 0.02 if sharpened else 0.4


def sides_of(node: ex.Expr) -> list[Sides]:
    """The pairs whose meeting switches a comparison, `abs`, `min` or `max`; [] for other nodes."""
    match node:
        case ex.Compare():
            return [_split(node.left) if node.right == ZERO else (node.left, node.right)]
        case ex.Call(function="abs"):
            return [_split(node.arguments[0])]
        case ex.Call(function="min" | "max"):
            return [(a, b) for at, a in enumerate(node.arguments) for b in node.arguments[at + 1 :]]
    return []


def _split(level: ex.Expr) -> Sides:
    """`a - b` as a and b, whose sizes tell a real difference from rounding."""
    if isinstance(level, ex.Add):
        added = [term for term in level.terms if not isinstance(term, ex.Neg)]
        return ex.add(added), ex.add([term.operand for term in level.terms if isinstance(term, ex.Neg)])
    return level, ZERO


def is_floor(node: ex.Expr) -> bool:
    return isinstance(node, ex.Call) and node.function == "floor"


class Switches:
    """What varies how, in one model, which may be indexed or flat."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._flat: dict[str, bool] = {}
        self._lines: dict[str, Line | None] = {}

    def varies(self, node: ex.Expr) -> bool:
        return not reach(self._model, node).constant

    def is_switch(self, node: ex.Expr) -> bool:
        return (is_floor(node) or bool(sides_of(node))) and self.varies(node)

    def times(self, node: ex.Expr) -> list[ex.Expr] | None:
        """The constant times at which a switch can flip, or None where they have to be searched for."""
        pairs = [pair for pair in sides_of(node) if any(map(self.varies, pair))]
        found = [self.root(ex.Add((left, ex.Neg(right)))) for left, right in pairs]
        return [each for each in found if each] if found and all(found) else None

    def is_flat(self, node: ex.Expr) -> bool:
        """Whether the expression is linear in the state, and does not change with time."""
        if not self.varies(node):
            return True
        match node:
            case ex.Ref(kind="let"):
                if node.name not in self._flat:
                    self._flat[node.name] = self.is_flat(self._model.declarations[node.name].value or ZERO)
                return self._flat[node.name]
            case ex.Mul() if sum(map(self.varies, node.factors)) > 1:
                return False
            case ex.Div() if self.varies(node.denominator):
                return False
            case ex.Ref() | ex.Add() | ex.Neg() | ex.Mul() | ex.Div() | ex.Sum():
                return all(map(self.is_flat, ex.children(node)))
        return False

    def centre(self, node: ex.Expr) -> ex.Expr | None:
        """The time at the middle of a smooth step or pulse, such as `exp(-(t - 50)^2)`."""
        match node:
            case ex.Pow(base=inner) | ex.Call(function="exp" | "tanh" | "atan", arguments=(inner,)):
                return self.root(inner)
        return None

    def frequency(self, node: ex.Expr) -> ex.Expr | None:
        """Of a sine or cosine whose angle grows evenly with time: the angle gained in a unit of time."""
        if isinstance(node, ex.Call) and node.function in ("sin", "cos"):
            line = self.line(node.arguments[0])
            return line.slope if line and line.slope != ZERO else None
        return None

    def root(self, node: ex.Expr) -> ex.Expr | None:
        line = self.line(node)
        if line is None or line.slope == ZERO:
            return None
        if line.slope == _negated(ONE):
            return line.intercept
        return _negated(line.intercept) if line.slope == ONE else ex.Div(_negated(line.intercept), line.slope)

    def line(self, node: ex.Expr) -> Line | None:
        """The expression as a straight line in time, if it is one."""
        if not self.varies(node):
            return Line(ZERO, node)
        match node:
            case ex.Time():
                return Line(ONE, ZERO)
            case ex.Ref(kind="let"):
                return self._line_of_let(node)
            case ex.Neg() if inner := self.line(node.operand):
                return Line(_negated(inner.slope), _negated(inner.intercept))
            case ex.Add():
                lines = [line for term in node.terms if (line := self.line(term))]
                if len(lines) == len(node.terms):
                    return Line(
                        _total(each.slope for each in lines), _total(each.intercept for each in lines)
                    )
            case ex.Mul():
                moving = [factor for factor in node.factors if self.varies(factor)]
                if len(moving) == 1 and (inner := self.line(moving[0])):
                    scale = [factor for factor in node.factors if factor is not moving[0]]
                    return Line(_scaled(inner.slope, scale), _scaled(inner.intercept, scale))
            case ex.Div() if not self.varies(node.denominator) and (inner := self.line(node.numerator)):
                intercept = ZERO if inner.intercept == ZERO else ex.Div(inner.intercept, node.denominator)
                return Line(ex.Div(inner.slope, node.denominator), intercept)
        return None

    def _line_of_let(self, node: ex.Ref) -> Line | None:
        let = self._model.declarations[node.name]
        if let.variables or let.value is None:
            return None
        if let.name not in self._lines:
            line = self.line(let.value)
            small = line and sum(1 for _ in ex.walk(ex.Add((line.slope, line.intercept)))) <= _LARGEST_LINE
            self._lines[let.name] = line if small else None
        return self._lines[let.name]


def _negated(node: ex.Expr) -> ex.Expr:
    return node if node == ZERO else node.operand if isinstance(node, ex.Neg) else ex.Neg(node)


def _total(terms: Iterable[ex.Expr]) -> ex.Expr:
    return ex.add([term for term in terms if term != ZERO])


def _scaled(node: ex.Expr, scale: list[ex.Expr]) -> ex.Expr:
    return node if node == ZERO else ex.multiply(scale if node == ONE else [*scale, node])
