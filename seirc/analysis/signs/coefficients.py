"""What the coefficients of a polynomial say of its sign where every variable is positive."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import isqrt
from operator import mul
from random import Random

from sympy.polys.rings import PolyElement

from seirc.analysis.signs.products import Steps

Signs = frozenset[int]

POSITIVE: Signs = frozenset({1})
NEGATIVE: Signs = frozenset({-1})
VANISHING: Signs = frozenset({0})
NOT_NEGATIVE: Signs = frozenset({0, 1})
UNKNOWN: Signs = frozenset({-1, 0, 1})
IMPOSSIBLE: Signs = frozenset()

_PROBES = 12


def times(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def raised(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    return frozenset(sign ** abs(exponent) for sign in signs if sign or exponent > 0)


def evident_signs(polynomial: PolyElement) -> Signs:
    found = frozenset(1 if coefficient > 0 else -1 for coefficient in polynomial.values())
    return UNKNOWN if len(found) > 1 else found or VANISHING


def changes_sign(polynomial: PolyElement, steps: Steps) -> bool:
    """Whether a few probes find both signs. It saves the search for a proof that cannot exist."""
    random = Random(0)
    seen = set()
    for _ in range(_PROBES):
        steps.spend(len(polynomial))
        logarithms = [random.randint(-10, 10) for _ in polynomial.ring.gens]
        shifts = [sum(map(mul, logarithms, term)) for term in polynomial]
        lowest = min(shifts)
        value = sum(each << (shift - lowest) for each, shift in zip(polynomial.values(), shifts, strict=True))
        seen.add((value > 0) - (value < 0))
        if {-1, 1} <= seen:
            return True
    return False


def signs_by_means(polynomial: PolyElement, steps: Steps) -> Signs:
    """Cover the terms of one sign with pairs of the others, by a*u^2 + b*v^2 >= 2*sqrt(a*b)*u*v."""
    for sign in (1, -1):
        if found := _covered(polynomial * sign, steps):
            return times(found, frozenset({sign}))
    return UNKNOWN


def _covered(polynomial: PolyElement, steps: Steps) -> Signs | None:
    positive = {term: each for term, each in polynomial.items() if each > 0}
    pairs: dict[tuple[int, ...], list[tuple[tuple[int, ...], tuple[int, ...]]]] = {}
    for middle in polynomial.keys() - positive.keys():
        steps.spend(len(positive))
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
