"""Rational functions in lowest terms, as products of irreducible polynomials.

SymPy's `factor` works on dense polynomials, whose cost explodes with the number of parameters. Ours are
sparse and nearly always linear in some parameter, so trial division finds their factors at once.
"""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm, prod

import sympy
from sympy.polys.rings import PolyElement, PolyRing

from seirc.analysis import budget

Product = tuple[Fraction, dict[PolyElement, int]]

_DENSE_TERMS = 60
_DENSE_VARIABLES = 8
_LARGEST_POWER = 24


@lru_cache(maxsize=4000)
def factored(expression: sympy.Expr, limit: int = budget.TERMS) -> sympy.Expr:
    """The expression over one denominator, cancelled and factored. It is 0 where its terms cancel.

    Functions and roots count as further variables. Raises `OverBudget` past `limit` terms.
    """
    if expression.is_Atom:
        return expression
    budget.within(expression, budget.WORKING, "an expression")
    variables = _variables(expression)
    if not variables:
        return expression
    try:
        return _written(*_Factoring(variables, limit).product(expression))
    except ZeroDivisionError:
        return sympy.nan


def is_zero(expression: sympy.Expr) -> bool:
    """True only where the expression is shown to vanish identically."""
    try:
        return bool(factored(expression) == 0)
    except budget.OverBudget:
        return False


def _is_arithmetic(node: sympy.Basic) -> bool:
    if node.is_Pow:
        return bool(node.exp.is_Integer and abs(node.exp) <= _LARGEST_POWER)
    return bool(node.is_Add or node.is_Mul or node.is_Rational)


def _variables(expression: sympy.Expr) -> list[sympy.Expr]:
    seen = {expression}
    pending = [expression]
    while pending:
        if _is_arithmetic(node := pending.pop()):
            fresh = set(node.args) - seen
            seen |= fresh
            pending.extend(fresh)
    found = [node for node in seen if not _is_arithmetic(node)]
    return sorted(found, key=lambda node: (not node.is_Symbol, node.name if node.is_Symbol else str(node)))


class _Factoring:
    def __init__(self, variables: list[sympy.Expr], limit: int) -> None:
        self.ring = PolyRing(variables, sympy.ZZ)
        self.limit = limit
        self.point = [1009 + 2 * (index * index * 7919 % 10_007) for index in range(len(variables))]
        self.known: dict[sympy.Expr, Product] = {
            variable: (Fraction(1), {generator: 1})
            for variable, generator in zip(variables, self.ring.gens, strict=True)
        }

    def product(self, node: sympy.Expr) -> Product:
        if node not in self.known:
            self.known[node] = self._convert(node)
        return self.known[node]

    def _convert(self, node: sympy.Expr) -> Product:
        if node.is_Rational:
            return Fraction(node.p, node.q), {}
        if node.is_Pow:
            number, factors = self.product(node.base)
            return number ** int(node.exp), {
                factor: power * int(node.exp) for factor, power in factors.items()
            }
        parts = [self.product(part) for part in node.args]
        if node.is_Add:
            return self._sum([part for part in parts if part[0]])
        powers: Counter[PolyElement] = Counter()
        for _, factors in parts:
            powers.update(factors)
        return Fraction(prod(number for number, _ in parts)), dict(powers)

    def _sum(self, terms: list[Product]) -> Product:
        every = dict.fromkeys(factor for _, factors in terms for factor in factors)
        common = {factor: min(factors.get(factor, 0) for _, factors in terms) for factor in every}
        denominator = lcm(*(number.denominator for number, _ in terms))
        total = self.ring.zero
        for number, factors in terms:
            term = self.ring(int(number * denominator))
            for factor, shared in common.items():
                for _ in range(factors.get(factor, 0) - shared):
                    term = self._bounded(term * factor)
            total = self._bounded(total + term)
        if not total:
            return Fraction(0), {}
        powers = Counter(common)
        for factor in (factor for factor, power in common.items() if power < 0 and len(factor) > 1):
            total = self._divide_out(total, factor, powers)
        content, found = self._factor(total)
        powers.update(found)
        return Fraction(content, denominator), {factor: power for factor, power in powers.items() if power}

    def _bounded(self, polynomial: PolyElement) -> PolyElement:
        if len(polynomial) > self.limit:
            raise budget.OverBudget(f"a polynomial has more than {self.limit} terms")
        return polynomial

    def _value(self, polynomial: PolyElement) -> int:
        return sum(
            number * prod(base**power for base, power in zip(self.point, monomial, strict=True) if power)
            for monomial, number in polynomial.items()
        )

    def _divide_out(
        self, whole: PolyElement, factor: PolyElement, powers: Counter[PolyElement]
    ) -> PolyElement:
        # Over the integers a factor's value divides the polynomial's, which rules out most at no cost.
        while self._value(whole) % (self._value(factor) or 1) == 0:
            quotient, remainder = whole.div(factor)
            if remainder:
                break
            whole = quotient
            powers[factor] += 1
        return whole

    def _factor(self, polynomial: PolyElement) -> tuple[int, Counter[PolyElement]]:
        content = gcd(*polynomial.values()) * (1 if polynomial.LC > 0 else -1)
        shared = tuple(map(min, zip(*polynomial, strict=True)))
        powers = Counter({each: power for each, power in zip(self.ring.gens, shared, strict=True) if power})
        rest = polynomial.quo_term((shared, content))
        if len(rest) == 1:
            return content, powers
        degrees = rest.degrees()
        variable = degrees.index(min(degree for degree in degrees if degree))
        # A factor that lacks the variable divides each of its coefficients.
        coefficients = [rest.coeff_wrt(variable, power) for power in range(degrees[variable] + 1)]
        for factor in self._factor(min((each for each in coefficients if each), key=len))[1]:
            if len(factor) > 1:
                rest = self._divide_out(rest, factor, powers)
        used = [degree for degree in rest.degrees() if degree]
        if min(used) == 1 and degrees[variable] > 1:
            return content, powers + self._factor(rest)[1]
        if min(used) > 1 and len(rest) <= _DENSE_TERMS and len(used) <= _DENSE_VARIABLES:
            return content, powers + self._dense_factors(rest)
        return content, powers + Counter([rest])

    def _dense_factors(self, polynomial: PolyElement) -> Counter[PolyElement]:
        used = [each for each, degree in zip(self.ring.symbols, polynomial.degrees(), strict=True) if degree]
        factors = polynomial.set_ring(PolyRing(used, sympy.ZZ)).factor_list()[1]
        return Counter({factor.set_ring(self.ring): power for factor, power in factors})


def _written(number: Fraction, powers: dict[PolyElement, int]) -> sympy.Expr:
    """With the signs that a person would choose: `1 - p`, and no minus in front that a factor can take."""
    factors = []
    for factor, power in powers.items():
        signs = sum(1 if coefficient > 0 else -1 for coefficient in factor.values())
        if signs < 0 or (signs == 0 and factor.coeff(1) < 0):
            factor, number = -factor, number * (-1 if power % 2 else 1)
        factors.append((factor, power))
    turnable = [index for index, (each, power) in enumerate(factors) if power % 2 and min(each.values()) < 0]
    if number < 0 and turnable:
        index = max(turnable, key=lambda index: (factors[index][1] > 0, len(factors[index][0])))
        factors[index], number = (-factors[index][0], factors[index][1]), -number
    body = sympy.Mul(*(factor.as_expr() ** power for factor, power in factors))
    return body * sympy.Rational(number.numerator, number.denominator)
