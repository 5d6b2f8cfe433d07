"""The equilibria of a model and how they change with transmission. Each result is worked out on first use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
import sympy

from seirc import limits, progress
from seirc.analysis.budget import OverBudget
from seirc.analysis.equilibrium_results import Bifurcation, Diagram, Equilibria, Families, Family
from seirc.analysis.evidence import LeftOut
from seirc.analysis.steady.closed_forms import ClosedForms
from seirc.analysis.steady.critical import Critical, find_critical, transmission
from seirc.analysis.steady.diagram import Drawing
from seirc.analysis.steady.direction import criterion
from seirc.analysis.steady.exact import MissingValues, Solutions
from seirc.analysis.steady.listing import Listing
from seirc.analysis.steady.problem import Problem, find_counters
from seirc.analysis.steady.ring import NotRational
from seirc.analysis.steady.search import burns_out
from seirc.analysis.steady.solver import Solver
from seirc.analysis.steady.writing import reproduction_numbers
from seirc.analysis.system import System, exact
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.evaluate import Value

_BURNS_OUT = "There is no endemic equilibrium: nothing replenishes the susceptible, so every outbreak ends."
_NO_VALUES = "a parameter has no value"


class EquilibriumAnalysis:
    """All within the conservation class of the initial state, and without the `counters`."""

    def __init__(self, threshold: ThresholdAnalysis) -> None:
        self.threshold = threshold

    @property
    def _system(self) -> System:
        return self.threshold.system

    @cached_property
    def counters(self) -> tuple[str, ...]:
        return find_counters(self.threshold.model)

    @property
    def laws(self) -> np.ndarray:
        """One row for each sum of the other compartments that is conserved at the given values."""
        with np.errstate(all="ignore"):
            return self._solver.dynamics.laws[0]

    @cached_property
    def families(self) -> Families:
        return self._forms.families if self._forms else Families((), complete=not self._listing.infected)

    @cached_property
    def endemic(self) -> Equilibria:
        """The states with infection, including those at which a strain is absent."""
        if not self._listing.infected:
            return Equilibria(
                (), "none", True, ("No compartment is infected, so there is no endemic state.",)
            )
        progress.announce("solving for the equilibria")
        members = self.families.members
        if self._solutions is None:
            return self._without_values(members)
        listed = self._list(self._solver, self._solutions, members)
        matched = [state.family for state in listed.states]
        exists = False if listed.complete else None
        others = tuple(self._listing.unfound(each, exists) for each in members if each not in matched)
        notes = (*listed.notes, *self._remarks(listed))
        return replace(listed, states=listed.states + others, notes=notes)

    @cached_property
    def uninfected(self) -> Equilibria:
        """The isolated states without infection, such as extinction. Without infected compartments, all."""
        if not self._listing.names:
            return Equilibria((), "none", False, ("No rate depends on a compartment.",))
        try:
            found = self._solver.solve(infected=False, effort=0.2)
        except MissingValues:
            return Equilibria((), "none", False, (f"They are not worked out, since {_NO_VALUES}.",))
        return self._list(self._solver, found.without_corners())

    def endemic_at(self, values: Mapping[str, Value]) -> Equilibria:
        """Numbers only, with some parameters changed. Parameters and initial values that use them follow."""
        given = {
            **self._system.values,
            **{sympy.Symbol(name): exact(value) for name, value in values.items()},
        }
        for symbol, definition in self._system.definitions.items():
            if symbol.name not in values and (value := definition.xreplace(given)).is_real:
                given[symbol] = value if value.is_Rational else exact(float(value))
        solver = self._solver_at(given, values)
        try:
            return self._list(solver, solver.solve(infected=True, effort=0.2))
        except MissingValues:
            return self._without_values(())

    @cached_property
    def bifurcation(self) -> Bifurcation | LeftOut:
        critical = self._critical
        if isinstance(critical, LeftOut) and critical.reason != _NO_VALUES:
            return critical
        a = b = factor = None
        if isinstance(critical, Critical):
            with np.errstate(all="ignore"):
                coefficients = critical.coefficients
            if isinstance(coefficients, LeftOut):
                return coefficients
            (a, b), factor = coefficients, critical.factor
        found = self._criterion()
        sign, formula = (found, None) if isinstance(found, int) else (0, found)
        if a is None and not sign:
            return LeftOut(f"the direction depends on the values, and {_NO_VALUES}")
        is_backward = (sign if a is None else a) > 0
        flows = np.array(self.threshold.numeric.flows)[self._solver.dynamics.scaled].tolist()
        scaled = tuple(flows) or self.threshold.infection.new_infections
        proved = sign == (1 if is_backward else -1)
        return Bifurcation("backward" if is_backward else "forward", scaled, factor, a, b, proved, formula)

    @cached_property
    def diagram(self) -> Diagram | LeftOut:
        if isinstance(critical := self._critical, LeftOut):
            return critical
        if len(self._listing.names) > limits.DIAGRAM_COMPARTMENTS:
            return LeftOut(f"branches are followed for at most {limits.DIAGRAM_COMPARTMENTS} compartments")
        solver, known = self._solver, self._solutions
        if known and known.method == "search":
            solver = solver.without_algebra()
        with np.errstate(all="ignore"):
            diagram = Drawing(
                critical, lambda x: known if known and x == 1 else solver.solve(True, x, 0.2)
            ).diagram()
        if len(diagram.branches) == 1:
            return LeftOut("no isolated endemic state was found at any level of transmission")
        return diagram

    @cached_property
    def _listing(self) -> Listing:
        infection = self.threshold.infection
        names = tuple(
            each.name for each in self.threshold.model.compartments if each.name not in self.counters
        )
        return Listing(
            names, frozenset(names).intersection(() if isinstance(infection, LeftOut) else infection.infected)
        )

    @cached_property
    def _is_pinned(self) -> bool:
        """Whether the disease-free state gives the conservation class, since the initial state does not."""
        is_unsaid = bool(self.threshold.model.dfe) or not self.threshold.numeric.initial.any()
        return is_unsaid and not isinstance(self.threshold.dfe, LeftOut)

    def _problem_of(self, system: System) -> Problem | None:
        if system.is_large:
            return None
        state = tuple(map(sympy.Symbol, self._listing.names))
        anchor = [system.initial[each] for each in state]
        if self._is_pinned and not isinstance(dfe := self.threshold.dfe, LeftOut):
            pinned = [dfe.state[each.name] for each in state]
            anchor = [exact(each.value or 0) if each.formula is None else each.formula for each in pinned]
        return Problem(system, state, frozenset(map(sympy.Symbol, self._listing.infected)), tuple(anchor))

    @cached_property
    def _problem(self) -> Problem | None:
        return self._problem_of(self._system)

    @cached_property
    def _general_problem(self) -> Problem | None:
        """Without what the threshold's algebra takes from the given values, such as no importation."""
        system = self._system
        if system.branches:
            return None
        return self._problem_of(System(system.model, system.time)) if system.assumed else self._problem

    def _solver_at(
        self, given: Mapping[sympy.Symbol, sympy.Rational], changed: Mapping[str, Value]
    ) -> Solver:
        numeric = self.threshold.numeric.at(changed)
        anchor = numeric.initial
        if self._is_pinned and not isinstance(generation := self.threshold.at(changed), LeftOut):
            anchor = generation.state
        problem = self._general_problem if changed else self._problem
        return Solver(problem, given, numeric, self._listing.names, self._listing.infected, anchor)

    @cached_property
    def _solver(self) -> Solver:
        return self._solver_at(self._system.values, {})

    @cached_property
    def _solutions(self) -> Solutions | None:
        try:
            return self._solver.solve(infected=True)
        except MissingValues:
            return None

    @cached_property
    def _forms(self) -> ClosedForms | None:
        problem, infection, r0 = self._problem, self.threshold.infection, self.threshold.r0
        if problem is None or isinstance(infection, LeftOut) or not problem.infected:
            return None
        numbers = reproduction_numbers(problem, None if isinstance(r0, LeftOut) else r0)
        contact = {
            symbol for flow in infection.new_infections for symbol in self._system.rate(flow).free_symbols
        }
        try:
            return ClosedForms(problem, numbers, contact, tuple(self.threshold.exit_rates))
        except (NotRational, OverBudget, ZeroDivisionError):
            return None

    @cached_property
    def _critical(self) -> Critical | LeftOut:
        if isinstance(r0 := self.threshold.r0, LeftOut):
            return LeftOut("there is no R0")
        if (
            r0.value is None
            or self._solutions is None
            or isinstance(generation := self.threshold.at({}), LeftOut)
        ):
            return LeftOut(_NO_VALUES)
        dynamics = self._solver.dynamics
        with np.errstate(all="ignore"):
            if burns_out(dynamics):
                return LeftOut("nothing replenishes the susceptible, so there is no endemic branch")
            dynamics.scaled = transmission(dynamics, generation.split.is_new)
            return find_critical(dynamics, generation)

    def _criterion(self) -> int | sympy.Expr | None:
        dfe, matrices, families = self.threshold.dfe, self.threshold.matrices, self.families
        if self._forms is None or isinstance(dfe, LeftOut) or isinstance(matrices, LeftOut):
            return None
        above = [(symbol, 1) for symbol in self._forms.writer.formulas]
        needs_r0 = [any(each in above for each in family.conditions or ()) for family in families.members]
        if families.complete and needs_r0 and all(needs_r0):
            return -1  # no endemic state exists below the threshold
        free = [dfe.state[name].formula for name in self._listing.names]
        return None if None in free else criterion(self._forms, free, sympy.Symbol(matrices.at_infection[0]))

    def _list(self, solver: Solver, solutions: Solutions, families: tuple[Family, ...] = ()) -> Equilibria:
        listing, states = self._listing, []
        with np.errstate(all="ignore"):
            for root in listing.ordered(solutions.roots):
                state = np.array(root.state)
                if solver.dynamics.is_steady(state):
                    family = listing.family_of(root, families, solver.values)
                    states.append(listing.found(root, family, solver.dynamics.growing(state)))
                else:
                    solutions.doubts.append("a solution failed the check against the right-hand side")
        method = solutions.method
        if method == "closed form" and any(each.reduction for each in solutions.roots):
            method = "polynomial"
        notes = tuple(listing.doubts(solutions))
        return Equilibria(tuple(states), method, not notes, notes)

    def _without_values(self, members: tuple[Family, ...]) -> Equilibria:
        states = tuple(self._listing.unfound(each, None) for each in members)
        method = (
            "polynomial" if any(each.reduction for each in members) else "closed form" if members else "none"
        )
        if self.families.complete:
            return Equilibria(states, method, True, () if members else ("There is no endemic equilibrium.",))
        note = f"Some may be missing: the algebra does not reach them all, and {_NO_VALUES}."
        return Equilibria(states, method, False, (note,))

    def _remarks(self, listed: Equilibria) -> list[str]:
        if listed.states:
            growing = ", ".join(dict.fromkeys(name for state in listed.states for name in state.growing))
            return [f"No rate depends on {growing}, which keeps changing while the rest is steady."] * bool(
                growing
            )
        if not listed.complete:
            return []
        with np.errstate(all="ignore"):
            if burns_out(self._solver.dynamics):
                return [_BURNS_OUT]
        return ["There is no endemic equilibrium at the given values."]
