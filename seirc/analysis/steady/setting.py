"""What the equilibria take from the threshold analysis: the infected, the class, and the values."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import sympy

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import LeftOut
from seirc.analysis.steady.closed_forms import ClosedForms
from seirc.analysis.steady.exact import MissingValues, Solutions, Values
from seirc.analysis.steady.listing import Listing
from seirc.analysis.steady.problem import Problem, find_counters
from seirc.analysis.steady.ring import NotRational
from seirc.analysis.steady.solver import Solver
from seirc.analysis.steady.writing import reproduction_numbers
from seirc.analysis.system import System, exact
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.evaluate import MissingValue, Value, evaluate
from seirc.model.values import Moment

_GROUPED_COMPARTMENTS = 12  # with three groups or more, a larger model has never had a short polynomial


class Setting:
    def __init__(self, threshold: ThresholdAnalysis) -> None:
        self.threshold = threshold
        self.counters = find_counters(threshold.model)
        names = tuple(each.name for each in threshold.model.compartments if each.name not in self.counters)
        infected = () if isinstance(threshold.infection, LeftOut) else threshold.infection.infected
        self.listing = Listing(names, frozenset(names).intersection(infected))

    @cached_property
    def problem(self) -> Problem | None:
        """None where the model is too large for algebra."""
        return self._problem_of(self.threshold.system)

    @cached_property
    def solver(self) -> Solver:
        return self.solver_at({})

    @cached_property
    def solutions(self) -> Solutions | None:
        """With infection, at the given values; None where one is missing."""
        try:
            return self.solver.solve(infected=True)
        except MissingValues:
            return None

    @cached_property
    def forms(self) -> ClosedForms | None:
        problem, infection = self.problem, self.threshold.infection
        if problem is None or isinstance(infection, LeftOut) or not problem.infected:
            return None
        r0 = None if isinstance(self.threshold.r0, LeftOut) else self.threshold.r0
        if r0 and r0.structure == "matrix" and len(problem.state) > _GROUPED_COMPARTMENTS:
            return None
        contact = {
            symbol for flow in infection.new_infections for symbol in problem.system.rate(flow).free_symbols
        }
        try:
            return ClosedForms(problem, reproduction_numbers(problem, r0), contact, self.threshold.exit_rates)
        except (NotRational, OverBudget, ZeroDivisionError):
            return None

    def solver_at(self, changed: Mapping[str, Value]) -> Solver:
        numeric = self.threshold.numeric.at(changed)
        anchor = numeric.initial
        if self._is_pinned and not isinstance(generation := self.threshold.at(changed), LeftOut):
            anchor = generation.state
        values = self._values(changed) if self.problem else {}
        problem = self.problem
        if problem and changed:
            problem = self._general_problem if self._keeps_branches(values) else None
        return Solver(problem, values, numeric, self.listing.names, self.listing.infected, anchor)

    def _values(self, changed: Mapping[str, Value]) -> Values:
        system = self.threshold.system
        values = {**system.values, **{sympy.Symbol(name): exact(value) for name, value in changed.items()}}
        for symbol in system.definitions if changed else ():
            if symbol.name not in changed and (definition := system.model.declarations[symbol.name].value):
                try:
                    values[symbol] = exact(evaluate(definition, self._moment(values, system.model.start)))
                except (MissingValue, ArithmeticError):
                    values.pop(symbol, None)
        return values

    def _moment(self, values: Values, time: Value) -> Moment:
        given = {symbol.name: Fraction(value.p, value.q) for symbol, value in values.items()}
        return Moment(self.threshold.model, given, time)

    def _keeps_branches(self, values: Values) -> bool:
        """Whether each `if` on the parameters goes the way that the algebra took from the given values."""
        time, branches = self.threshold.time, self.threshold.system.branches
        try:
            return all(evaluate(each, self._moment(values, time), time) for each in branches)
        except (MissingValue, ArithmeticError):
            return False

    @cached_property
    def _general_problem(self) -> Problem | None:
        """Without what the threshold's algebra assumes from the given values, such as no importation."""
        system = self.threshold.system
        return self._problem_of(System(system.model, system.time)) if system.assumed else self.problem

    @cached_property
    def _is_pinned(self) -> bool:
        """Whether the disease-free state gives the conservation class, since the initial state does not."""
        is_unsaid = bool(self.threshold.model.dfe) or not self.threshold.numeric.initial.any()
        return is_unsaid and not isinstance(self.threshold.dfe, LeftOut)

    def _problem_of(self, system: System) -> Problem | None:
        if system.is_large:
            return None
        state = tuple(map(sympy.Symbol, self.listing.names))
        anchor = [system.initial[each] for each in state]
        if self._is_pinned and not isinstance(dfe := self.threshold.dfe, LeftOut):
            pinned = [dfe.state[each.name] for each in state]
            anchor = [exact(each.value or 0) if each.formula is None else each.formula for each in pinned]
        problem = Problem(system, state, frozenset(map(sympy.Symbol, self.listing.infected)), tuple(anchor))
        _ = problem.rates  # converting them fills in `system.branches`
        return problem
