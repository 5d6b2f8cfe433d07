"""The stability of an equilibrium other than the disease-free one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from seirc.analysis import budget
from seirc.analysis.budget import OverBudget
from seirc.analysis.equilibrium_results import Equilibrium
from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.stability.at_values import NO_VALUES
from seirc.analysis.stability.characteristic import Coefficients, Rows, cancelled
from seirc.analysis.stability.disease_free import (
    AGAINST_HURWITZ,
    Proof,
    reproduction_numbers,
)
from seirc.analysis.stability.endemic import EndemicProofs
from seirc.analysis.stability.hurwitz import Premise
from seirc.analysis.stability.local import DiseaseFreeStability, LocalStability, Writing
from seirc.analysis.stability.persistence import endemic_state_attracts
from seirc.analysis.stability.presentation import (
    above_threshold,
    at_closed_form,
    transmission_in_numbers,
    with_totals,
)
from seirc.analysis.stability.results import Theorem, sentence
from seirc.analysis.stability.setting import Point, Setting
from seirc.analysis.stability.spectrum import Spectrum
from seirc.analysis.system import exact

if TYPE_CHECKING:
    from seirc.analysis.equilibria import EquilibriumAnalysis

_LONGEST_CLOSED_FORM = 220  # nodes; a longer one never shortens the Jacobian


class SteadyStability(LocalStability):
    """Of an endemic or a boundary state, or of any state of a model without infection."""

    def __init__(
        self,
        setting: Setting,
        equilibria: EquilibriumAnalysis,
        state: Equilibrium,
        dfe: DiseaseFreeStability | None,
    ) -> None:
        super().__init__(setting, equilibria)
        self.state, self.dfe = state, dfe

    @cached_property
    def proofs(self) -> EndemicProofs:
        """Raises `OverBudget`."""
        family, numbers = self.state.family, reproduction_numbers(self.setting, self.threshold.r0)
        return EndemicProofs(self.setting, family.empty if family else self.state.empty, family, numbers)

    @cached_property
    def spectrum(self) -> Spectrum | LeftOut:
        if self.state.values is None:
            return (
                NO_VALUES
                if self.state.exists is None
                else LeftOut("the state does not exist at these values")
            )
        return self._spectrum_at(self.state.values)

    @cached_property
    def theorems(self) -> tuple[Theorem, ...]:
        subject, scope = self._subject()
        stable = f"{subject} is locally asymptotically stable {scope}."
        obstacle = "It is stable just where the Routh-Hurwitz conditions that were not proved hold."
        proof = None
        try:
            if self.verdict != "stable" and (against := self.proofs.unstable(sympy.true)):
                return (self._theorem(f"{subject} is unstable {scope}.", against),)
            proof = None if self._has_unstable_twin() else self.proofs.stable(sympy.true)
        except OverBudget as problem:
            obstacle = sentence(str(problem))
        if attracts := self._attracts():
            above = "The endemic state is {} asymptotically stable if R0 > 1."
            local = (
                self._theorem(stable, proof) if proof else self._theorem(above.format("locally"), attracts)
            )
            return local, self._theorem(above.format("globally"), attracts)
        if not proof and (self.verdict == "unstable" or self._has_unstable_twin()):
            seen = "It is" if self.verdict == "unstable" else "Another of its kind is"
            reason = f"{seen} unstable at the given values."
            return (Theorem(f"{subject} is not always stable.", Evidence.COMPUTED, reason),)
        return (self._theorem(stable, proof, obstacle),)

    def _subject(self) -> tuple[str, str]:
        family = self.state.family
        if family and not family.reduction:
            scope = "if R0 > 1" if family.conditions == ((self.setting.r0, 1),) else "wherever it exists"
            return (
                "This state" if self.state.boundary or not self.setting.infected else "The endemic state",
                scope,
            )
        empty = ", ".join(family.empty if family else self.state.empty)
        return (
            f"An equilibrium with only {empty} empty" if empty else "A positive equilibrium",
            "wherever it exists",
        )

    def _has_unstable_twin(self) -> bool:
        """Whether another root of the same polynomial is unstable, which leaves no theorem to prove."""
        family = self.state.family
        if family and not family.reduction or self.state not in self.equilibria.endemic.states:
            return False
        others = (each for each in self.equilibria.endemic.existing if each is not self.state)
        twins = (each for each in others if (each.family, each.empty) == (family, self.state.empty))
        return any(
            SteadyStability(self.setting, self.equilibria, each, None).verdict == "unstable" for each in twins
        )

    def _attracts(self) -> Proof | None:
        if self.dfe is None or self.state.boundary or self.verdict == "unstable":
            return None
        try:
            return endemic_state_attracts(self.dfe.proofs, self.setting.r0 > 1)
        except OverBudget:
            return None

    def _is_proved_stable(self) -> bool:
        return self.theorems[0].proved and not self.theorems[0].reason.startswith(AGAINST_HURWITZ)

    def _matrix(self) -> Rows:
        return self.proofs.matrix

    def _factors(self) -> list[Coefficients]:
        return self.proofs.factors

    def _numbers(self) -> Point:
        return {**self.proofs.numbers, **self._totals}

    def _premise(self) -> tuple[str, list[Premise]]:
        return "the state exists", self.proofs.premises(sympy.true)

    def _values(self) -> Point:
        if self.state.values is None:
            return dict.fromkeys(self.setting.system.parameters, sympy.nan)
        return {
            **super()._values(),
            **{sympy.Symbol(k): exact(value) for k, value in self.state.values.items()},
        }

    def _written(self, expressions: Sequence[sympy.Expr], whole_entries: bool) -> Writing:
        keep, (closed, hosts) = self.threshold.exit_rates, self._closed_forms
        named = {each: with_totals(each, self._totals, self.setting) for each in expressions}
        found = {each: at_closed_form(value, closed, hosts, keep) for each, value in named.items()}
        return {each: above_threshold(value, self.proofs.numbers) for each, value in found.items()}

    @cached_property
    def _totals(self) -> Point:
        """The lets that are sums of compartments, such as N."""
        system = self.setting.system
        sums = {
            sympy.Symbol(each.name): system.convert(each.value) for each in system.model.lets if each.value
        }
        totals = {
            name: each for name, each in sums.items() if each.is_Add and set(each.args) <= set(system.state)
        }
        return {
            name: each.xreplace(self.proofs.empty)
            for name, each in totals.items()
            if sum(x not in self.proofs.empty for x in each.args) > 1
        }

    @cached_property
    def _closed_forms(self) -> tuple[Point, Point]:
        """The whole state, with R0 put for the transmission rate, and the hosts alone."""
        point, family = self.proofs.point, self.state.family
        if not point or not family or sum(map(budget.size, point.values())) > _LONGEST_CLOSED_FORM:
            return {}, {}
        infection = self.threshold.infection
        flows = () if isinstance(infection, LeftOut) else infection.new_infections
        solved = transmission_in_numbers(self.setting, family.numbers, flows)
        whole = {**point, **{name: total.xreplace(point) for name, total in self._totals.items()}}
        closed = {**solved, **{each: cancelled(value.xreplace(solved)) for each, value in whole.items()}}
        return closed, {each: value for each, value in point.items() if each.name in self.setting.hosts}
