"""The equations to be solved: the model without its counters, one regime of its switches at a time."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy.core.relational import Relational

from seirc.analysis.budget import OverBudget
from seirc.analysis.factoring import factored
from seirc.analysis.system import System
from seirc.model.ir import Flow, Model
from seirc.model.order import reach

_REGIMES = 32


def find_counters(model: Model) -> tuple[str, ...]:
    """The compartments of a flat model that the others never feel, such as total cases or deaths."""
    flows = [(set(flow.changes), reach(model, flow.rate).compartments) for flow in model.flows]
    kept = {each.name for each in model.compartments}
    while True:
        read = kept & set().union(*(reads for changed, reads in flows if changed & kept))
        if read == kept:
            return tuple(each.name for each in model.compartments if each.name not in kept)
        kept = read


@dataclass(frozen=True)
class Regime:
    """The rates wherever each comparison has the truth value beside it."""

    rates: tuple[sympy.Expr, ...]
    comparisons: tuple[tuple[Relational, bool], ...] = ()

    def holds(self, point: Mapping[sympy.Symbol, sympy.Expr]) -> bool:
        try:
            return all(bool(test.xreplace(point)) == truth for test, truth in self.comparisons)
        except TypeError:  # a side is undefined there
            return False


@dataclass(frozen=True, eq=False)
class Problem:
    """`anchor` is a state, in the parameters, of the conservation class that is searched."""

    system: System
    state: tuple[sympy.Symbol, ...]
    infected: frozenset[sympy.Symbol]
    anchor: tuple[sympy.Expr, ...]

    @cached_property
    def signed(self) -> frozenset[sympy.Symbol]:
        """The compartments that are declared free to be negative."""
        lows = {x: self.system.model.declarations[x.name].low for x in self.state}
        return frozenset(x for x, low in lows.items() if low is None or low < 0)

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        names = {each.name for each in self.state}
        return tuple(flow for flow in self.system.model.flows if names & flow.changes.keys())

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        return tuple(_unguarded(self.system.rate(flow.name), self.state) for flow in self.flows)

    @cached_property
    def changes(self) -> tuple[tuple[tuple[int, sympy.Rational], ...], ...]:
        """For each compartment, the position of each flow that changes it, and by how much."""
        position = {flow.name: index for index, flow in enumerate(self.flows)}
        by_name = self.system.changes
        return tuple(tuple((position[name], n) for name, n in by_name[x.name].items()) for x in self.state)

    @cached_property
    def powers(self) -> set[sympy.Pow]:
        """Powers of the state whose exponents are parameters, such as `I^p`."""
        powers = (each for rate in self.rates for each in rate.atoms(sympy.Pow) if each.exp.free_symbols)
        return {each for each in powers if not each.base.free_symbols.isdisjoint(self.state)}

    def fresh_symbol(self, name: str) -> sympy.Symbol:
        while name in self.system.model.declarations:
            name += "_"
        return sympy.Symbol(name)

    @cached_property
    def regimes(self) -> tuple[Regime, ...]:
        found, pending = [], [Regime(self.rates)]
        while pending:
            regime = pending.pop()
            tests = [each for each in _comparisons(regime.rates, self.state) if not each.has(sympy.Piecewise)]
            if not tests:
                found.append(regime)
                continue
            test = min(tests, key=sympy.default_sort_key)
            for truth in (False, True):
                rates = tuple(
                    rate.xreplace({test: sympy.true if truth else sympy.false}) for rate in regime.rates
                )
                pending.append(Regime(rates, (*regime.comparisons, (test, truth))))
            if len(found) + len(pending) > _REGIMES:
                raise OverBudget("the rates switch between too many regimes")
        return tuple(found)

    @cached_property
    def jumps(self) -> bool:
        """Whether a rate may jump as the state changes, unlike one that bends as `min` does."""
        choices = (each for rate in self.rates for each in rate.atoms(sympy.Piecewise))
        return any(
            _comparisons([each], self.state) and not _is_continuous(each, self.state) for each in choices
        )


def _comparisons(expressions: Collection[sympy.Expr], state: Collection[sympy.Symbol]) -> set[Relational]:
    tests = (test for expression in expressions for test in expression.atoms(Relational))
    return {test for test in tests if not test.free_symbols.isdisjoint(state)}


def _unguarded(rate: sympy.Expr, state: Collection[sympy.Symbol]) -> sympy.Expr:
    """`if(N > 0, I/N, 0)` as `I/N`: states at which a rate would divide by zero are never listed."""
    truths = {">": sympy.true, "!=": sympy.true, "<=": sympy.false, "==": sympy.false}
    guards = {
        test: truths[test.rel_op]
        for test in rate.atoms(Relational)
        if test.rel_op in truths and test.rhs == 0 and 1 / test.lhs in rate.atoms(sympy.Pow)
        if all(term in state for term in sympy.Add.make_args(test.lhs))
    }
    return rate.xreplace(guards)


def _is_continuous(choice: sympy.Piecewise, state: Collection[sympy.Symbol]) -> bool:
    (first, test), (second, _), *more = choice.args
    if more or not isinstance(test, Relational):
        return False
    try:
        slope = factored((first - second) / (test.lhs - test.rhs))
    except OverBudget:
        return False
    return bool(sympy.denom(slope).free_symbols.isdisjoint(state))
