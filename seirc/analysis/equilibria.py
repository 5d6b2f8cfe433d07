"""The equilibria of a model and how they change with transmission, each worked out on first use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from seirc import progress
from seirc.analysis.equilibrium_results import Bifurcation, Diagram, Equilibria, Families
from seirc.analysis.evidence import LeftOut
from seirc.analysis.steady.bifurcation import Scaling
from seirc.analysis.steady.exact import MissingValues
from seirc.analysis.steady.listing import remarks
from seirc.analysis.steady.setting import Setting
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.evaluate import Value

_quiet = np.errstate(all="ignore")  # logarithms of empty compartments are taken, and then passed over


class EquilibriumAnalysis:
    """All within the conservation class of the initial state, and without the `counters`."""

    def __init__(self, threshold: ThresholdAnalysis) -> None:
        self.threshold = threshold

    @cached_property
    def _setting(self) -> Setting:
        return Setting(self.threshold)

    @cached_property
    def _scaling(self) -> Scaling:
        return Scaling(self._setting)

    @property
    def counters(self) -> tuple[str, ...]:
        """The compartments that the others never feel, such as total cases."""
        return self._setting.counters

    @property
    @_quiet
    def laws(self) -> np.ndarray:
        """One row for each sum of the other compartments that is conserved at the given values."""
        return self._setting.solver.dynamics.laws[0]

    @cached_property
    def families(self) -> Families:
        """Like the formula of R0, they hold under what `threshold.system` assumes."""
        forms = self._setting.forms
        return forms.families if forms else Families((), complete=not self._setting.listing.infected)

    @cached_property
    @_quiet
    def endemic(self) -> Equilibria:
        """The states with infection, including those at which a strain is absent."""
        setting, listing = self._setting, self._setting.listing
        if not listing.infected:
            return Equilibria(
                (), "none", True, ("No compartment is infected, so there is no endemic state.",)
            )
        progress.announce("solving for the equilibria")
        if setting.solutions is None:
            return listing.without_values(self.families)
        members = self.families.members
        listed = listing.at_values(setting.solver, setting.solutions, members)
        matched = [state.family for state in listed.states]
        exists = False if listed.complete else None
        others = tuple(listing.unfound(each, exists) for each in members if each not in matched)
        notes = (*listed.notes, *remarks(listed, setting.solver.dynamics))
        return replace(listed, states=listed.states + others, notes=notes)

    @cached_property
    @_quiet
    def uninfected(self) -> Equilibria:
        """The isolated states without infection, such as extinction. Without infected compartments, all."""
        setting = self._setting
        if not setting.listing.names:
            return Equilibria((), "none", False, ("No rate depends on a compartment.",))
        if setting.problem is None and setting.listing.infected:
            return Equilibria(
                (), "none", False, ("In a model this large, none is sought but the disease-free state.",)
            )
        try:
            found = setting.solver.solve(infected=False, effort=0.5)
        except MissingValues:
            return Equilibria(
                (), "none", False, ("They are not worked out, since a parameter has no value.",)
            )
        return setting.listing.at_values(setting.solver, found.without_corners())

    @_quiet
    def endemic_at(self, values: Mapping[str, Value]) -> Equilibria:
        """Numbers only, with some parameters changed. Parameters and initial values that use them follow."""
        solver, listing = self._setting.solver_at(values), self._setting.listing
        if not listing.infected:
            return self.endemic
        try:
            return listing.at_values(solver, solver.solve(infected=True, effort=0.2))
        except MissingValues:
            return listing.without_values(Families((), complete=False))

    @cached_property
    @_quiet
    def bifurcation(self) -> Bifurcation | LeftOut:
        return self._scaling.bifurcation()

    @cached_property
    @_quiet
    def diagram(self) -> Diagram | LeftOut:
        return self._scaling.diagram()
