"""Rational functions in lowest terms, as products of irreducible polynomials."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod

import sympy
from flint import fmpq

from seirc.analysis import budget
from seirc.analysis.steady.ring import Polynomial, Ratio, Ring, factorise, leaves, rational

_UNFACTORED = 15  # how many times as long as its factors a polynomial may be


@lru_cache(maxsize=4000)
def factored(expression: sympy.Expr, limit: int = budget.TERMS) -> sympy.Expr:
    """The expression over one denominator, cancelled and factored. It is 0 where its terms cancel.

    Functions and roots count as further variables. Raises `OverBudget` past `limit` terms.
    """
    if expression.is_Atom:
        return expression
    ring = ring_of([expression], limit=limit)
    try:
        return as_product(ring, ring.ratio(expression), limit)
    except ZeroDivisionError:
        return sympy.nan


def is_zero(expression: sympy.Expr) -> bool:
    """True only where the expression is shown to vanish identically."""
    try:
        ring = ring_of([expression])
        return bool(ring.ratio(expression).top.is_zero())
    except (budget.OverBudget, ZeroDivisionError):
        return False


def ring_of(
    expressions: Sequence[sympy.Expr], first: Iterable[sympy.Symbol] = (), limit: int = 4 * budget.TERMS
) -> Ring:
    """The ring that holds these expressions, with its generators in a fixed order.

    Raises `OverBudget` where multiplying them out could give far more than `limit` terms.
    """
    for each in expressions:
        if max(_terms(budget.within(each, budget.WORKING, "an expression"))) > _UNFACTORED * limit:
            raise budget.OverBudget("an expression is too long to multiply out")
    leading = list(first)
    others = {leaf for each in expressions for leaf in leaves(each)}.difference(leading)
    return Ring(
        [*leading, *sorted(others, key=lambda leaf: (0, leaf.name) if leaf.is_Symbol else (1, str(leaf)))]
    )


@lru_cache(maxsize=20_000)
def _terms(node: sympy.Expr) -> tuple[int, int]:
    """How many terms the numerator and the denominator would have, were none to combine."""
    if node.is_Pow and node.exp.is_Integer:
        power = min(abs(int(node.exp)), 4)
        above, below = (each**power for each in _terms(node.base))
        return (above, below) if node.exp > 0 else (below, above)
    if not (node.is_Add or node.is_Mul):
        return 1, 1
    parts = [_terms(part) for part in node.args]
    if node.is_Mul:
        return prod(above for above, _ in parts), prod(below for _, below in parts)
    common = max(below for _, below in parts)
    return sum(above * (common // below) for above, below in parts), common


def as_product(ring: Ring, ratio: Ratio, limit: int = budget.TERMS) -> sympy.Expr:
    """Each factor is positive for small values, like `1 - p`, unless turning it saves a minus in front."""
    too_long = budget.OverBudget(f"a polynomial has more than {limit} terms")
    if len(ratio.top) + len(ratio.bottom) > _UNFACTORED * limit:
        raise too_long
    (above, tops), (below, bottoms) = factorise(ratio.top), factorise(ratio.bottom)
    number = above / below
    factors: list[tuple[Polynomial, int]] = []
    for factor, power in [*tops, *((factor, -power) for factor, power in bottoms)]:
        if len(factor) > limit:
            raise too_long
        if (factor(*[fmpq(1, 4)] * len(ring.gens)) or factor.leading_coefficient()) < 0:
            factor, number = -factor, -number if power % 2 else number
        factors.append((factor, int(power)))
    turnable = [at for at, (factor, power) in enumerate(factors) if power == 1 and min(factor.coeffs()) < 0]
    if number < 0 and turnable:
        at = max(turnable, key=lambda at: len(factors[at][0]))
        factors[at], number = (-factors[at][0], factors[at][1]), -number
    return sympy.Mul(*(ring.expression(factor) ** power for factor, power in factors)) * rational(number)
