"""The sign of a polynomial in positive variables, under polynomial side conditions.

A condition that is linear in some variable is solved for it. The variable then stands for the slack,
which is again any positive number, so the condition is gone and the coefficients can be read.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq_mpoly

from seirc.analysis.signs.coefficients import (
    IMPOSSIBLE,
    NEGATIVE,
    POSITIVE,
    UNKNOWN,
    VANISHING,
    Signs,
    changes_sign,
    evident_signs,
    raised,
    signs_by_means,
    times,
)
from seirc.analysis.signs.products import (
    Polynomial,
    Product,
    Steps,
    by_power,
    multiplied_out,
    substituted,
    without_content,
)

_DEEPEST = 40
_PIVOTS_TRIED = 3
_FACTORED_TERMS = 2000
_FACTORED_DEGREE = 60


class _BothSigns(Exception):
    """The polynomial was seen to take both signs, so no other way of solving the conditions can help."""


@dataclass(frozen=True)
class Region:
    """The points with positive coordinates where some polynomials are positive and others vanish."""

    positive: tuple[Polynomial, ...] = ()
    zero: tuple[Polynomial, ...] = ()

    def known(self, polynomial: Polynomial) -> Signs:
        """The signs as far as the coefficients show them, or a condition states them."""
        if (signs := evident_signs(polynomial)) != UNKNOWN:
            return signs
        plain = without_content(polynomial)
        opposite = -plain
        if plain in self.zero or opposite in self.zero:
            return VANISHING
        return POSITIVE if plain in self.positive else NEGATIVE if opposite in self.positive else UNKNOWN

    def where(self, polynomial: Polynomial, sign: int) -> Region | None:
        """The part where the polynomial has this sign, or None if that is plainly empty."""
        known = self.known(polynomial)
        if known != UNKNOWN:
            return self if sign in known else None
        if sign:
            return Region((*self.positive, without_content(polynomial * sign)), self.zero)
        return Region(self.positive, (*self.zero, without_content(polynomial)))

    def without(self, condition: Polynomial) -> Region:
        return Region(
            *(tuple(p for p in group if p is not condition) for group in (self.positive, self.zero))
        )


@dataclass(frozen=True)
class Pivot:
    """A condition `slope*variable + rest`, which is zero or positive."""

    condition: Polynomial
    variable: int
    slope: Polynomial
    rest: Polynomial
    equality: bool


def signs_in(polynomial: Polynomial, region: Region, steps: Steps) -> Signs:
    """Every sign that the polynomial takes in the region, and perhaps more."""
    try:
        return _signs(polynomial, region, steps, 0)
    except _BothSigns:
        return UNKNOWN


def product_signs(product: Product, region: Region, steps: Steps) -> Signs:
    signs = frozenset({(product.number > 0) - (product.number < 0)})
    doubtful = []
    for base, power in product.factors:
        own = raised(signs_in(base, region, steps), power)
        if {-1, 1} <= own:
            doubtful.append((base, 1))
        else:
            signs = times(signs, own)
    if len(doubtful) > 1:  # they may change sign together
        return times(
            signs, signs_in(multiplied_out(doubtful, doubtful[0][0].context(), steps), region, steps)
        )
    return times(signs, UNKNOWN) if doubtful else signs


def pivots(region: Region, target: Polynomial, steps: Steps) -> list[Pivot]:
    """The ways to solve a condition: first those that need no cases and keep the target small."""
    found = []
    degrees = target.degrees()
    for condition in region.zero + region.positive:
        equality = any(condition is each for each in region.zero)
        for variable, degree in enumerate(condition.degrees()):
            if degree == 1:
                steps.spend(20 + len(condition))
                rest, slope = by_power(condition, variable, steps)
                doubts = 2 * (region.known(slope) == UNKNOWN) + (region.known(rest) == UNKNOWN)
                growth = int(degrees[variable]) * len(slope) * len(rest)
                rank = (doubts > 1, not equality, doubts, growth, len(slope))
                found.append((rank, Pivot(condition, variable, slope, rest, equality)))
    return [pivot for _, pivot in sorted(found, key=lambda each: each[0])]


def moved(
    region: Region, variable: int, numerator: Polynomial, denominator: Polynomial, steps: Steps
) -> Region | None:
    """The region after a fraction with a positive denominator is put for the variable."""
    result: Region | None = Region()
    for sign, group in ((1, region.positive), (0, region.zero)):
        for condition in group:
            if result is not None:
                result = result.where(substituted(condition, variable, numerator, denominator, steps), sign)
    return result


def _signs(polynomial: Polynomial, region: Region, steps: Steps, depth: int) -> Signs:
    steps.spend(len(polynomial) // 4 + 50)
    known = region.known(polynomial)
    if known != UNKNOWN or depth > _DEEPEST:
        return known
    polynomial = without_content(polynomial)
    choices = pivots(region, polynomial, steps)
    if not choices:
        return _signs_without_pivot(polynomial, region, steps, depth)
    for pivot in choices[: _PIVOTS_TRIED if depth < 2 else 1]:
        found = IMPOSSIBLE
        for part, smaller in _cases(polynomial, region, pivot, steps):
            found |= _signs(part, smaller, steps, depth + 1)
            if {-1, 1} <= found:
                break
        else:
            return found
    return UNKNOWN


def _cases(
    polynomial: Polynomial, region: Region, pivot: Pivot, steps: Steps
) -> Iterator[tuple[Polynomial, Region]]:
    """Problems without the pivot's condition that together cover the region."""
    others = region.without(pivot.condition)
    slack = polynomial.context().gen(pivot.variable) + 1
    for slope_sign in (1, -1, 0):
        sloped = others.where(pivot.slope, slope_sign)
        for rest_sign in (1, -1, 0):
            case = sloped and sloped.where(pivot.rest, rest_sign)
            if case is None:
                continue
            if slope_sign * rest_sign >= 0:
                # The two parts do not compete, so the condition is true or false throughout.
                total = slope_sign + rest_sign
                if total == 0 if pivot.equality else total > 0:
                    yield polynomial, case
                continue
            numerator, denominator = pivot.rest * rest_sign, pivot.slope * slope_sign
            if not pivot.equality and slope_sign > 0:
                numerator = numerator * slack
            elif not pivot.equality:
                denominator = denominator * slack
            if case := moved(case, pivot.variable, numerator, denominator, steps):
                yield substituted(polynomial, pivot.variable, numerator, denominator, steps), case


