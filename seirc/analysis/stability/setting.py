"""The equations that proofs work on: without counters, and with a claim's `where` put in."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import sympy

from seirc.analysis import graphs
from seirc.analysis.budget import OverBudget
from seirc.analysis.signs import Assumptions
from seirc.analysis.stability.characteristic import Rows, cancelled, least_read, with_total_fixed
from seirc.analysis.steady.problem import find_counters
from seirc.analysis.symbols import Floor
from seirc.analysis.system import System
from seirc.model.ir import Model, once_per_model
from seirc.model.order import reach
from seirc.model.printing import to_text

Point = Mapping[sympy.Symbol, sympy.Expr]


def unused_symbol(model: Model, name: str) -> sympy.Symbol:
    while name in model.declarations:
        name += "_"
    return sympy.Symbol(name)


def is_defined(expressions: Iterable[sympy.Expr]) -> bool:
    return not any(each.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) for each in expressions)


def value_of(expression: sympy.Expr, values: Point) -> float | None:
    """Worked out exactly and then rounded, so that terms which nearly cancel lose no digits."""
    number = expression.xreplace(values)
    return float(number) if number.is_number and number.is_real else None


@once_per_model
def varies_in_time(model: Model) -> bool:
    return any(reach(model, flow.rate).time for flow in model.flows)


def populations(model: Model, members: Collection[str]) -> list[list[str]]:
    """The members, in sets that flows connect."""
    names = list(members)
    place = {name: index for index, name in enumerate(names)}
    moves = ([(place[name], n) for name, n in flow.changes.items() if name in place] for flow in model.flows)
    arrows = [(i, j) for move in moves for i, out in move for j, into in move if out < 0 < into]
    found = graphs.components(graphs.from_arrows(arrows, len(names)), "weak") if names else []
    return [[names[index] for index in population] for population in found]


class Setting:
    """`tied` gives some parameters in terms of the others, and `assumptions` holds for those others."""

    def __init__(
        self,
        system: System,
        infected: Collection[str] = (),
        tied: Point | None = None,
        assumptions: Assumptions | None = None,
    ) -> None:
        self.system = system
        self.tied = tied or {}
        self._given = assumptions
        self.signed = {
            sympy.Symbol(each.name): (each.low, None)
            for each in system.model.compartments
            if each.low is None or each.low < 0
        }
        self.infected = [sympy.Symbol(name) for name in infected]
        self.r0 = unused_symbol(system.model, "R0")

    @cached_property
    def assumptions(self) -> Assumptions:
        given = self._given or Assumptions(self.system.ranges)
        return replace(given, ranges={**given.ranges, **self.signed})

    @property
    def proviso(self) -> str:
        """Sentences, each after a space, on how a proof stands to the given values; often none."""
        system = self.system
        taken = [f"{name} = {to_text(value)}" for name, value in system.assumed.items()]
        taken += map(to_text, system.branches)
        read = set().union(*(change.free_symbols for change in self.rhs.values()))
        given = ((each, value) for each, value in system.values.items() if each in read)
        ends = [f"{each.name} = {value}" for each, value in given if value in system.ranges[each]]
        text = f" It takes {' and '.join(taken)}, as at the given values." if taken else ""
        listed = ", ".join(ends[:4]) + (" and others" if ends[4:] else "")
        return text + (f" It does not cover the end of a range, as in the given {listed}." if ends else "")

    def put(self, expression: sympy.Expr) -> sympy.Expr:
        return expression.xreplace(self.tied)

    @cached_property
    def state(self) -> list[sympy.Symbol]:
        """The compartments that some rate reads. Raises `OverBudget` for a large model."""
        if self.system.is_large:
            raise OverBudget("the model is too large for algebra")
        counters = find_counters(self.system.model)
        return [each for each in self.system.state if each.name not in counters or each in self.infected]

    @cached_property
    def uninfected(self) -> list[sympy.Symbol]:
        return [each for each in self.state if each not in self.infected]

    @cached_property
    def rhs(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {each: self.put(self.system.rhs[each]) for each in self.state}

    def switches(self, expression: sympy.Expr) -> bool:
        """Whether it may have a kink or a jump as the state changes."""
        tests = [condition for each in expression.atoms(sympy.Piecewise) for _, condition in each.args]
        return any(
            not each.free_symbols.isdisjoint(self.state) for each in (*tests, *expression.atoms(Floor))
        )

    def change(self, members: Iterable[sympy.Symbol]) -> sympy.Expr:
        return self.put(self.system.derivative({each.name: 1 for each in members}))

    @cached_property
    def laws(self) -> dict[sympy.Symbol, dict[sympy.Symbol, sympy.Expr]]:
        """The conserved sums that hold no counter, each under the compartment that it is solved for."""
        counters = [each for each in self.system.state if each not in self.state]
        pending = [dict(law) for law in self.system.conserved]
        solved: dict[sympy.Symbol, dict[sympy.Symbol, sympy.Expr]] = {}
        while pending:
            law = pending.pop(0)
            pivot = next((each for each in counters if each in law), None)
            if pivot is None:
                uninfected = [each for each in self.uninfected if each in law]
                choices = (
                    [each for each in uninfected if each.name not in self.hosts] or uninfected or list(law)
                )
                pivot = self.state[least_read(self._jacobian, [self.state.index(each) for each in choices])]
                solved[pivot] = law
            for other in (each for each in pending if pivot in each):
                share = other[pivot] / law[pivot]
                for name, weight in law.items():
                    other[name] = other.get(name, 0) - share * weight
                    if other[name] == 0:
                        del other[name]
        return solved

    @cached_property
    def hosts(self) -> set[str]:
        infected = {each.name for each in self.infected}
        changes = (flow.changes for flow in self.system.model.flows)
        infecting = (each for each in changes if any(each.get(name, 0) > 0 for name in infected))
        return {name for each in infecting for name, change in each.items() if change < 0} - infected

    @cached_property
    def kept(self) -> list[sympy.Symbol]:
        return [each for each in self.state if each not in self.laws]

    @cached_property
    def _jacobian(self) -> Rows:
        places = [self.system.state.index(each) for each in self.state]
        rows = self.system.jacobian.tolist()
        return [[self.put(rows[row][column]) for column in places] for row in places]

    def jacobian(self, point: Point) -> Rows:
        """Of `state`. The point need not give every compartment. Raises `OverBudget`."""
        rows = [[cancelled(entry.xreplace(point)) for entry in row] for row in self._jacobian]
        if not is_defined(entry for row in rows for entry in row):
            raise OverBudget("a rate has no derivative at this state")
        return rows

    def within_class(self, jacobian: Rows) -> Rows:
        """The Jacobian of `kept`, where the conserved totals fix the other compartments."""
        left = list(self.state)
        for pivot, law in self.laws.items():
            weights = {left.index(each): weight for each, weight in law.items()}
            jacobian = with_total_fixed(jacobian, weights, left.index(pivot))
            left.remove(pivot)
        return jacobian

    def written(self, formulas: Mapping[str, sympy.Expr | None]) -> dict[sympy.Symbol, sympy.Expr]:
        """A point, from formulas by name. Raises `OverBudget` if one is missing."""
        found = {each: formulas.get(each.name) for each in self.state}
        if any(formula is None for formula in found.values()):
            raise OverBudget("the state has no readable formula")
        point = {each: self.put(formula) for each, formula in found.items() if formula is not None}
        if not is_defined(point.values()):
            raise OverBudget("the state's formula divides by zero")
        return point


def left_solution(row: list[sympy.Expr], matrix: Rows) -> list[sympy.Expr]:
    """The w with w*matrix = row, for an M-matrix, whose pivots never vanish. A chain comes out nested."""
    size = len(row)
    equations = [[*column, right] for column, right in zip(zip(*matrix, strict=True), row, strict=True)]
    for at, pivot in enumerate(equations):
        for other in (each for each in equations[at + 1 :] if each[at] != 0):
            share = other[at] / pivot[at]
            other[:] = [cancelled(x - share * y) if y != 0 else x for x, y in zip(other, pivot, strict=True)]
    found = [sympy.S.Zero] * size
    for at, equation in reversed(list(enumerate(equations))):
        known = sympy.Add(*(-equation[other] * found[other] for other in range(at + 1, size)))
        found[at] = (equation[-1] + known) / equation[at]
    return found
