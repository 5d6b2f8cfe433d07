"""Short forms for chains of equal stages."""

from itertools import pairwise

import sympy

from seirc.analysis.formulas import tidy

_MANY = 4


def as_survival(product: sympy.Expr) -> sympy.Expr:
    """`1/(1 + mu/(9*k))^9` for the chance of passing nine stages, not `387420489*k^9/(mu + 9*k)^9`."""
    for base, power in (each.as_base_exp() for each in sympy.Mul.make_args(product)):
        if base.is_Add and power.is_Integer and power <= -_MANY:
            for onward in (term for term in base.args if abs(term.as_coeff_Mul()[0]) > 1):
                rest = product / (onward / base) ** -power
                if abs(rest.as_coeff_Mul()[0].p) * rest.as_coeff_Mul()[0].q < abs(product.as_coeff_Mul()[0]):
                    return as_survival(rest) * (1 + (base - onward) / onward) ** power
    return product


def geometric_sum(terms: list[sympy.Expr]) -> sympy.Expr | None:
    """None unless there are many terms, each the same multiple of the one before."""
    ratios = {later / earlier for earlier, later in pairwise(terms)}
    if len(terms) < _MANY or len(ratios) > 1 or (ratio := ratios.pop()) == 1:
        return None
    return as_survival(tidy(terms[0] / tidy(1 - ratio))) * (1 - as_survival(ratio ** len(terms)))
