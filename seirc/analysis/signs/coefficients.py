"""What the coefficients of a polynomial say of its sign where every variable is positive."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import isqrt
from random import Random

from flint import fmpq, fmpq_mpoly

from seirc.analysis.signs.products import Polynomial, Steps

Signs = frozenset[int]

POSITIVE: Signs = frozenset({1})
NEGATIVE: Signs = frozenset({-1})
VANISHING: Signs = frozenset({0})
NOT_NEGATIVE: Signs = frozenset({0, 1})
UNKNOWN: Signs = frozenset({-1, 0, 1})
IMPOSSIBLE: Signs = frozenset()

_PROBES = 12
_MOST_TERMS_TO_PAIR = 3000


def times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def raised(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    return frozenset(sign ** abs(exponent) for sign in signs if sign or exponent > 0)


def evident_signs(polynomial: Polynomial) -> Signs:
    if not polynomial:
        return VANISHING
    if polynomial.leading_coefficient() > 0:
        return POSITIVE if min(polynomial.coeffs()) > 0 else UNKNOWN
    return NEGATIVE if max(polynomial.coeffs()) < 0 else UNKNOWN


def changes_sign(polynomial: Polynomial, steps: Steps) -> bool:
    """Whether a few probes find both signs. It saves the search for a proof that cannot exist."""
    random = Random(0)
    seen = set()
    rational = fmpq_mpoly(polynomial)
    for _ in range(_PROBES):
        steps.spend(20 + len(polynomial) // 2)
        point = [fmpq(2) ** random.randint(-10, 10) for _ in range(polynomial.context().nvars())]
        value = rational(*point)
        seen.add((value > 0) - (value < 0))
        if {-1, 1} <= seen:
            return True
    return False


def signs_by_means(polynomial: Polynomial, steps: Steps) -> Signs:
    """Cover the terms of one sign with pairs of the others, by a*u^2 + b*v^2 >= 2*sqrt(a*b)*u*v."""
    if len(polynomial) > _MOST_TERMS_TO_PAIR:
        return UNKNOWN
    steps.spend(10 * len(polynomial))
    terms = {tuple(map(int, term)): int(each) for term, each in polynomial.terms()}
    for sign in (1, -1):
        if found := _covered({term: each * sign for term, each in terms.items()}, steps):
            return times(found, frozenset({sign}))
    return UNKNOWN


def _covered(polynomial: dict[tuple[int, ...], int], steps: Steps) -> Signs | None:
    positive = {term: each for term, each in polynomial.items() if each > 0}
    pairs: dict[tuple[int, ...], list[tuple[tuple[int, ...], tuple[int, ...]]]] = {}
    for middle in (term for term in polynomial if term not in positive):
        steps.spend(2 * len(positive))
        mirrored = ((one, tuple(2 * m - o for m, o in zip(middle, one, strict=True))) for one in positive)
        pairs[middle] = [(one, other) for one, other in mirrored if one < other and other in positive]
        if not pairs[middle]:
            return None
    uses = Counter(term for found in pairs.values() for pair in found for term in pair)
    strict = len(uses) < len(positive)
    for middle, found in pairs.items():
        shares = (Fraction(positive[one] * positive[other], uses[one] * uses[other]) for one, other in found)
        spare = 2 * sum(map(_root_from_below, shares)) + polynomial[middle]
        if spare < 0:
            return None
        strict = strict or spare > 0
    return POSITIVE if strict else NOT_NEGATIVE


def _root_from_below(value: Fraction) -> Fraction:
    return Fraction(isqrt(value.numerator * value.denominator << 40), value.denominator << 20)