def _signs_without_pivot(polynomial: Polynomial, region: Region, steps: Steps, depth: int) -> Signs:
    for condition in region.positive:
        if (simpler := _without_evident_factors(condition, steps)) is not None:
            smaller = region.without(condition).where(simpler, 1)
            return IMPOSSIBLE if smaller is None else _signs(polynomial, smaller, steps, depth + 1)
    if not changes_sign(polynomial, steps):
        if (signs := signs_by_means(polynomial, steps)) != UNKNOWN:
            return signs
    elif region == Region():
        raise _BothSigns
    number, factors = _factors(polynomial, steps)
    if [power for _, power in factors] == [1]:
        return UNKNOWN
    signs = POSITIVE if number > 0 else NEGATIVE
    for factor, power in factors:
        signs = times(signs, raised(signs_in(factor, region, steps), power))
    return signs


def _without_evident_factors(condition: Polynomial, steps: Steps) -> Polynomial | None:
    """A smaller polynomial of the same sign, if there is one."""
    number, factors = _factors(condition, steps)
    if all(evident_signs(factor) != POSITIVE for factor, _ in factors):
        return None
    result = condition.context().constant(number)
    for factor, power in factors:
        if evident_signs(factor) != POSITIVE:
            result *= factor**power
    return result


def _factors(polynomial: Polynomial, steps: Steps) -> tuple[int, list[tuple[Polynomial, int]]]:
    """A number and the factors, where finding them is cheap."""
    if len(polynomial) > _FACTORED_TERMS or polynomial.total_degree() > _FACTORED_DEGREE:
        return 1, [(polynomial, 1)]
    steps.spend(200 + 10 * len(polynomial))
    number, factors = fmpq_mpoly(polynomial).factor()  # the integer version overflows as it sorts its result
    ring = polynomial.context()
    whole = [(ring.from_dict({term: each.p for term, each in part.terms()}), int(n)) for part, n in factors]
    return int(number), whole
