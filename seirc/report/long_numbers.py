"""Ratios of long whole numbers, which exact algebra makes of constants, as their first digits."""

from collections.abc import Container
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

import sympy

from seirc.model.printing import number_text

_LONGEST, _KEPT = 10, 6  # characters of a number that is written in full, and digits of a longer one


def is_long(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator) > 10**60 or len(number_text(value)) > _LONGEST


def cut_short(
    expression: sympy.Basic, spared: Container[Fraction]
) -> tuple[sympy.Basic, dict[Fraction, str]]:
    """The expression with a short decimal for each long ratio, and how each of those is to be written."""
    shorter, texts = {}, {}
    for ratio in expression.atoms(sympy.Rational):
        size = Fraction(abs(ratio.p), ratio.q)
        if ratio.q > 1 and 1e-25 < size < 1e25 and size not in spared and is_long(size):
            digits = Context(_KEPT, ROUND_DOWN).divide(size.numerator, size.denominator)
            # One more digit keeps 1.00000… apart from a true 1, which would vanish from a product.
            stand_in = Fraction(digits + Decimal(5).scaleb(digits.adjusted() - _KEPT))
            mantissa, e, exponent = f"{float(digits):#.{_KEPT}g}".partition("e")
            texts[stand_in] = f"{mantissa}…{e}{int(exponent) if e else ''}"
            shorter[ratio] = sympy.sign(ratio) * sympy.Rational(stand_in)
    return expression.xreplace(shorter), texts
