"""The endemic equilibria for general parameter values, as rational functions."""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import sympy
from flint import fmpq

from seirc.analysis.budget import OverBudget
from seirc.analysis.signs import Assumptions, prove_positive
from seirc.analysis.steady.elimination import Elimination, Piece
from seirc.analysis.steady.equations import Equations, conservation_laws
from seirc.analysis.steady.lifting import Lifted, lift
from seirc.analysis.steady.problem import Problem
from seirc.analysis.steady.ring import Polynomial, Ratio, Ring, exact, leaves

_LONGEST = 4000
_WORK = 40_000
_HOPELESS = 10**8
_DEGREE = 12
_SAMPLES = 24


@dataclass(frozen=True)
class Solved:
    """Each compartment, in the parameters and in the unknown of `polynomial` if there is one."""

    state: tuple[Ratio, ...]
    polynomial: Polynomial | None
    unknown: int | None


class Symbolic:
    """A ring of the unknowns, the parameters, and the `extra` symbols."""

    def __init__(self, problem: Problem, extra: Sequence[sympy.Expr]) -> None:
        self.problem, self.is_abbreviated = problem, False
        self.assumptions = Assumptions(problem.system.ranges)
        self.lifted: Lifted = lift(problem, problem.rates)
        unknowns = self.lifted.unknowns
        written = (*self.lifted.rates, *(each for each, _ in self.lifted.named.values()), *problem.anchor)
        found = dict.fromkeys(leaf for each in written for leaf in leaves(each) if leaf not in unknowns)
        self.constants = [*(each for each in problem.system.parameters if each in found)]
        self.constants += [leaf for leaf in found if leaf not in self.constants]
        self.extra = list(extra)
        self._use(())
        self.laws = conservation_laws([self.equations])
        self.faces = self.equations.faces(self.laws, infected=True)
        self.polynomials = self.equations.independent(self.laws)

    @property
    def is_long(self) -> bool:
        """Whether multiplying out the exit rates is hopeless."""
        lengths = [len(each.top) or 1 for each in self.equations.rhs]
        return len(self.constants) > len(lengths) and prod(lengths) > _HOPELESS

    def _use(self, sums: Sequence[sympy.Expr]) -> None:
        count = len(self.lifted.unknowns)
        self.constants += sums
        signed = [
            i for i, each in enumerate(self.constants, count) if not prove_positive(each, self.assumptions)
        ]
        self.ring = Ring([*self.lifted.unknowns, *self.constants, *self.extra], signed)
        self.typical = self._point(random.Random(0), -2, -1.5)
        self.equations = Equations(self.lifted, self.ring, self.typical[count:])

    def _point(self, chance: random.Random, low: float, high: float) -> list[fmpq]:
        """A value for each generator. Parameters lie in their ranges, between these powers of ten."""
        point = [fmpq(chance.randint(1001, 1999), 1000) for _ in self.ring.generators]
        for index, each in enumerate(self.constants, len(self.lifted.unknowns)):
            size = fmpq(round(10 ** (4 + chance.uniform(low, high))), 10**4)
            start, end = self.problem.system.ranges.get(each, (sympy.S.Zero, sympy.S.One))
            least = exact(start if start.is_finite else min(end - 1, sympy.S.Zero))
            point[index] = least + ((exact(end) - least) * size / (1 + size) if end.is_finite else size)
            if each.is_Add:
                point[index] = sum((self.ring.ratio(term).at(point) for term in each.args), fmpq(0))
        return point

    @cached_property
    def samples(self) -> list[list[fmpq]]:
        chance = random.Random(1)
        return [self._point(chance, -3, 2) for _ in range(_SAMPLES)]

    def abbreviated(self) -> Symbolic:
        """With each sum of parameters as a generator of its own.

        A product of twenty exit rates is then one term instead of a million, but cancellations are missed.
        """
        other = Symbolic(self.problem, self.extra)
        other._abbreviate()
        return other

    def _abbreviate(self) -> None:
        plain, count = self.ring, len(self.lifted.unknowns)
        grouped = [_by_monomial(plain, each, count) for each in self.polynomials]
        self.polynomials, self.is_abbreviated = [], True
        parts = (part for terms in grouped for term in terms for part in term)
        sums = {part: None for part in parts if part.is_Add and plain.sign(plain.ratio(part).top)}
        self._use(list(sums))
        for terms in grouped:
            products = (sympy.Mul(*term, evaluate=False) for term in terms)
            self.polynomials.append(sum((self.ring.ratio(each).top for each in products), 0 * self.ring.one))

    def _refuse_hidden_zero(self, polynomial: Polynomial) -> None:
        if not polynomial(*self.samples[0]):
            raise OverBudget("the abbreviations hide a cancellation")

    def solve(self) -> tuple[list[Solved], bool]:
        """The families, and whether they are all. Raises `OverBudget` where not one face could be solved."""
        check = self._refuse_hidden_zero if self.is_abbreviated else None
        solver = Elimination(self.ring, self.equations.ranks, _LONGEST, _WORK, check)
        found: list[Solved] = []
        complete = True
        for zero in sorted(self.faces, key=len, reverse=True):
            try:
                pieces = self.equations.pieces(zero, self.polynomials, solver)
                found += [each for piece in pieces if (each := self._back_substitute(piece))]
            except OverBudget:
                complete = False
        return found, complete

    def _back_substitute(self, piece: Piece) -> Solved | None:
        ring = self.ring
        values = {index: Ratio(ring.gens[index], ring.one) for index in piece.open}
        solved: list[int] = []
        for index, value in reversed(piece.steps):
            try:
                for other in solved:
                    value = value.put(other, values[other])
            except ZeroDivisionError:
                return None
            if max(len(value.top), len(value.bottom)) > _LONGEST:
                raise OverBudget("the formulas grow too long")
            is_negative = ring.sign(value.top) * ring.sign(value.bottom) < 0 and index not in ring.signed
            if value.top.is_zero() or is_negative:
                return None
            if self.is_abbreviated:
                self._refuse_hidden_zero(value.top * value.bottom)
            values[index] = value
            solved.append(index)
        degrees = [power for equation in piece.equations for power in equation.degrees.values()]
        if piece.is_sheared or len(piece.open) > len(piece.equations) or max(degrees, default=0) > _DEGREE:
            raise OverBudget("the equilibria are not given by one polynomial")
        if not piece.open:
            self._verify(values)
        state = tuple(values.get(index, ring.constant(0)) for index in range(len(self.problem.state)))
        return Solved(
            state, piece.equations[0].polynomial if piece.open else None, min(piece.open, default=None)
        )

    def _verify(self, values: Mapping[int, Ratio]) -> None:
        """In exact arithmetic at an arbitrary point, against all the equations as they first stood."""
        point, equations = self.samples[-1], self.equations
        state = [values[index].at(point) if index in values else fmpq(0) for index in range(equations.count)]
        whole = [*state, *point[equations.count :]]
        if any(each(*whole) for each in (*(each.top for each in equations.rhs), *equations.definitions)):
            raise OverBudget("a closed form failed the check against the right-hand side")


def _by_monomial(ring: Ring, polynomial: Polynomial, count: int) -> list[list[sympy.Expr]]:
    """The factors of each term, once the terms that hold the same unknowns are put together."""
    groups: dict[tuple[int, ...], Polynomial] = {}
    for powers, coefficient in polynomial.terms():
        term = ring.context.term(coefficient, powers)
        groups[powers[:count]] = groups.get(powers[:count], 0) + term
    found = []
    for group in groups.values():
        number, parts = group.factor()
        factors = [ring.expression(part) for part, power in parts for _ in range(power)]
        found.append([ring.expression(number * ring.one), *factors])
    return found
