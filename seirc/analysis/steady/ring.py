"""Rational functions over FLINT's polynomials, and the way to and from SymPy."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial, lcm

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from seirc.analysis.budget import OverBudget

Polynomial = fmpq_mpoly
Assignment = dict[str | int, fmpq]  # values by the places of generators

_PRODUCT_TERMS = 100_000
_DEGREE = 200
_MANY_VARIABLES = 8


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _PRODUCT_TERMS:
        raise OverBudget("the polynomials grow too long")
    return left * right


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """In powers of one generator, lowest first."""
    found: list[Polynomial] = []
    while not found or not polynomial.is_zero():
        found.append(polynomial.subs({index: 0}) / factorial(len(found)))
        polynomial = polynomial.derivative(index)
    return found


def cleared(polynomial: Polynomial, index: int, value: Ratio) -> tuple[Polynomial, Polynomial]:
    """The polynomial with `value` for one generator, as a numerator over a power of the value's bottom."""
    *lower, top = coefficients(polynomial, index)
    bottom = value.bottom**0
    for coefficient in reversed(lower):
        bottom = times(bottom, value.bottom)
        top = times(top, value.top) + times(coefficient, bottom)
    return top, bottom


def factorise(polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """Like FLINT's own, which is slow in many variables even where one of them is linear."""
    degrees = polynomial.degrees()
    if sum(map(bool, degrees)) < _MANY_VARIABLES or len(polynomial) < 2:
        return polynomial.factor()
    common = polynomial.term_content()
    rest = polynomial / common
    linear = next((index for index, degree in enumerate(rest.degrees()) if degree == 1), None)
    if linear is None:
        return polynomial.factor()
    content = rest.derivative(linear).gcd(rest.subs({linear: 0}))
    irreducible = rest / content
    irreducible /= irreducible.leading_coefficient()
    irreducible *= lcm(*(int(each.q) for each in irreducible.coeffs()))
    number, parts = factorise(polynomial / irreducible)
    return number, [*parts, (irreducible, 1)]


@dataclass(frozen=True)
class Ratio:
    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def reduced(top: Polynomial, bottom: Polynomial) -> Ratio:
        if bottom.is_zero():
            raise ZeroDivisionError
        common = bottom if bottom.is_constant() else top.gcd(bottom) * bottom.leading_coefficient()
        return Ratio(top / common, bottom / common)

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio.reduced(self.top + other.top, self.bottom)
        top = times(self.top, other.bottom) + times(other.top, self.bottom)
        return Ratio.reduced(top, times(self.bottom, other.bottom))

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio.reduced(times(self.top, other.top), times(self.bottom, other.bottom))

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def inverse(self) -> Ratio:
        return Ratio.reduced(self.bottom, self.top)

    def put(self, index: int, value: Ratio) -> Ratio:
        if self.top.degrees()[index] <= 0 and self.bottom.degrees()[index] <= 0:
            return self
        top, under_top = cleared(self.top, index, value)
        bottom, under_bottom = cleared(self.bottom, index, value)
        return Ratio.reduced(top, bottom) * Ratio.reduced(under_bottom, under_top)

    def at(self, point: Sequence[fmpq]) -> fmpq:
        return self.top(*point) / self.bottom(*point)


def is_arithmetic(expression: sympy.Expr) -> bool:
    """Whether the outermost operation is one that rational functions have."""
    return expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer)


def leaves(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    """What the expression is a rational function of: symbols, and parts such as `exp(-mu*tau)`."""
    if is_arithmetic(expression):
        for part in expression.args:
            yield from leaves(part)
    elif not expression.is_Rational:
        yield expression


def exact(value: Fraction | float | sympy.Rational) -> fmpq:
    if isinstance(value, sympy.Rational):
        return fmpq(value.p, value.q)
    return fmpq(*value.as_integer_ratio())


def rational(value: fmpq) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))


class NotRational(Exception):
    """The expression has a part that is no generator of the ring."""


class Ring:
    """Polynomials in `generators`, which may be whole expressions. All but the `signed` are positive.

    `number` gives the value of any other leaf.
    """

    def __init__(
        self,
        generators: Sequence[sympy.Expr],
        signed: Collection[int] = (),
        number: Callable[[sympy.Expr], fmpq] | None = None,
    ) -> None:
        self.generators = tuple(generators)
        self.signed = set(signed)
        self.context = fmpq_mpoly_ctx.get(("x", max(len(generators), 1)), "lex")
        self.gens = self.context.gens()
        self.one = self.context.constant(1)
        self._number = number
        self._known = {each: Ratio(gen, self.one) for each, gen in zip(generators, self.gens, strict=False)}

    def constant(self, value: fmpq | int) -> Ratio:
        return Ratio(self.one * value, self.one)

    def ratio(self, expression: sympy.Expr) -> Ratio:
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]

    def _convert(self, expression: sympy.Expr) -> Ratio:
        if expression.is_Rational:
            return self.constant(exact(expression))
        if not is_arithmetic(expression):
            if self._number is None:
                raise NotRational
            return self.constant(self._number(expression))
        if expression.is_Pow:
            if abs(expression.exp) > _DEGREE:
                raise OverBudget("a power is too high")
            base = self.ratio(expression.base)
            parts = [base if expression.exp > 0 else base.inverse()] * abs(int(expression.exp))
        else:
            parts = [self.ratio(part) for part in expression.args]
        whole = parts[0]
        for part in parts[1:]:
            whole = whole + part if expression.is_Add else whole * part
        return whole

    def sign(self, polynomial: Polynomial) -> int:
        """1 or -1 where all terms have that sign, and otherwise 0."""
        if self.signed and any(powers[index] % 2 for powers in polynomial.monoms() for index in self.signed):
            return 0
        signs = {1 if coefficient > 0 else -1 for coefficient in polynomial.coeffs()}
        return signs.pop() if len(signs) == 1 else 0

    def expression(self, polynomial: Polynomial) -> sympy.Expr:
        terms = []
        for powers, coefficient in polynomial.terms():
            factors = [
                each ** int(power) for each, power in zip(self.generators, powers, strict=False) if power
            ]
            terms.append(sympy.Mul(rational(coefficient), *factors))
        return sympy.Add(*terms)
