"""Rational functions kept as products of integer polynomials, so that no gcd is ever needed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import lcm

from flint import fmpz_mpoly, fmpz_mpoly_ctx

Polynomial = fmpz_mpoly


class OutOfSteps(Exception):
    pass


@dataclass
class Steps:
    """What is left of a budget. Work is counted from sizes, so that a step is about a microsecond."""

    left: int

    def spend(self, count: int) -> None:
        if count > self.left:
            raise OutOfSteps
        self.left -= count

    def multiply(self, first: Polynomial, second: Polynomial) -> Polynomial:
        width = 1 + first.context().nvars() // 16
        self.spend(2 + width * len(first) * len(second) // 40)
        product = first * second
        self.spend(width * len(product) // 8)
        return product


class Base:
    """A polynomial as a key."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self._hash = hash(polynomial.monomial(0))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Base) and self.polynomial == other.polynomial


@dataclass(frozen=True)
class Product:
    """A number times powers of polynomials, each a variable or without a common factor in its terms."""

    number: Fraction
    powers: Mapping[Base, int] = field(default_factory=dict)

    @property
    def factors(self) -> list[tuple[Polynomial, int]]:
        return [(base.polynomial, power) for base, power in self.powers.items()]

    def __pow__(self, exponent: int) -> Product:
        return Product(self.number**exponent, {base: power * exponent for base, power in self.powers.items()})

    def __mul__(self, other: Product) -> Product:
        if not self.number or not other.number:
            return ZERO
        powers = dict(self.powers)
        for base, power in other.powers.items():
            powers[base] = powers.get(base, 0) + power
        return Product(self.number * other.number, {base: power for base, power in powers.items() if power})


ZERO = Product(Fraction(0))
ONE = Product(Fraction(1))


def without_content(polynomial: Polynomial) -> Polynomial:
    """Divided by the positive number and the monomial that all its terms share."""
    if not polynomial:
        return polynomial
    content = polynomial.term_content()
    return polynomial / (content if content.leading_coefficient() > 0 else -content)


def from_polynomial(polynomial: Polynomial) -> Product:
    if not polynomial:
        return ZERO
    rest = without_content(polynomial if polynomial.leading_coefficient() > 0 else -polynomial)
    ring, shared = polynomial.context(), polynomial.term_content().degrees()
    powers = {Base(ring.gen(variable)): int(power) for variable, power in enumerate(shared) if power}
    if len(rest) > 1:
        powers[Base(rest)] = 1
    return Product(Fraction(int(polynomial.leading_coefficient() // rest.leading_coefficient())), powers)


def multiplied_out(
    powers: Iterable[tuple[Polynomial, int]], ring: fmpz_mpoly_ctx, steps: Steps
) -> Polynomial:
    result = ring.constant(1)
    for base, power in sorted(powers, key=lambda each: len(each[0])):
        for _ in range(power):
            result = steps.multiply(result, base)
    return result


def add(terms: Sequence[Product], ring: fmpz_mpoly_ctx, steps: Steps) -> Product:
    """The sum, with the factors that the terms share and their common denominator left unexpanded."""
    terms = [term for term in terms if term.number]
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    bases = dict.fromkeys(base for term in terms for base in term.powers)
    below = {base for term in terms for base, power in term.powers.items() if power < 0}
    steps.spend(3 * (len(below) + len(terms[0].powers)) * len(terms))
    possible = (base for base in bases if base in terms[0].powers or base in below)
    lowest = {base: low for base in possible if (low := min(term.powers.get(base, 0) for term in terms))}
    scale = lcm(*(term.number.denominator for term in terms))
    total = ring.constant(0)
    for term in terms:
        extra = (
            (base.polynomial, term.powers.get(base, 0) - lowest.get(base, 0))
            for base in {**lowest, **term.powers}
        )
        total += multiplied_out(extra, ring, steps) * int(term.number * scale)
    shared = Product(Fraction(1, scale), lowest)
    return shared * from_polynomial(total)


def by_power(polynomial: Polynomial, variable: int, steps: Steps) -> list[Polynomial]:
    """The coefficients of the variable's powers, from the zeroth up."""
    parts = []
    while polynomial:
        steps.spend(5 + len(polynomial) // 8)
        parts.append(polynomial.subs({variable: 0}))
        polynomial = (polynomial - parts[-1]) / polynomial.context().gen(variable)
    return parts


def substituted(
    polynomial: Polynomial, variable: int, numerator: Polynomial, denominator: Polynomial, steps: Steps
) -> Polynomial:
    """With a fraction put for the variable, times the power of the denominator that clears it."""
    if polynomial.degrees()[variable] <= 0:
        return polynomial
    *lower, result = by_power(polynomial, variable, steps)
    scale = polynomial.context().constant(1)
    for part in reversed(lower):
        scale = steps.multiply(scale, denominator)
        result = steps.multiply(result, numerator) + steps.multiply(part, scale)
    return result
