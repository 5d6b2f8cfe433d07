"""What a proof may take for granted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy

from seirc.analysis.symbols import TIME, SeriesSymbol

Range = tuple[Fraction | None, Fraction | None]

POSITIVE_RANGE: Range = (Fraction(0), None)

Bounds = Mapping[sympy.Symbol, tuple[sympy.Expr | Fraction | None, sympy.Expr | Fraction | None]]


@dataclass(frozen=True)
class Assumptions:
    """Each symbol lies strictly inside its range, and the side conditions hold.

    A range is (low, high), with None or an infinity for no end. A symbol without one is positive. What
    is proved `>= 0` for a continuous expression holds at the ends of the ranges too; `> 0` may not.
    """

    ranges: Bounds = field(default_factory=dict)
    positive: tuple[sympy.Expr, ...] = ()
    nonnegative: tuple[sympy.Expr, ...] = ()
    zero: tuple[sympy.Expr, ...] = ()

    def given(self, *relations: sympy.Basic) -> Assumptions:
        """With more side conditions, such as `r0 < 1` or `sympy.Eq(a, b)`."""
        result = self
        for relation in relations:
            if relation == sympy.false:
                result = result.given_positive(sympy.S.Zero)
            elif isinstance(relation, sympy.And):
                result = result.given(*relation.args)
            elif isinstance(relation, sympy.Eq):
                result = result.given_zero(relation.lhs - relation.rhs)
            elif isinstance(relation, sympy.StrictGreaterThan | sympy.StrictLessThan):
                result = result.given_positive(relation.gts - relation.lts)
            elif isinstance(relation, sympy.GreaterThan | sympy.LessThan):
                result = replace(result, nonnegative=(*result.nonnegative, relation.gts - relation.lts))
            # Any other kind is left out, which can lose a proof but never makes a false one.
        return result

    def given_positive(self, *expressions: sympy.Expr) -> Assumptions:
        return replace(self, positive=(*self.positive, *expressions))

    def given_zero(self, *expressions: sympy.Expr) -> Assumptions:
        return replace(self, zero=(*self.zero, *expressions))

    @property
    def conditions(self) -> tuple[sympy.Expr, ...]:
        return (*self.positive, *self.nonnegative, *self.zero)

    def replaced(self, old: sympy.Expr, new: sympy.Expr) -> Assumptions:
        groups = (self.positive, self.nonnegative, self.zero)
        return Assumptions(
            self.ranges, *(tuple(each.xreplace({old: new}) for each in group) for group in groups)
        )


def range_of(symbol: sympy.Symbol, ranges: Bounds) -> Range:
    if symbol in ranges:
        low, high = (
            None if end in (None, sympy.oo, -sympy.oo) else Fraction(str(end)) for end in ranges[symbol]
        )
        return low, high
    if symbol is TIME or (isinstance(symbol, SeriesSymbol) and min(symbol.series.values) < 0):
        return None, None
    return POSITIVE_RANGE
