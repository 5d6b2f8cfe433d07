"""Exact tests of whether an expression vanishes, however its roots are spelt."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import sympy

from seirc.analysis import budget
from seirc.analysis.signs import Assumptions, sign_of
from seirc.analysis.steady.ring import (
    Polynomial,
    Ratio,
    Ring,
    coefficients,
    factorise,
    leaves,
    rational,
    times,
)

_HIGHEST_ROOT = 6
_LONGEST_RADICAND = 2000  # terms
_LARGEST_PRIME = 1000


def vanishes(expression: sympy.Expr, assumptions: Assumptions) -> bool:
    """True is a proof, wherever the expression is defined."""
    try:
        roots = _Roots(assumptions)
        return bool(roots.reduced(roots.named(without_exponentials(expression)))[1].top.is_zero())
    except (budget.OverBudget, ZeroDivisionError):
        return False


def vanishes_at_roots(expression: sympy.Expr, polynomial: sympy.Expr, unknown: sympy.Symbol) -> bool:
    """Whether the polynomial in the unknown, which is irreducible, divides the expression's numerator."""
    try:
        ring = _ring([expression, polynomial], [unknown])
        divisor = ring.ratio(polynomial).top
        degree = divisor.degrees()[0]
        return bool(degree > 0 and ring.ratio(expression).top.gcd(divisor).degrees()[0] == degree)
    except (budget.OverBudget, ZeroDivisionError):
        return False


def without_exponentials(expression: sympy.Expr) -> sympy.Expr:
    """With a symbol for each exp(x), so that exp(-x) is its inverse. A symbol with no range is positive."""

    def named(exponent: sympy.Expr) -> sympy.Expr:
        terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(exponent))
        return sympy.Mul(*(sympy.Symbol(f"#exp({rest})") ** number for number, rest in terms))

    return expression.xreplace({each: named(each.exp) for each in expression.atoms(sympy.exp)})


def _ring(expressions: Iterable[sympy.Expr], first: list[sympy.Symbol]) -> Ring:
    others = {leaf for each in expressions for leaf in leaves(each)}.difference(first)
    return Ring([*first, *sorted(others, key=str)])


class _Roots:
    """Gives a symbol to the root of each positive irreducible factor, so that equal roots get equal names."""

    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions = assumptions
        self.symbols: dict[tuple[sympy.Expr, int], sympy.Symbol] = {}

    def named(self, node: sympy.Expr) -> sympy.Expr:
        if node.is_Add or node.is_Mul:
            return node.func(*map(self.named, node.args))
        if isinstance(node, sympy.Abs):
            return self._root(self.named(node.args[0]) ** 2, 2)
        if not (node.is_Pow and node.exp.is_Rational and node.exp.q <= _HIGHEST_ROOT):
            return node
        base = self.named(node.base)
        return (base if node.exp.is_Integer else self._root(base, node.exp.q)) ** node.exp.p

    def reduced(self, expression: sympy.Expr) -> tuple[Ring, Ratio]:
        """With each power of a root as low as it can be, the outer roots first."""
        ring = _ring([expression, *(base for base, _ in self.symbols)], list(self.symbols.values()))
        ratio = ring.ratio(expression)
        top, bottom = ratio.top, ratio.bottom
        for index, (base, degree) in reversed(list(enumerate(self.symbols))):
            value = ring.ratio(base).top
            top, bottom = (_lowered(ring, each, index, degree, value) for each in (top, bottom))
        return ring, Ratio.reduced(top, bottom)

    def _root(self, radicand: sympy.Expr, degree: int) -> sympy.Expr:
        ring, ratio = self.reduced(radicand)
        if ratio.top.is_zero():
            return sympy.S.Zero
        if len(ratio.top) + len(ratio.bottom) > _LONGEST_RADICAND:
            raise budget.OverBudget("a root is too long")
        (above, tops), (below, bottoms) = factorise(ratio.top), factorise(ratio.bottom)
        number = rational(above / below)
        doubtful, found = sympy.sign(number), sympy.S.One
        for prime, power in sympy.factorrat(abs(number), limit=_LARGEST_PRIME).items():
            found *= self._symbol(sympy.Integer(prime), degree) ** power
        for factor, power in [*tops, *((factor, -power) for factor, power in bottoms)]:
            base, power = ring.expression(factor), int(power)
            if sign := sign_of(base, self.assumptions):
                doubtful *= sign ** (power % 2)
                found *= self._symbol(sign * base, degree) ** power
            elif degree == 2:
                doubtful *= base ** (power % 2)
                found *= self._symbol(base**2, 2) ** (power // 2) if power // 2 else 1
            else:
                raise budget.OverBudget("the sign under a root is unknown")
        return found if doubtful == 1 else found * self._symbol(doubtful, degree)

    def _symbol(self, base: sympy.Expr, degree: int) -> sympy.Symbol:
        # No model can declare this name. A root that may be 0 gets no sign.
        symbol = self.symbols.setdefault((base, degree), sympy.Symbol(f"#root{len(self.symbols)}"))
        is_positive = sign_of(base, self.assumptions) == 1
        ranges = {symbol: (sympy.S.Zero if is_positive else None, None), **self.assumptions.ranges}
        self.assumptions = replace(self.assumptions, ranges=ranges)
        return symbol


def _lowered(ring: Ring, polynomial: Polynomial, index: int, degree: int, value: Polynomial) -> Polynomial:
    """The remainder, where one generator to the power `degree` equals `value`."""
    parts = coefficients(polynomial, index)
    for power in reversed(range(degree, len(parts))):
        parts[power - degree] += times(parts[power], value)
    return sum((part * ring.gens[index] ** power for power, part in enumerate(parts[:degree])), 0 * ring.one)
