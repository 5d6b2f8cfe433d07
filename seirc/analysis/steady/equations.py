"""The conditions for an equilibrium as polynomials, and their pieces on each face of the orthant."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import sympy
from flint import fmpq, fmpq_mat

from seirc.analysis.steady.elimination import Elimination, Piece
from seirc.analysis.steady.faces import Pattern, mask_of, members, possible_faces
from seirc.analysis.steady.lifting import Lifted
from seirc.analysis.steady.ring import Assignment, Polynomial, Ratio, Ring, exact

Law = dict[int, fmpq]  # the weight of each compartment; the first is in no other law


class Equations:
    """The ring's generators are the unknowns of `lifted`, and then any parameters.

    `typical` holds values of those parameters at which a share such as `1 - p` is positive.
    """

    def __init__(
        self,
        lifted: Lifted,
        ring: Ring,
        typical: Sequence[fmpq] = (),
        factors: Mapping[str, sympy.Rational] | None = None,
    ) -> None:
        self.lifted, self.ring, self.problem = lifted, ring, lifted.problem
        self.count = len(lifted.unknowns)
        ring.signed.update(index for index, x in enumerate(self.problem.state) if x in self.problem.signed)
        self._typical: Assignment = dict(enumerate(typical, self.count))
        rates = [ring.ratio(rate) for rate in lifted.rates]
        for index, flow in enumerate(self.problem.flows):
            if factors and flow.name in factors:
                rates[index] *= ring.ratio(factors[flow.name])
        self.rhs = [
            sum((ring.constant(exact(n)) * rates[flow] for flow, n in changes), ring.constant(0))
            for changes in self.problem.changes
        ]
        self.named = {
            index: (ring.ratio(definition), root)
            for index, (definition, root) in enumerate(lifted.named.values(), len(self.rhs))
        }
        self.denominators = [each.bottom for each in (*rates, *(value for value, _ in self.named.values()))]
        for index, (value, root) in self.named.items():
            if root == 1 and ring.sign((value.top * value.bottom).subs(self._typical)) != 1:
                ring.signed.add(index)

    def samples(self) -> Iterator[list[fmpq]]:
        """The right-hand side at enough arbitrary points to show which sums never change."""
        chance = random.Random(0)
        for _ in range(len(self.rhs) + 2):
            point = [fmpq(chance.getrandbits(24) + 1) for _ in self.ring.gens]
            for index, (value, root) in self.named.items():
                if root == 1:
                    point[index] = value.at(point)
            yield [each.at(point) for each in self.rhs]

    def totals(self, laws: Sequence[Law]) -> list[Polynomial]:
        """For each law, the polynomial that vanishes in the conservation class."""
        found = []
        for law in laws:
            total = self.ring.constant(0)
            for index, weight in law.items():
                gap = self.ring.ratio(self.problem.state[index]) + -self.ring.ratio(
                    self.problem.anchor[index]
                )
                total += self.ring.constant(weight) * gap
            found.append(total.top)
        return found

    @cached_property
    def definitions(self) -> list[Polynomial]:
        return [
            (value + -Ratio(self.ring.gens[index] ** root, self.ring.one)).top
            for index, (value, root) in self.named.items()
        ]

    def independent(self, laws: Sequence[Law]) -> list[Polynomial]:
        """One for each compartment, which is zero where a law implies it; then definitions and laws."""
        implied = {next(iter(law)) for law in laws}
        zero = self.ring.constant(0)
        balances = [(zero if index in implied else each).top for index, each in enumerate(self.rhs)]
        return [*balances, *self.definitions, *self.totals(laws)]

    @cached_property
    def ranks(self) -> list[int]:
        return [self.lifted.ranks.get(symbol, 0) for symbol in self.lifted.unknowns]

    def faces(self, laws: Sequence[Law], infected: bool) -> list[list[int]]:
        """The zero unknowns of each face that may hold an equilibrium with infection, or one without."""
        own = [*(each.top for each in self.rhs), *self.definitions]
        patterns = [self._pattern(polynomial, index) for index, polynomial in enumerate(own)]
        patterns += [self._pattern(total, None) for total in self.totals(laws)]
        ill = [index for index, symbol in enumerate(self.problem.state) if symbol in self.problem.infected]
        some = tuple((1 << index, 1) for index in ill)
        patterns.append((*some, (0, -1)) if infected else some)
        divisors = {
            index for each in self.denominators for index in self._held(each.term_content().degrees())
        }
        order = (*ill, *(index for index in range(self.count) if index not in ill))
        return [list(members(zero)) for zero in possible_faces(tuple(patterns), order, mask_of([*divisors]))]

    def pieces(
        self, zero: Sequence[int], equations: Sequence[Polynomial], solver: Elimination
    ) -> Iterator[Piece]:
        emptied: Assignment = dict.fromkeys(zero, fmpq(0))
        return solver.pieces(
            (index for index in range(self.count) if index not in emptied),
            [each.subs(emptied) for each in equations[: len(self.rhs)]],
            [each.subs(emptied) for each in equations[len(self.rhs) :]],
            [each.subs(emptied) for each in self.denominators if not each.is_constant()],
        )

    def _held(self, powers: Sequence[int]) -> list[int]:
        return [index for index in range(self.count) if powers[index]]

    def _pattern(self, polynomial: Polynomial, owner: int | None) -> Pattern:
        signs: dict[int, set[int]] = {}
        for powers, coefficient in polynomial.terms():
            doubtful = any(powers[index] for index in self.ring.signed)
            sign = 0 if doubtful else 1 if coefficient > 0 else -1
            signs.setdefault(mask_of(self._held(powers)), set()).add(sign)
        if self._typical and owner is not None:
            # What flows in from elsewhere is not negative, though its terms differ in sign, as in 1 - p.
            usual = self._pattern(polynomial.subs(self._typical), None)
            for mask, found in signs.items():
                if (
                    found == {1, -1}
                    and not mask >> owner & 1
                    and (mask, 1) in usual
                    and (mask, -1) not in usual
                ):
                    signs[mask] = {1}
        return tuple((mask, sign) for mask, found in signs.items() for sign in sorted(found))


def conservation_laws(regimes: Sequence[Equations]) -> list[Law]:
    """The sums with constant weights that no regime changes. Each leads with its longest equation."""
    rhs = regimes[0].rhs
    order = sorted(range(len(rhs)), key=lambda index: len(rhs[index].top))
    rows = [[row[index] for index in order] for regime in regimes for row in regime.samples()]
    reduced, rank = fmpq_mat(rows).rref()
    table = reduced.tolist()[:rank]
    pivots = [next(column for column, entry in enumerate(row) if entry) for row in table]
    return [
        {
            order[free]: fmpq(1),
            **{order[p]: -row[free] for p, row in zip(pivots, table, strict=True) if row[free]},
        }
        for free in range(len(rhs))
        if free not in pivots
    ]
