"""F, V and K as formulas."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import sympy

from seirc.analysis import budget
from seirc.analysis.algebra import derivative
from seirc.analysis.formulas import common_factor, length, tidy
from seirc.analysis.reproduction.disease_free import Solved
from seirc.analysis.reproduction.generation import Generation
from seirc.analysis.reproduction.stages import as_survival, geometric_sum
from seirc.analysis.reproduction.transfers import Entries, Transfers, Vector

_SHARED = 8  # two names


class Linearisation:
    """Rows and columns count the infected compartments. Raises `OverBudget` where there are no formulas."""

    def __init__(self, solved: Solved, generation: Generation) -> None:
        self.point = point = solved.point
        self.solved = solved
        self.generation = generation
        self._state = solved.substitution
        self._slopes: dict[str, Vector] = {}
        self._offspring: dict[object, sympy.Expr] = {}
        new = set(point.split.infection.new_infections)
        changes = [point.system.changes[each.name] for each in point.infected]
        self.gains = [{flow: x for flow, x in row.items() if flow in new and x > 0} for row in changes]
        self.losses = [
            {flow: -x for flow, x in row.items() if flow not in gains}
            for row, gains in zip(changes, self.gains, strict=True)
        ]
        self.V = self._entries(self.losses, generation.V)
        self.F = self._entries(self.gains, generation.F)
        diagonal = (self.V.get((each, each), sympy.S.One) for each in range(len(changes)))
        sums = (factor for entry in diagonal for factor in sympy.Mul.make_args(entry) if factor.is_Add)
        self.exit_rates = tuple(dict.fromkeys(sums))
        self.transfers = Transfers(self.V, len(changes), self.tidy)

    def tidy(self, expression: sympy.Expr) -> sympy.Expr:
        return tidy(expression, self.exit_rates)

    def slopes(self, flow: str) -> Vector:
        """The derivatives of a flow's rate by the infected compartments, at the disease-free state."""
        if flow not in self._slopes:
            rate = self.point.rate(flow)
            found = (derivative(rate, each).xreplace(self.point.no_infection) for each in self.point.infected)
            self._slopes[flow] = {
                at: tidy(each).xreplace(self._state) for at, each in enumerate(found) if each != 0
            }
        return self._slopes[flow]

    def _entries(self, weights: list[dict[str, sympy.Expr]], numbers: np.ndarray) -> Entries:
        terms: dict[tuple[int, int], list[sympy.Expr]] = {}
        for row, flows in enumerate(weights):
            for flow, weight in flows.items():
                for column, slope in self.slopes(flow).items():
                    terms.setdefault((row, column), []).append(weight * slope)
        entries = {
            at: entry for at, parts in sorted(terms.items()) if (entry := tidy(sympy.Add(*parts))) != 0
        }
        for at in np.ndindex(*numbers.shape):
            formula = budget.within(entries.get(at, sympy.S.Zero), budget.FORMULA, "an entry of F or V")
            if (formula != 0 or numbers[at]) and not self.point.agrees(
                formula, numbers.item(at), abs(numbers).max()
            ):
                raise budget.OverBudget("the derivatives at the disease-free state exist only as limits")
        return entries

    def row(self, index: int) -> Vector:
        return {column: entry for (row, column), entry in self.F.items() if row == index}

    def offspring(self, infectivity: Vector, entering: Vector) -> sympy.Expr:
        """`infectivity V^-1 entering`, as a sum of routes or, if that is much shorter, nested."""
        key = (tuple(infectivity.items()), tuple(entering.items()))
        if key not in self._offspring:
            found = self._written(infectivity, entering)
            # The susceptible multiply every route, and a long formula for them is written once.
            if len(infectivity) > 1 and length(shared := common_factor([*infectivity.values()])) > _SHARED:
                rest = self._written({at: entry / shared for at, entry in infectivity.items()}, entering)
                found = min(found, shared * rest, key=length)
            self._offspring[key] = found
        return self._offspring[key]

    def _written(self, infectivity: Vector, entering: Vector) -> sympy.Expr:
        times = self.transfers.times_inverse(entering)
        terms = [entry * times[at] for at, entry in infectivity.items() if at in times]
        nested = dot(self.transfers.times_inverse(infectivity, from_left=True), entering)
        if (series := geometric_sum(terms)) is not None and np.isfinite(self.point.value(series)):
            return as_survival(series)
        if length(nested) > 3 * budget.READABLE:
            return as_survival(nested)
        nested, summed = self.tidy(nested), self.tidy(sympy.Add(*terms))
        return as_survival(summed if length(summed) <= 1.15 * length(nested) else nested)

    @cached_property
    def K(self) -> sympy.ImmutableMatrix:
        states = self.point.split.at_infection.tolist()
        if len(states) ** 2 > budget.READABLE:
            raise budget.OverBudget("K has too many entries")
        entries = [
            self.offspring(self.row(row), {column: sympy.S.One}) for row in states for column in states
        ]
        return sympy.ImmutableMatrix(
            len(states), len(states), [budget.within(each, budget.FORMULA, "K") for each in entries]
        )

    def matrix(self, entries: Entries) -> sympy.ImmutableMatrix:
        size = len(self.gains)
        return sympy.ImmutableMatrix(
            size, size, [entries.get(at, sympy.S.Zero) for at in np.ndindex(size, size)]
        )

    def terms(self, weights: Iterable[dict[str, sympy.Expr]]) -> tuple[sympy.Expr, ...]:
        """The vector, in the state, whose Jacobian is F or V."""
        rate = self.point.system.rate
        return tuple(sympy.Add(*(weight * rate(flow) for flow, weight in row.items())) for row in weights)


def dot(left: Vector, right: Vector) -> sympy.Expr:
    return sympy.Add(*(entry * right[at] for at, entry in left.items() if at in right))
