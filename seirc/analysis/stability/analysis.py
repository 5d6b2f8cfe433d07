"""Stability of the equilibria, and what an outbreak comes to. Each result is worked out on first use."""

from __future__ import annotations

from functools import cached_property

from seirc import progress
from seirc.analysis.budget import OverBudget
from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.evidence import LeftOut
from seirc.analysis.stability.final_size import final_size
from seirc.analysis.stability.herd_immunity import herd_immunity
from seirc.analysis.stability.local import DiseaseFreeStability
from seirc.analysis.stability.lyapunov import prove_global, undecided
from seirc.analysis.stability.results import FinalSize, GlobalStability, HerdImmunity, sentence
from seirc.analysis.stability.setting import Setting, varies_in_time
from seirc.analysis.stability.steady_state import SteadyStability
from seirc.analysis.threshold import ThresholdAnalysis


class StabilityAnalysis:
    def __init__(self, threshold: ThresholdAnalysis, equilibria: EquilibriumAnalysis) -> None:
        self.threshold, self.equilibria = threshold, equilibria

    @cached_property
    def infected(self) -> tuple[str, ...]:
        infection = self.threshold.infection
        return () if isinstance(infection, LeftOut) else infection.infected

    @cached_property
    def dfe(self) -> DiseaseFreeStability | LeftOut:
        dfe = self.threshold.dfe
        return dfe if isinstance(dfe, LeftOut) else DiseaseFreeStability(self._setting, self.equilibria)

    @cached_property
    def endemic(self) -> tuple[SteadyStability, ...]:
        """One for each of `equilibria.endemic.states`."""
        states, dfe = self.equilibria.endemic.states, None if isinstance(self.dfe, LeftOut) else self.dfe
        return tuple(SteadyStability(self._setting, self.equilibria, each, dfe) for each in states)

    @cached_property
    def uninfected(self) -> tuple[SteadyStability, ...]:
        """One for each of `equilibria.uninfected.states`."""
        states = self.equilibria.uninfected.states
        return tuple(SteadyStability(self._setting, self.equilibria, each, None) for each in states)

    @cached_property
    def global_dfe(self) -> GlobalStability | LeftOut:
        dfe, matrices = self.dfe, self.threshold.matrices
        if (
            isinstance(dfe, LeftOut)
            or isinstance(matrices, LeftOut)
            or isinstance(self.threshold.r0, LeftOut)
        ):
            return LeftOut("there is no R0")
        if varies_in_time(self.threshold.model):
            return undecided("The rates change in time, and the Lyapunov function needs constant ones.")
        progress.announce("looking for a Lyapunov function")
        try:
            return prove_global(dfe.proofs, matrices, tuple(self.threshold.exit_rates))
        except OverBudget as problem:
            return undecided(sentence(str(problem)))

    @cached_property
    def final_size(self) -> FinalSize | LeftOut:
        return final_size(self._setting, self.threshold)

    @cached_property
    def herd_immunity(self) -> HerdImmunity | LeftOut:
        return herd_immunity(self._setting, self.threshold)

    @cached_property
    def _setting(self) -> Setting:
        return Setting(self.threshold.system, self.infected)
