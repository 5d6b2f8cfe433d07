"""Roots, maxima and other functions are split into cases that hold only rational functions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Protocol

import sympy

from seirc.analysis.signs.assumptions import Assumptions, Range, range_of
from seirc.analysis.signs.coefficients import IMPOSSIBLE, POSITIVE, UNKNOWN, Signs
from seirc.analysis.signs.products import OutOfSteps, Steps
from seirc.analysis.signs.regions import product_signs
from seirc.analysis.signs.translation import Translation, atoms_of, regions_of

_MOST_ATOMS = 200
_STEPS_FOR_A_CASE = 2_000


class Shape(Protocol):
    ranges: dict[sympy.Symbol, Range]
    steps: Steps

    def signs(self, node: sympy.Expr) -> Signs: ...


def signs_by_cases(expression: sympy.Expr, assumptions: Assumptions, shape: Shape) -> Signs:
    found = IMPOSSIBLE
    try:
        for part, narrower in _rational_cases(expression, assumptions, shape):
            found |= _rational_signs(part, narrower, shape)
            if {-1, 1} <= found:
                return UNKNOWN
    except (OutOfSteps, ZeroDivisionError):
        return UNKNOWN
    return found


def _rational_cases(
    expression: sympy.Expr, assumptions: Assumptions, shape: Shape
) -> Iterator[tuple[sympy.Expr, Assumptions]]:
    """Problems in symbols and arithmetic alone, which together cover this one."""
    atom = next(
        (each for each in atoms_of([*assumptions.conditions, expression]) if not each.is_Symbol), None
    )
    if atom is None:
        yield expression, assumptions
        return
    for value, narrower in _stand_ins(atom, assumptions, shape):
        shape.steps.spend(_STEPS_FOR_A_CASE)
        part, narrower = expression.xreplace({atom: value}), narrower.replaced(atom, value)
        if not any(each.has(sympy.zoo, sympy.nan) for each in (part, *narrower.conditions)):
            yield from _rational_cases(part, narrower, shape)


def _stand_ins(
    atom: sympy.Expr, assumptions: Assumptions, shape: Shape
) -> Iterator[tuple[sympy.Expr, Assumptions]]:
    """What may be put for a part that is not a rational function, and what is then known."""

    def fresh(low: int | None, high: int | None) -> sympy.Symbol:
        symbol = sympy.Dummy(f"atom{len(shape.ranges)}", real=True)
        shape.ranges[symbol] = (
            None if low is None else Fraction(low),
            None if high is None else Fraction(high),
        )
        return symbol

    if isinstance(atom, sympy.Max | sympy.Min | sympy.Abs):
        options = (atom.args[0], -atom.args[0]) if isinstance(atom, sympy.Abs) else atom.args
        sign = -1 if isinstance(atom, sympy.Min) else 1
        for place, option in enumerate(options):
            margins = [sign * (option - other) for other in options]
            weak = (*assumptions.nonnegative, *margins[place + 1 :])
            yield option, replace(assumptions.given_positive(*margins[:place]), nonnegative=weak)
    elif isinstance(atom, sympy.Piecewise):
        for value, condition in atom.args:
            yield value, assumptions.given(condition)
            assumptions = assumptions.given(sympy.Not(condition))
    elif atom.is_Pow and atom.exp.is_Rational and atom.exp.q == 2:
        root = fresh(0, None)
        yield root**atom.exp.p, assumptions.given_zero(root**2 - atom.base)
        if 0 in shape.signs(atom.base):
            yield sympy.S.Zero**atom.exp, assumptions.given_zero(atom.base)
    elif isinstance(atom, sympy.sin | sympy.cos | sympy.tanh):
        yield from ((value, assumptions) for value in (fresh(-1, 1), sympy.S.One, -sympy.S.One))
    elif (
        isinstance(atom, sympy.exp) and len(exponent := shape.signs(atom.args[0])) == 1 and 0 not in exponent
    ):
        yield fresh(1, None) if exponent == POSITIVE else fresh(0, 1), assumptions
    elif atom.is_Float:
        yield sympy.Rational(atom), assumptions
    else:
        signs = shape.signs(atom)
        if signs == UNKNOWN:
            yield fresh(None, None), assumptions
        else:
            yield from ((sign * fresh(0, None), assumptions) for sign in sorted(signs))


def _rational_signs(expression: sympy.Expr, assumptions: Assumptions, shape: Shape) -> Signs:
    symbols = sorted(atoms_of([expression, *assumptions.conditions]), key=lambda symbol: symbol.name)
    if len(symbols) > _MOST_ATOMS:
        return UNKNOWN
    translate = Translation({each: range_of(each, shape.ranges) for each in symbols}, shape.steps)
    target = translate(expression)
    found = IMPOSSIBLE
    for region in regions_of(assumptions, translate):
        found |= product_signs(target, region, shape.steps)
        if {-1, 1} <= found:
            return UNKNOWN
    return found
