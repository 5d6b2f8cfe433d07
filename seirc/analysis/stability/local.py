"""All that is said of the local stability of one equilibrium. Each part is worked out on first use."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import sympy

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.formulas import tidy
from seirc.analysis.stability.at_values import NO_VALUES, disease_free_spectrum, steady_spectrum
from seirc.analysis.stability.characteristic import Coefficients, Rows
from seirc.analysis.stability.disease_free import (
    NEUTRAL,
    DiseaseFreeProofs,
    Proof,
)
from seirc.analysis.stability.hurwitz import Premise, sign_under
from seirc.analysis.stability.presentation import (
    present,
    with_threshold,
)
from seirc.analysis.stability.results import Linearisation, Polynomial, Theorem, sentence
from seirc.analysis.stability.setting import Point, Setting, unused_symbol
from seirc.analysis.stability.spectrum import Spectrum, Verdict

if TYPE_CHECKING:
    from seirc.analysis.equilibria import EquilibriumAnalysis

Writing = Mapping[sympy.Expr, sympy.Expr]

_ZERO_REAL_PART = (
    "An eigenvalue has a real part of zero, to within rounding, so the Jacobian does not decide."
)


class LocalStability(ABC):
    def __init__(self, setting: Setting, equilibria: EquilibriumAnalysis) -> None:
        self.setting, self.equilibria, self.threshold = setting, equilibria, equilibria.threshold

    @cached_property
    @abstractmethod
    def spectrum(self) -> Spectrum | LeftOut:
        """At the given values, within the conservation class and without the counters."""

    @cached_property
    @abstractmethod
    def theorems(self) -> tuple[Theorem, ...]:
        """About all parameter values, proved or not."""

    @property
    def verdict(self) -> Verdict | None:
        return None if isinstance(self.spectrum, LeftOut) else self.spectrum.verdict

    @cached_property
    def linearisation(self) -> Linearisation | LeftOut:
        try:
            matrix = self._matrix()
        except OverBudget as problem:
            return LeftOut(str(problem))
        entries = [entry for row in matrix for entry in row]
        written = self._written(entries, whole_entries=True)
        setting, size = self.setting, len(matrix)
        return Linearisation(
            tuple(each.name for each in setting.kept),
            sympy.ImmutableMatrix(size, size, [written[entry] for entry in entries]),
            self._numbers_in(list(written.values())),
            tuple(each.name for each in setting.system.state if each not in setting.state),
            tuple(each.name for each in setting.laws),
        )

    @cached_property
    def polynomial(self) -> Polynomial | LeftOut:
        try:
            factors = self._factors()
            written = self._written([each for factor in factors for each in factor], whole_entries=False)
            premise, premises = self._premise()
            shown = present(
                self.setting,
                factors,
                written.__getitem__,
                self._values(),
                lambda condition: self._is_proved_stable() or sign_under(condition, premises) == 1,
            )
        except OverBudget as problem:
            return LeftOut(str(problem))
        variable = unused_symbol(self.setting.system.model, "x")
        return Polynomial(variable, shown, self._numbers_in(list(written.values())), premise)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that explain the verdict."""
        return (_ZERO_REAL_PART,) if self.verdict == "marginal" else ()

    def _spectrum_at(self, state: Mapping[str, float]) -> Spectrum | LeftOut:
        infected = [each.name for each in self.setting.infected]
        return steady_spectrum(self.threshold.numeric, state, infected, self.equilibria.laws)

    def _theorem(self, statement: str, proof: Proof | None, obstacle: str = "") -> Theorem:
        if proof:
            return Theorem(statement, Evidence.PROVED, proof.method + self.setting.proviso)
        return Theorem(statement, Evidence.UNDECIDED, obstacle)

    @abstractmethod
    def _is_proved_stable(self) -> bool: ...

    def _numbers_in(self, expressions: Sequence[sympy.Expr]) -> Point:
        used = set().union(*(each.free_symbols for each in expressions))
        return {symbol: formula for symbol, formula in self._numbers().items() if symbol in used}

    def _values(self) -> Point:
        return self.setting.system.values

    @abstractmethod
    def _matrix(self) -> Rows: ...

    @abstractmethod
    def _factors(self) -> list[Coefficients]: ...

    @abstractmethod
    def _numbers(self) -> Point: ...

    @abstractmethod
    def _premise(self) -> tuple[str, list[Premise]]: ...

    @abstractmethod
    def _written(self, expressions: Sequence[sympy.Expr], whole_entries: bool) -> Writing: ...


