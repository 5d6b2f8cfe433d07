"""Rational functions as a paper would print them: factored, and shortened with reproduction numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import lcm

import sympy
from flint import fmpq

from seirc.analysis.budget import OverBudget
from seirc.analysis.formulas import length, tidy
from seirc.analysis.steady.problem import Problem
from seirc.analysis.steady.ring import NotRational, Polynomial, Ratio, Ring, coefficients, factorise, rational
from seirc.analysis.threshold_results import Reproduction

_CANDIDATES = 3
_REGROUPED_TERMS = 40
_LONGEST = 4000
_STRAINS = 4


@dataclass(frozen=True)
class Number:
    """A reproduction number, whose `power` is rational: 2 for a host and a vector."""

    symbol: sympy.Symbol
    formula: sympy.Expr

    @cached_property
    def power(self) -> int:
        factors = sympy.Mul.make_args(self.formula)
        return lcm(*(each.exp.q for each in factors if each.is_Pow and each.exp.is_Rational))

    @property
    def generator(self) -> sympy.Expr:
        return self.symbol**self.power


def reproduction_numbers(problem: Problem, r0: Reproduction | None) -> list[Number]:
    if r0 is None or r0.formula is None:
        return []
    if r0.structure != "strains":
        return [
            Number(
                problem.fresh_symbol("R_0" if "R0" in problem.system.model.declarations else "R0"), r0.formula
            )
        ]
    parts = enumerate(r0.parts, 1)
    return [Number(problem.fresh_symbol(f"R0_{k}"), part.formula) for k, part in parts if part.formula]


@dataclass(frozen=True)
class Product:
    """A number times powers of irreducible polynomials, which are given by their places in `Writer.parts`."""

    number: fmpq
    powers: dict[int, int]

    def times(self, other: Product, power: int = 1) -> Product:
        powers = Counter(self.powers)
        powers.update({part: power * each for part, each in other.powers.items()})
        return Product(
            self.number * other.number**power, {part: each for part, each in powers.items() if each}
        )


class Writer:
    """`transmission` holds the parameters that a reproduction number may replace.

    `typical` is a point at which a factor such as `1 - p` or `R0 - 1` is positive.
    """

    def __init__(
        self,
        ring: Ring,
        numbers: Sequence[Number],
        transmission: set[sympy.Symbol],
        exit_rates: tuple[sympy.Expr, ...],
        typical: Sequence[fmpq],
    ) -> None:
        self.ring, self._transmission, self._exit_rates, self._typical = (
            ring,
            transmission,
            exit_rates,
            typical,
        )
        self.parts: list[Polynomial] = []
        self._costs: list[float] = []
        self._written: dict[tuple[int, bool], sympy.Expr] = {}
        self._rewritten: dict[int, list[Product]] = {}
        self.numbers: dict[Number, Ratio] = {}
        for number in numbers:
            try:
                self.numbers[number] = ring.ratio(number.formula**number.power)
            except (NotRational, OverBudget):
                continue
        self.formulas = {number.symbol: number.formula for number in self.numbers}
        self._places = [ring.generators.index(number.generator) for number in self.numbers]
        gens = (ring.gens[place] for place in self._places)
        self._fractions = [(self._place(each - 1), self._place(each)) for each in gens]  # of 1 - 1/R0

    def factored(self, ratio: Ratio) -> Product:
        if max(len(ratio.top), len(ratio.bottom)) > _LONGEST:
            raise OverBudget("the formulas grow too long")
        (above, upper), (below, lower) = factorise(ratio.top), factorise(ratio.bottom)
        powers = {self._place(part): int(power) for part, power in upper}
        return Product(above / below, powers).times(
            Product(fmpq(1), {self._place(p): int(n) for p, n in lower}), -1
        )

    def _place(self, part: Polynomial) -> int:
        if part not in self.parts:
            self.parts.append(part)
            self._costs.append(self._part_cost(part))
        return self.parts.index(part)

    def _part_cost(self, part: Polynomial) -> float:
        """About its number of names. Reproduction numbers read well alone, and badly among parameters."""
        names = int(sum(map(sum, part.monoms())))
        held = {index for index, power in enumerate(part.degrees()) if power}
        if held.issubset(self._places):
            return 0.45 * max(names, len(part))
        return names + 2 * (not self.ring.sign(part)) + 2 * (not held.isdisjoint(self._places))

    def cost(self, product: Product) -> float:
        powers = product.powers
        familiar = sum(powers.get(gap, 0) == 1 == -powers.get(number, 0) for gap, number in self._fractions)
        return sum(self._costs[part] + 1.1 * (abs(n) - 1) for part, n in powers.items()) - 2.6 * familiar

    def solutions(self, number: Number, value: Ratio) -> list[tuple[int, Ratio]]:
        """The ways to solve `number = value` for a parameter of transmission, proportional ones first."""
        formula = self.numbers[number]
        above, below, common = (
            each.degrees() for each in (formula.top, formula.bottom, formula.top.term_content())
        )
        symbols = enumerate(self.ring.generators)
        linear = [i for i, each in symbols if each in self._transmission and (above[i], below[i]) == (1, 0)]
        gap = (formula + -value).top
        pairs = ((i, coefficients(gap, i)) for i in sorted(linear, key=lambda i: -common[i])[:_CANDIDATES])
        return [(index, Ratio.reduced(-rest, slope)) for index, (rest, slope) in pairs]

    @cached_property
    def replacements(self) -> list[tuple[int, Ratio]]:
        """Parameters in terms of reproduction numbers."""
        return [each for n in self.numbers for each in self.solutions(n, self.ring.ratio(n.generator))]

    @cached_property
    def _identities(self) -> list[Product]:
        """Products that equal 1, such as R0 over its formula."""
        pairs = [(self.ring.ratio(number.generator), formula) for number, formula in self.numbers.items()]
        less_one = self.ring.constant(-1)
        gaps = [(a + -b, f + -g) for (a, f), (b, g) in combinations(pairs[:_STRAINS], 2)]
        found = []
        for short, long in [*((a + less_one, f + less_one) for a, f in pairs), *pairs, *gaps]:
            if not long.top.is_zero() and max(len(long.top), len(long.bottom)) <= _LONGEST:
                found.append(self.factored(short).times(self.factored(long), -1))
        return found

    def rewritten(self, part: int) -> list[Product]:
        """A factor with a parameter replaced, in each way."""
        if part not in self._rewritten:
            polynomial = self.parts[part]
            self._rewritten[part] = found = []
            for index, value in self.replacements:
                if polynomial.degrees()[index] and len(polynomial) > 1:
                    try:
                        found.append(self.factored(Ratio(polynomial, self.ring.one).put(index, value)))
                    except OverBudget:
                        continue
        return self._rewritten[part]

    def with_numbers(self, point: Sequence[fmpq]) -> list[fmpq]:
        """The point with each reproduction number at the value of its formula."""
        whole = list(point)
        for place, formula in zip(self._places, self.numbers.values(), strict=True):
            whole[place] = formula.at(point)
        return whole

    def equal_forms(self, product: Product, with_identities: bool = True) -> Iterator[Product]:
        for identity in self._identities if with_identities else ():
            yield from (product.times(identity, power) for power in (1, -1))
        for part, power in product.powers.items():
            without = product.times(Product(fmpq(1), {part: 1}), -power)
            yield from (without.times(each, power) for each in self.rewritten(part))

    def shortest(self, product: Product) -> Product:
        """Two steps are taken at a time, since the first often pays only with the second."""
        while True:
            near = sorted(self.equal_forms(product), key=self.cost)[:4]
            further = (each.times(one, n) for each in near for one in self._identities for n in (1, -1))
            best = min([product, *near, *further], key=lambda each: round(self.cost(each), 6))
            if best is product:
                return product
            product = best

    def with_threshold(self, product: Product) -> Product:
        """With a factor `R0 - 1` where it has one."""
        forms = [product, *(product.times(each) for each in self._identities[: len(self.numbers)])]
        return min(forms, key=self.cost)

    def write(self, product: Product, where: Sequence[fmpq] | None = None) -> sympy.Expr:
        """Differences are turned so that they are positive at the point `where`, if there is one."""
        point = where or self._typical
        parts = sorted(product.powers, key=lambda part: len(self.parts[part]))
        flipped = {part for part in parts if len(self.parts[part]) > 1 and self.parts[part](*point) < 0}
        number = product.number * (-1) ** sum(product.powers[part] % 2 for part in flipped)
        takers = [part for part in parts if product.powers[part] % 2 and not self.ring.sign(self.parts[part])]
        takers = [part for part in takers if len(self.parts[part]) > 1]
        if number < 0 and takers:  # a difference takes the minus sign
            flipped, number = flipped ^ {takers[-1]}, -number
        written = {self._sum(part, part in flipped): power for part, power in product.powers.items()}
        for each in (known.generator for known in self.numbers):
            if written.get(each - 1, 0) > 0 > written.get(each, 0):
                written[each - 1] -= 1
                written[each] += 1
                written[1 - 1 / each] = 1
        factors = [base**power for base, power in written.items() if power]
        return sympy.Mul(rational(number), *factors)

    def spell_out(self, short: sympy.Expr, product: Product, where: Sequence[fmpq] | None) -> sympy.Expr:
        """The formula in the parameters alone, from its form with reproduction numbers or from scratch."""
        spelled = short.xreplace(self.formulas)
        if spelled == short or any(len(self.parts[part]) > _REGROUPED_TERMS // 2 for part in product.powers):
            return spelled
        return min(self.write(product, where), spelled, key=length)

    def _sum(self, part: int, is_flipped: bool) -> sympy.Expr:
        if (part, is_flipped) not in self._written:
            polynomial = -self.parts[part] if is_flipped else self.parts[part]
            expression = self.ring.expression(polynomial)
            is_short = 2 < len(polynomial) <= _REGROUPED_TERMS and 1 < polynomial.total_degree() <= 10
            self._written[part, is_flipped] = tidy(expression, self._exit_rates) if is_short else expression
        return self._written[part, is_flipped]
