"""SymPy expressions as rational functions of variables that range over all positive numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy
from flint import fmpz_mpoly_ctx

from seirc.analysis.signs.assumptions import Assumptions, Range
from seirc.analysis.signs.coefficients import UNKNOWN, evident_signs
from seirc.analysis.signs.products import (
    ONE,
    OutOfSteps,
    Polynomial,
    Product,
    Steps,
    add,
    from_polynomial,
    multiplied_out,
)
from seirc.analysis.signs.regions import Region

_STEPS_FOR_A_CONDITION = 20_000


def atoms_of(expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """The symbols and the other parts that are not rational functions, in a fixed order."""
    found, seen, pending = [], set(), list(expressions)
    while pending:
        node = pending.pop()
        if node in seen or node.is_Rational:
            continue
        seen.add(node)
        if node.is_Add or node.is_Mul:
            pending.extend(node.args)
        elif node.is_Pow and node.exp.is_Integer:
            pending.append(node.base)
        else:
            found.append(node)
    return found


class Translation:
    """One variable for each symbol, whose range is the image of the positive numbers."""

    def __init__(self, ranges: Mapping[sympy.Expr, Range], steps: Steps) -> None:
        self.ring = fmpz_mpoly_ctx.get(("u", max(len(ranges), 1)), "lex")
        self.steps = steps
        self._known = {
            atom: _onto_range(variable, *bounds)
            for (atom, bounds), variable in zip(ranges.items(), self.ring.gens(), strict=False)
        }

    def __call__(self, expression: sympy.Expr) -> Product:
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]

    def _convert(self, expression: sympy.Expr) -> Product:
        self.steps.spend(15 * len(expression.args))
        if expression.is_Rational:
            return Product(Fraction(expression.p, expression.q))
        if expression.is_Add:
            return add([self(term) for term in expression.args], self.ring, self.steps)
        if expression.is_Pow:
            return self(expression.base) ** int(expression.exp)
        result = ONE
        for factor in expression.args:
            result *= self(factor)
        return result


def _onto_range(u: Polynomial, low: Fraction | None, high: Fraction | None) -> Product:
    if low is not None and high is not None:
        top = high.numerator * low.denominator * u + low.numerator * high.denominator
        bottom = (u + 1) * low.denominator * high.denominator
    elif low is not None:
        top, bottom = low.denominator * u + low.numerator, u.context().constant(low.denominator)
    elif high is not None:
        top, bottom = high.numerator - high.denominator * u, u.context().constant(high.denominator)
    else:
        top, bottom = u * u - 1, u
    return from_polynomial(top) * from_polynomial(bottom) ** -1


def regions_of(assumptions: Assumptions, translate: Translation) -> list[Region]:
    """Regions that cover the side conditions. A condition that is too long to multiply out is left out."""
    regions = [Region()]
    groups = ((assumptions.zero, [0]), (assumptions.positive, [1]), (assumptions.nonnegative, [1, 0]))
    steps = translate.steps
    for conditions, signs in groups:
        for condition in conditions:
            held_back = max(0, steps.left - _STEPS_FOR_A_CONDITION)
            steps.left -= held_back
            try:
                product = translate(condition)
                powers = [(base, 2 - n % 2) for base, n in product.factors if evident_signs(base) == UNKNOWN]
                polynomial = multiplied_out(powers, translate.ring, steps) * product.number.numerator
            except OutOfSteps:
                continue
            finally:
                steps.left += held_back
            steps.spend(100 * len(regions))
            regions = [part for each in regions for sign in signs if (part := each.where(polynomial, sign))]
    return regions
