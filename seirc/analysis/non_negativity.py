"""Whether the flows keep every compartment at or above zero: none may fall while it is empty."""

import sympy

from seirc.analysis import budget
from seirc.analysis.algebra import is_defined
from seirc.analysis.formulas import tidy
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.symbols import TIME, SeriesSymbol
from seirc.analysis.system import System, exact
from seirc.analysis.threshold_results import Boundary, NonNegativity
from seirc.model import expressions as ex

_KEEP_ZERO = ("sqrt", "sin", "tanh", "asin", "atan", "abs", "floor")
_KEEP_SIGN = ("tanh", "asin", "atan", "floor", "min")
_NEVER_NEGATIVE = ("exp", "sqrt", "abs", "acos")
_HARD_CASES = 60


def assumptions_in_time(system: System, expression: sympy.Expr) -> Assumptions:
    """The ranges of all that an expression of a system without a frozen time may hold."""
    ranges: dict[sympy.Symbol, tuple[sympy.Expr | None, sympy.Expr | None]] = {}
    for each in expression.free_symbols:
        if each is TIME:
            ranges[each] = (exact(system.model.start), None)
        elif isinstance(each, SeriesSymbol):
            low, high = min(each.series.values), max(each.series.values)
            ranges[each] = (exact(low), exact(high) if high > low else None)
        elif declared := system.model.declarations.get(each.name):
            ranges[each] = (declared.low, declared.high)
    return Assumptions(ranges)


def is_nonnegative(system: System, expression: sympy.Expr) -> bool:
    return is_defined(expression) and prove_nonnegative(expression, assumptions_in_time(system, expression))


def non_negativity(system: System) -> NonNegativity:
    evident = _Evident(system)
    rates = {name: flow.rate for name, flow in system.flows.items()}
    conditions = []
    hard_cases = 0
    for each in system.model.compartments:
        changes = system.changes[each.name]
        doubtful = [
            flow
            for flow, change in changes.items()
            if not (change > 0 and evident.is_nonnegative(rates[flow]))
            and not evident.vanishes(rates[flow], each.name)
        ]
        if each.low is None or not doubtful:
            continue
        hard_cases += 1
        if (
            hard_cases > _HARD_CASES
            or sum(system.written_size(rates[flow]) for flow in changes) > budget.FORMULA
        ):
            conditions.append(Boundary(each.name, None))
        elif (condition := _condition(system, each.name, doubtful)) is not None:
            conditions.append(Boundary(each.name, condition if is_defined(condition) else None))
    return NonNegativity(tuple(conditions))


def _emptied(system: System, rate: sympy.Expr, name: str) -> sympy.Expr:
    rate = rate.xreplace({sympy.Symbol(name): sympy.S.Zero})
    powers = (each for each in rate.atoms(sympy.Pow) if each.base == 0)
    return rate.xreplace(
        {each: sympy.S.Zero for each in powers if prove_positive(each.exp, assumptions_in_time(system, each))}
    )


def _condition(system: System, name: str, doubtful: list[str]) -> sympy.Expr | None:
    """What must not be negative for the compartment to stay so, or None if that is proved."""
    terms = {
        flow: change * _emptied(system, system.rate(flow), name)
        for flow, change in system.changes[name].items()
    }

    unproved = [flow for flow in doubtful if not is_nonnegative(system, terms[flow])]
    whole = sympy.Add(*terms.values())
    if not unproved or is_nonnegative(system, whole):
        return None
    # Inflows that may turn negative are a condition on their own; an outflow must be met by all the inflows.
    are_inflows = all(system.changes[name][flow] > 0 for flow in unproved)
    return tidy(sympy.Add(*(terms[flow] for flow in unproved)) if are_inflows else whole)


class _Evident:
    """What the form of a rate shows at a glance, which spares most rates the algebra."""

    def __init__(self, system: System) -> None:
        self.model = system.model
        self._signs: dict[str, bool] = {}
        self._zeros: dict[tuple[str, str], bool] = {}

    def is_nonnegative(self, node: ex.Expr) -> bool:
        match node:
            case ex.Ref():
                if node.name not in self._signs:
                    each = self.model.declarations[node.name]
                    in_range = each.low is not None and each.low >= 0
                    self._signs[node.name] = (
                        self.is_nonnegative(each.value) if each.kind == "let" and each.value else in_range
                    )
                return self._signs[node.name]
            case ex.Add(terms=(ex.Number(value=whole), ex.Neg(operand=ex.Ref(kind="parameter", name=name)))):
                high = self.model.declarations[name].high
                return high is not None and high <= whole
            case ex.Mul() | ex.Div() | ex.Add():
                return all(map(self.is_nonnegative, ex.children(node)))
            case ex.Number():
                return node.value >= 0
            case ex.Pow():
                return self.is_nonnegative(node.base)
            case ex.If():
                return self.is_nonnegative(node.then) and self.is_nonnegative(node.otherwise)
            case ex.Call(function="max"):
                return any(map(self.is_nonnegative, node.arguments))
            case ex.Call():
                return node.function in _NEVER_NEGATIVE or (
                    node.function in _KEEP_SIGN and all(map(self.is_nonnegative, node.arguments))
                )
            case ex.Series():
                return min(node.values) >= 0
            case ex.Time():
                return self.model.start >= 0
        return isinstance(node, ex.Pi)

    def vanishes(self, node: ex.Expr, compartment: str) -> bool:
        match node:
            case ex.Ref(kind="let"):
                if (key := (node.name, compartment)) not in self._zeros:
                    value = self.model.declarations[node.name].value
                    self._zeros[key] = value is None or self.vanishes(value, compartment)
                return self._zeros[key]
            case ex.Ref():
                return node.name == compartment
            case ex.Mul():
                return any(self.vanishes(each, compartment) for each in node.factors)
            case ex.Add() | ex.Neg():
                return all(self.vanishes(each, compartment) for each in ex.children(node))
            case ex.Div():
                return self.vanishes(node.numerator, compartment) and not self.vanishes(
                    node.denominator, compartment
                )
            case ex.Pow():  # the ranges are open, so an exponent that cannot be negative is positive
                return (
                    self.vanishes(node.base, compartment)
                    and self.is_nonnegative(node.exponent)
                    and node.exponent != ex.number(0)
                )
            case ex.If():
                return self.vanishes(node.then, compartment) and self.vanishes(node.otherwise, compartment)
            case ex.Call():
                return node.function in _KEEP_ZERO and self.vanishes(node.arguments[0], compartment)
        return isinstance(node, ex.Number) and node.value == 0
