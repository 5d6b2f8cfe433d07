"""Split polynomial equations into triangular pieces that share no solution and lose none.

Each step solves an equation for an unknown in which it is linear, or lowers a degree by a pseudo-remainder,
as in Wu's method. Every equation is kept factored, and a factor whose terms all have one sign is dropped,
since the unknowns are positive. Where a leading coefficient could vanish, that case is a piece of its own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from seirc.analysis.budget import OverBudget
from seirc.analysis.steady.ring import Polynomial, Ratio, Ring, cleared, coefficients, factorise, times

_COSTLY = 80  # degree times length of coefficients, past which only equations are worth factoring


@dataclass(frozen=True)
class Factor:
    """A polynomial, with its degree in each unknown that it holds. As an equation it is irreducible."""

    polynomial: Polynomial
    degrees: dict[int, int]
    is_late: bool = field(default=False, compare=False)

    def divides_any(self, others: Iterable[Factor]) -> bool:
        larger = (o for o in others if all(o.degrees.get(index, 0) >= n for index, n in self.degrees.items()))
        return any((other.polynomial % self.polynomial).is_zero() for other in larger)

    @cached_property
    def slopes(self) -> dict[int, Polynomial]:
        """The coefficient of each unknown in which it is linear."""
        return {
            index: self.polynomial.derivative(index) for index, power in self.degrees.items() if power == 1
        }


@dataclass(frozen=True)
class Piece:
    """The points at which the `equations` vanish and the `nonzero` do not.

    The `steps`, taken from last to first, assign the unknowns that have been eliminated.
    """

    open: frozenset[int]
    equations: tuple[Factor, ...] = ()
    nonzero: tuple[Factor, ...] = ()
    steps: tuple[tuple[int, Ratio], ...] = ()

    @property
    def is_sheared(self) -> bool:
        """Whether a step changes what an unknown stands for."""
        return any(value.top.degrees()[index] > 0 for index, value in self.steps)


class Elimination:
    """The first `len(ranks)` generators are the unknowns. Those of high rank are kept for the end."""

    def __init__(
        self,
        ring: Ring,
        ranks: Sequence[int],
        longest: int,
        work: int,
        check: Callable[[Polynomial], None] | None = None,
    ) -> None:
        self._ring, self._ranks, self._longest, self._work, self._check = ring, ranks, longest, work, check
        self.spent = 0

    def pieces(
        self,
        unknowns: Iterable[int],
        balances: Sequence[Polynomial],
        others: Sequence[Polynomial],
        nonzero: Sequence[Polynomial],
    ) -> Iterator[Piece]:
        """Pieces with no equation left, or with one that is linear in none of its unknowns.

        The `balances` are used before the `others`, as a person would: that keeps minus signs out.
        """
        equations = [*((each, False) for each in balances), *((each, True) for each in others)]
        # 1 + I^3 has the factor 1 - I + I^2, whose sign does not show.
        divisors = [part for each in nonzero for part, _ in factorise(each)[1]]
        pending = self._extend(Piece(frozenset(unknowns)), equations, [*nonzero, *divisors])
        while pending:
            piece = pending.pop()
            self._spend(len(piece.equations) + 1)
            if pivot := self._pivot(piece):
                pending += self._substitute(piece, *pivot)
            elif len(piece.equations) > 1:
                pending += self._lower_degree(piece)
            else:
                yield piece

    def _spend(self, amount: int) -> None:
        self.spent += amount
        if self.spent > self._work:
            raise OverBudget("the elimination takes too many steps")

    def _factors(self, polynomial: Polynomial, is_equation: bool, is_late: bool = False) -> list[Factor]:
        """Those that can vanish. One in the parameters alone cannot, for general values."""
        if self._check:
            self._check(polynomial)
        if self._ring.sign(polynomial):
            return []
        if len(polynomial) > self._longest:
            raise OverBudget("the polynomials grow too long")
        words = 1 + polynomial.leading_coefficient().height_bits() // 256
        self._spend(len(polynomial) * words)
        is_costly = words * polynomial.total_degree() > _COSTLY
        parts = (
            [polynomial] if is_costly and not is_equation else [part for part, _ in factorise(polynomial)[1]]
        )
        if is_costly and is_equation:
            self._spend(len(polynomial) * words * int(polynomial.total_degree()) // 16)
        found = []
        for part in parts:
            powers = part.degrees()[: len(self._ranks)]
            degrees = {index: int(power) for index, power in enumerate(powers) if power}
            if degrees and len(part) > 1 and not self._ring.sign(part):
                found.append(Factor(part, degrees, is_late))
        return found

    def _extend(
        self, piece: Piece, equations: Sequence[tuple[Polynomial, bool]], nonzero: Sequence[Polynomial] = ()
    ) -> list[Piece]:
        """The piece with more conditions: one piece for each choice of factors that is not contradictory."""
        if any(each.is_zero() for each in nonzero):
            return []
        excluded = list(piece.nonzero)
        for polynomial in nonzero:
            excluded += [factor for factor in self._factors(polynomial, False) if factor not in excluded]
        if any(equation.divides_any(excluded) for equation in piece.equations):
            return []
        choices = [(piece.equations, tuple(excluded))]
        for polynomial, is_late in sorted(equations, key=lambda pair: len(pair[0])):
            if polynomial.is_zero():
                continue
            factors = self._factors(polynomial, True, is_late)
            choices = [each for choice in choices for each in _choose(factors, *choice)]
            self._spend(len(choices))
            if not choices:
                break
        return [replace(piece, equations=equal, nonzero=unequal) for equal, unequal in choices]

    def _pivot(self, piece: Piece) -> tuple[Factor, int] | None:
        uses = Counter(index for equation in piece.equations for index in equation.degrees)

        def cost(pivot: tuple[Factor, int]) -> tuple[int, ...]:
            equation, index = pivot
            slope = equation.slopes[index]
            varies = any(slope.degrees()[other] for other in equation.degrees)
            growth = (uses[index] - 1) * (len(equation.polynomial) - len(slope)) * len(slope)
            doubtful = varies and not self._ring.sign(slope)
            subtracts = not self._ring.sign(equation.polynomial.subs({index: 0}))
            return len(equation.degrees) > 1, equation.is_late, doubtful, subtracts, varies, growth, -index

        pivots = [(equation, index) for equation in piece.equations for index in equation.slopes]
        if not pivots:
            return None
        lowest = min(self._ranks[index] for _, index in pivots)
        return min((p for p in pivots if self._ranks[p[1]] == lowest or len(p[0].degrees) == 1), key=cost)

    def _degenerate(self, piece: Piece, equation: Factor, index: int) -> list[Piece]:
        """The part of the piece in which the equation's leading coefficient vanishes."""
        lead = coefficients(equation.polynomial, index)[-1]
        if self._ring.sign(lead):
            return []
        rest = equation.polynomial - lead * self._ring.gens[index] ** equation.degrees[index]
        return self._extend(_without(piece, equation), [(lead, False), (rest, False)])

    def _substitute(self, piece: Piece, equation: Factor, index: int) -> list[Piece]:
        rest, slope = coefficients(equation.polynomial, index)
        solved = replace(_without(piece, equation), open=piece.open - {index})
        general = self._assign(solved, index, Ratio(-rest, slope), [rest, slope])
        return self._degenerate(piece, equation, index) + general

    def _assign(self, piece: Piece, index: int, value: Ratio, nonzero: Sequence[Polynomial]) -> list[Piece]:
        def changed(factors: Sequence[Factor]) -> list[tuple[Polynomial, bool]]:
            held = (each for each in factors if index in each.degrees)
            return [(cleared(each.polynomial, index, value)[0], each.is_late) for each in held]

        def untouched(factors: Sequence[Factor]) -> tuple[Factor, ...]:
            return tuple(each for each in factors if index not in each.degrees)

        steps = (*piece.steps, (index, value))
        rest = Piece(piece.open, untouched(piece.equations), untouched(piece.nonzero), steps)
        return self._extend(
            rest, changed(piece.equations), [*nonzero, *(each for each, _ in changed(piece.nonzero))]
        )

    def _lower_degree(self, piece: Piece) -> list[Piece]:
        holders = {
            index: sorted(
                (equation for equation in piece.equations if index in equation.degrees),
                key=lambda equation: (equation.degrees[index], len(equation.polynomial)),
            )
            for index in sorted(piece.open)
        }
        shared = [index for index, found in holders.items() if len(found) > 1]
        if not shared:
            return self._couple(piece)
        index = min(shared, key=lambda index: (holders[index][0].degrees[index], self._ranks[index]))
        divisor, dividend = holders[index][:2]
        *_, lead = coefficients(divisor.polynomial, index)
        remainder = dividend.polynomial
        while (excess := remainder.degrees()[index] - divisor.degrees[index]) >= 0:
            top = coefficients(remainder, index)[-1] * self._ring.gens[index] ** excess
            remainder = times(remainder, lead) - times(top, divisor.polynomial)
        general = self._extend(_without(piece, dividend), [(remainder, True)], [lead])
        return self._degenerate(piece, divisor, index) + general

    def _couple(self, piece: Piece) -> list[Piece]:
        """Equations that share no unknown: change y to y + c*x, which then determines both."""
        first, second = (min(equation.degrees) for equation in piece.equations[:2])
        if self._ring.signed & {first, second}:
            raise OverBudget("the equations do not reduce to one")
        gens = self._ring.gens
        shifted = gens[second] - (len(piece.steps) + 2) * gens[first]
        return self._assign(piece, second, Ratio(shifted, self._ring.one), [])


def _without(piece: Piece, equation: Factor) -> Piece:
    return replace(piece, equations=tuple(each for each in piece.equations if each is not equation))


def _choose(
    factors: Sequence[Factor], equations: tuple[Factor, ...], nonzero: tuple[Factor, ...]
) -> Iterator[tuple[tuple[Factor, ...], tuple[Factor, ...]]]:
    """The ways for a product to vanish: its first factor does, or that does not and the second does."""
    if any(factor in equations for factor in factors):
        yield equations, nonzero
        return
    for factor in factors:
        # Two different irreducible polynomials in one unknown have no common root.
        clash = len(factor.degrees) == 1 and any(e.degrees.keys() == factor.degrees.keys() for e in equations)
        if not clash and not factor.divides_any(nonzero):
            yield (*equations, factor), nonzero
            nonzero = (*nonzero, factor)
