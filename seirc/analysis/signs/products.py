"""Rational functions kept as products of integer polynomials, so that no gcd is ever needed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, lcm

from sympy.polys.rings import PolyElement, PolyRing


class OutOfSteps(Exception):
    pass


@dataclass
class Steps:
    """What is left of a budget, counted in products of two terms: about a million a second."""

    left: int

    def spend(self, count: int) -> None:
        if count > self.left:
            raise OutOfSteps
        self.left -= count

    def multiply(self, first: PolyElement, second: PolyElement) -> PolyElement:
        self.spend((len(first) * len(second) + 4) * (1 + first.ring.ngens // 16))
        return first * second


@dataclass(frozen=True)
class Product:
    """A number times powers of polynomials, each a variable or without a common factor in its terms."""

    number: Fraction
    powers: Mapping[PolyElement, int] = field(default_factory=dict)

    def __pow__(self, exponent: int) -> Product:
        return Product(self.number**exponent, {base: power * exponent for base, power in self.powers.items()})

    def __mul__(self, other: Product) -> Product:
        if not self.number or not other.number:
            return ZERO
        powers = dict(self.powers)
        for base, power in other.powers.items():
            powers[base] = powers.get(base, 0) + power
        return Product(self.number * other.number, {base: power for base, power in powers.items() if power})

    def __neg__(self) -> Product:
        return Product(-self.number, self.powers)


ZERO = Product(Fraction(0))
ONE = Product(Fraction(1))


def without_content(polynomial: PolyElement) -> PolyElement:
    """Divided by the positive number and the monomial that all its terms share."""
    if not polynomial:
        return polynomial
    shared = tuple(map(min, zip(*polynomial, strict=True)))
    divisor = gcd(*polynomial.values())
    if divisor == 1 and not any(shared):
        return polynomial
    divide = polynomial.ring.monomial_ldiv
    return polynomial.new({divide(term, shared): each // divisor for term, each in polynomial.items()})


def from_polynomial(polynomial: PolyElement) -> Product:
    if not polynomial:
        return ZERO
    rest = without_content(polynomial)
    if rest.LC < 0:
        rest = -rest
    ring = polynomial.ring
    shared = ring.monomial_ldiv(polynomial.LM, rest.LM)
    powers = {variable: power for variable, power in zip(ring.gens, shared, strict=True) if power}
    if len(rest) > 1:
        powers[rest] = 1
    return Product(Fraction(int(polynomial.LC), int(rest.LC)), powers)


def multiplied_out(powers: Iterable[tuple[PolyElement, int]], ring: PolyRing, steps: Steps) -> PolyElement:
    result = ring.one
    for base, power in sorted(powers, key=lambda each: len(each[0])):
        for _ in range(power):
            result = steps.multiply(result, base)
    return result


def add(terms: Sequence[Product], ring: PolyRing, steps: Steps) -> Product:
    """The sum, with the factors that the terms share and their common denominator left unexpanded."""
    terms = [term for term in terms if term.number]
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    bases = dict.fromkeys(base for term in terms for base in term.powers)
    steps.spend(len(bases) * len(terms))
    lowest = {base: min(term.powers.get(base, 0) for term in terms) for base in bases}
    scale = lcm(*(term.number.denominator for term in terms))
    total = ring.zero
    for term in terms:
        extra = ((base, term.powers.get(base, 0) - low) for base, low in lowest.items())
        total += multiplied_out(extra, ring, steps) * int(term.number * scale)
    shared = Product(Fraction(1, scale), {base: low for base, low in lowest.items() if low})
    return shared * from_polynomial(total)


def by_power(polynomial: PolyElement, variable: int) -> list[PolyElement]:
    """The coefficients of the variable's powers, from the zeroth up."""
    parts: list[dict[tuple[int, ...], int]] = [{} for _ in range(polynomial.degree(variable) + 1)]
    for term, coefficient in polynomial.items():
        parts[term[variable]][(*term[:variable], 0, *term[variable + 1 :])] = coefficient
    return [polynomial.new(part) for part in parts]


def substituted(
    polynomial: PolyElement, variable: int, numerator: PolyElement, denominator: PolyElement, steps: Steps
) -> PolyElement:
    """With a fraction put for the variable, times the power of the denominator that clears it."""
    steps.spend(len(polynomial))
    if polynomial.degree(variable) <= 0:
        return polynomial
    *lower, result = by_power(polynomial, variable)
    scale = polynomial.ring.one
    for part in reversed(lower):
        scale = steps.multiply(scale, denominator)
        result = steps.multiply(result, numerator) + steps.multiply(part, scale)
    return result
