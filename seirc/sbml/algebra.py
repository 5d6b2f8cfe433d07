"""Building expressions as a person would write them: no `1*x`, no `x + 0`, no `V*k*S/V`."""

import re
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction

from seirc.model.expressions import (
    Add,
    Call,
    Compare,
    Div,
    Expr,
    If,
    Logic,
    Mul,
    Neg,
    Number,
    Pow,
    Ref,
    map_children,
    number,
)

ZERO, ONE = number(0), number(1)
# The language has no words for these. They are folded away wherever they are built on.
TRUE, FALSE = Compare("==", ONE, ONE), Compare("==", ONE, ZERO)


def literal(value: float | Fraction) -> Expr:
    """A float as the shortest decimal that gives it back."""
    if value < 0:
        return Neg(literal(-value))
    if not isinstance(value, float):
        return number(value)
    text = re.sub(r"e\+?(-?)0*", r"e\1", repr(abs(value)).removesuffix(".0"))
    return Number(Fraction(text), text)


def literal_value(node: Expr) -> Fraction | None:
    """The value of a number, of its negative or of a ratio of two; None for anything else."""
    match node:
        case Number(value=value):
            return value
        case Neg(operand=operand) if (inner := literal_value(operand)) is not None:
            return -inner
        case Div(numerator=Number(value=above), denominator=Number(value=below)) if below:
            return above / below
    return None


def call(function: str, *arguments: Expr) -> Expr:
    return Call(function, arguments)


def negative(node: Expr) -> Expr:
    if node == ZERO:
        return node
    return node.operand if isinstance(node, Neg) else Neg(node)


def add(*terms: Expr) -> Expr:
    flat = [part for term in terms for part in (term.terms if isinstance(term, Add) else (term,))]
    kept = tuple(term for term in flat if term != ZERO)
    return Add(kept) if len(kept) > 1 else kept[0] if kept else ZERO


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, negative(right))


def multiply(*factors: Expr) -> Expr:
    return _product(factors, ())


def divide(numerator: Expr, denominator: Expr) -> Expr:
    if denominator == ONE or (numerator == ZERO and isinstance(denominator, Ref)):
        return numerator
    return Div(numerator, denominator)


def power(base: Expr, exponent: Expr) -> Expr:
    if base == call("exp", ONE):
        return call("exp", exponent)
    return base if exponent == ONE else Pow(base, exponent)


def _product(above: Iterable[Expr], below: Iterable[Expr]) -> Expr:
    flat = [part for factor in above for part in (factor.factors if isinstance(factor, Mul) else (factor,))]
    kept = tuple(factor for factor in flat if factor != ONE)
    numerator = Mul(kept) if len(kept) > 1 else kept[0] if kept else ONE
    divisors = tuple(below)
    return divide(numerator, multiply(*divisors)) if divisors else numerator


def _factors(node: Expr) -> tuple[list[Expr], list[Expr]]:
    """What stands above the line, and what below."""
    if isinstance(node, Div):
        above, below = _factors(node.numerator)
        divisor = node.denominator
        return above, [*below, *(divisor.factors if isinstance(divisor, Mul) else (divisor,))]
    if isinstance(node, Mul):
        parts = [_factors(factor) for factor in node.factors]
        return [each for part in parts for each in part[0]], [each for part in parts for each in part[1]]
    return [node], []


def cancel(node: Expr, sizes: Collection[Expr]) -> Expr:
    """Take out of every product the compartment sizes that stand both above and below its line."""
    node = map_children(node, lambda child: cancel(child, sizes))
    if not isinstance(node, Mul | Div):
        return node
    above, below = _factors(node)
    cancelled = False
    for size in [factor for factor in below if isinstance(factor, Ref) and factor in sizes]:
        if size in above:
            above.remove(size)
            below.remove(size)
            cancelled = True
    return _product(above, below) if cancelled else node


def signed_terms(node: Expr) -> tuple[list[Expr], list[Expr]]:
    """The terms that are added and those that are taken away. `V*(a - b)` gives `V*a` and `V*b`."""
    match node:
        case Neg(operand=operand):
            gains, losses = signed_terms(operand)
            return losses, gains
        case Add(terms=terms):
            parts = [signed_terms(term) for term in terms]
            return [each for part in parts for each in part[0]], [each for part in parts for each in part[1]]
        case Div(numerator=numerator, denominator=denominator):
            return _spread(numerator, lambda term: divide(term, denominator))
        case Mul(factors=factors):
            sums = [at for at, factor in enumerate(factors) if signed_terms(factor)[1]]
            if len(sums) == 1:
                at = sums[0]
                return _spread(factors[at], lambda term: multiply(*factors[:at], term, *factors[at + 1 :]))
    return [node], []


def _spread(node: Expr, wrap: Callable[[Expr], Expr]) -> tuple[list[Expr], list[Expr]]:
    gains, losses = signed_terms(node)
    return ([wrap(term) for term in gains], [wrap(term) for term in losses]) if losses else ([wrap(node)], [])


def as_number(node: Expr) -> Expr:
    return choose(node, ONE, ZERO) if isinstance(node, Compare | Logic) else node


def as_condition(node: Expr) -> Expr:
    if isinstance(node, Compare | Logic):
        return node
    if isinstance(node, If) and (node.then, node.otherwise) == (ONE, ZERO):
        return node.condition
    return compare("!=", node, ZERO)


def compare(operator: str, left: Expr, right: Expr) -> Expr:
    first, second = literal_value(left), literal_value(right)
    if first is None or second is None:
        return Compare(operator, left, right)
    order = "<" if first < second else ">" if first > second else "="
    return TRUE if (order != "=" if operator == "!=" else order in operator) else FALSE


def all_of(*conditions: Expr) -> Expr:
    return _joined("and", conditions, TRUE, FALSE)


def any_of(*conditions: Expr) -> Expr:
    return _joined("or", conditions, FALSE, TRUE)


def _joined(operator: str, conditions: tuple[Expr, ...], neutral: Expr, deciding: Expr) -> Expr:
    if deciding in conditions:
        return deciding
    kept = tuple(condition for condition in conditions if condition != neutral)
    return Logic(operator, kept) if len(kept) > 1 else kept[0] if kept else neutral


def opposite(condition: Expr) -> Expr:
    return FALSE if condition == TRUE else TRUE if condition == FALSE else Logic("not", (condition,))


def choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return then if condition == TRUE else otherwise if condition == FALSE else If(condition, then, otherwise)
