"""What happens as transmission is scaled: the direction of the bifurcation at R0 = 1, and the diagram."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import sympy

from seirc import limits
from seirc.analysis.equilibrium_results import Bifurcation, Diagram
from seirc.analysis.evidence import LeftOut
from seirc.analysis.formulas import to_expression
from seirc.analysis.steady.critical import Critical, find_critical, transmission
from seirc.analysis.steady.diagram import Drawing
from seirc.analysis.steady.direction import criterion
from seirc.analysis.steady.exact import Solutions
from seirc.analysis.steady.search import burns_out
from seirc.analysis.steady.setting import Setting
from seirc.model.printing import to_text

_NO_VALUES = LeftOut("a parameter has no value")


class Scaling:
    def __init__(self, setting: Setting) -> None:
        self._setting, self._threshold = setting, setting.threshold

    @cached_property
    def critical(self) -> Critical | LeftOut:
        r0 = self._threshold.r0
        if isinstance(r0, LeftOut):
            return LeftOut("there is no R0")
        if r0.value is None or isinstance(generation := self._threshold.at({}), LeftOut):
            return _NO_VALUES
        dynamics = self._setting.solver.dynamics
        if burns_out(dynamics):
            return LeftOut("nothing replenishes the susceptible, so there is no endemic branch")
        dynamics.scaled = transmission(dynamics, generation.split.is_new)
        return find_critical(dynamics, generation)

    def bifurcation(self) -> Bifurcation | LeftOut:
        critical = self.critical
        if isinstance(critical, LeftOut):
            return self._without_values() if critical is _NO_VALUES else critical
        coefficients = critical.coefficients()
        if isinstance(coefficients, LeftOut):
            return coefficients
        (a, b), found = coefficients, self._criterion()
        scaled = tuple(np.array(self._threshold.numeric.flows)[critical.dynamics.scaled].tolist())
        proved, formula = (found * a > 0, None) if isinstance(found, int) else (False, found)
        return Bifurcation("backward" if a > 0 else "forward", scaled, critical.factor, a, b, proved, formula)

    def diagram(self) -> Diagram | LeftOut:
        critical, solver = self.critical, self._setting.solver
        if isinstance(critical, LeftOut):
            return critical
        if len(solver.names) > limits.DIAGRAM_COMPARTMENTS:
            return LeftOut(f"branches are followed for at most {limits.DIAGRAM_COMPARTMENTS} compartments")
        known = self._setting.solutions
        if known and (known.method == "search" or known.is_laborious):
            solver = solver.without_algebra()

        def solve(factor: float) -> Solutions:
            return known if known and factor == 1 else solver.solve(True, factor, effort=0.2)

        diagram = Drawing(critical, solve).diagram()
        if len(diagram.branches) == 1:
            return LeftOut("no isolated endemic state was found at any level of transmission")
        return diagram

    def _without_values(self) -> Bifurcation | LeftOut:
        found, infection = self._criterion(), self._threshold.infection
        if found is None or isinstance(infection, LeftOut):
            return _NO_VALUES
        if isinstance(found, int):
            scaled = infection.new_infections
            return Bifurcation("backward" if found > 0 else "forward", scaled, None, None, None, True, None)
        shown = to_text(to_expression(found, self._threshold.model))
        return LeftOut(f"{_NO_VALUES.reason}; it is backward where `{shown}` is positive at R0 = 1")

    def _criterion(self) -> int | sympy.Expr | None:
        """The sign of the coefficient a, or a formula that has its sign."""
        dfe, matrices, forms = self._threshold.dfe, self._threshold.matrices, self._setting.forms
        if forms is None or isinstance(dfe, LeftOut) or isinstance(matrices, LeftOut):
            return None
        above = [(symbol, 1) for symbol in forms.writer.formulas]
        needs_r0 = [
            any(each in above for each in family.conditions or ()) for family in forms.families.members
        ]
        if forms.families.complete and needs_r0 and all(needs_r0):
            return -1  # no endemic state exists below the threshold
        free = [dfe.state[name].formula for name in self._setting.listing.names]
        return None if None in free else criterion(forms, free, sympy.Symbol(matrices.at_infection[0]))