class DiseaseFreeStability(LocalStability):
    @cached_property
    def proofs(self) -> DiseaseFreeProofs:
        """Raises `OverBudget`."""
        return DiseaseFreeProofs(self.setting, self.threshold)

    @cached_property
    def spectrum(self) -> Spectrum | LeftOut:
        r0 = self.threshold.r0
        if not isinstance(r0, LeftOut) and r0.value is None:
            return NO_VALUES
        generation = self.threshold.at({})
        if not isinstance(generation, LeftOut):
            return disease_free_spectrum(generation, self.equilibria.counters, self.equilibria.laws)
        # The state may be there although R0 is not, as when the infected multiply without new infections.
        dfe, counters = self.threshold.dfe, self.equilibria.counters
        if isinstance(dfe, LeftOut) or not self.threshold.has_values:
            return NO_VALUES
        state = {name: each.value or 0.0 for name, each in dfe.state.items() if name not in counters}
        return self._spectrum_at(state)

    @cached_property
    def theorems(self) -> tuple[Theorem, ...]:
        if isinstance(self.threshold.r0, LeftOut):
            return ()
        r0 = self.setting.r0
        try:
            stable, unstable = self.proofs.stable(r0 < 1), self.proofs.unstable(r0 > 1)
            obstacle = sentence(self.proofs.obstacle)
        except OverBudget as problem:
            stable, unstable, obstacle = None, None, sentence(str(problem))
        kind = (
            "stable, but not asymptotically,"
            if stable and not stable.asymptotic
            else "locally asymptotically stable"
        )
        return (
            self._theorem(f"The disease-free state is {kind} if R0 < 1.", stable, obstacle),
            self._theorem("The disease-free state is unstable if R0 > 1.", unstable, obstacle),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        r0, dfe = self.threshold.r0, self.threshold.dfe
        is_below = not isinstance(r0, LeftOut) and r0.value is not None and r0.value < 1 - 1e-9
        is_family = not isinstance(dfe, LeftOut) and dfe.kind in ("family", "pinned")
        if self.verdict == "marginal" and is_below and is_family:
            return (NEUTRAL,)
        return super().notes

    def _is_proved_stable(self) -> bool:
        if not self.theorems or not self.theorems[0].proved:
            return False
        return self._factors().count((0,)) == (self.proofs.neutral_directions or 0)

    def _matrix(self) -> Rows:
        return self.proofs.matrix

    def _factors(self) -> list[Coefficients]:
        if isinstance(self.proofs.factors, LeftOut):
            raise OverBudget(self.proofs.factors.reason)
        return self.proofs.factors

    def _numbers(self) -> Point:
        return self.proofs.numbers

    def _premise(self) -> tuple[str, list[Premise]]:
        if isinstance(self.threshold.r0, LeftOut):
            return "", self.proofs.premises(sympy.true)
        return "R0 < 1", self.proofs.premises(self.setting.r0 < 1)

    def _written(self, expressions: Sequence[sympy.Expr], whole_entries: bool) -> Writing:
        keep = tuple(self.threshold.exit_rates)
        if whole_entries:
            return {each: tidy(each, keep) for each in expressions}
        return {each: with_threshold(each, self._numbers(), keep) for each in expressions}
