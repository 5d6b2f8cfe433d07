"""Proofs that the disease-free state is locally stable or unstable, under a condition."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import sympy
from sympy.core.relational import Relational

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import LeftOut
from seirc.analysis.factoring import is_zero
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_zero, sign_of
from seirc.analysis.stability.characteristic import (
    Coefficients,
    Rows,
    characteristic_factors,
    submatrix,
    weighted,
)
from seirc.analysis.stability.hurwitz import (
    Premise,
    column_sums,
    is_metzler,
    premises_for,
    prove_stable,
    prove_unstable,
    sign_under,
    zero_roots,
)
from seirc.analysis.stability.setting import Point, Setting, is_defined
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.analysis.threshold_results import Reproduction

BY_HURWITZ = "Every Routh-Hurwitz condition of the characteristic polynomial is proved."
AGAINST_HURWITZ = "A Routh-Hurwitz condition of the characteristic polynomial is proved to fail."
_BY_THRESHOLD = (
    "F is non-negative and V is a non-singular M-matrix, so the eigenvalues of F - V all have negative real "
    "parts if R0 < 1, and one is positive if R0 > 1 (van den Driessche and Watmough 2002)."
)
_OTHERS_DECAY = " The eigenvalues that belong to the uninfected have negative real parts."
NEUTRAL = (
    "The disease-free states form a family, and each direction along it gives a zero eigenvalue. A small "
    "outbreak dies out, but ends at a neighbouring disease-free state, so the state is stable in Lyapunov's "
    "sense and not asymptotically."
)


@dataclass(frozen=True)
class Proof:
    method: str  # whole sentences
    asymptotic: bool = True


class DiseaseFreeProofs:
    """A condition is a SymPy relation, or an `And` of them, in the parameters and the symbol `setting.r0`.

    Raises `OverBudget` where the state or its Jacobian cannot be written out.
    """

    def __init__(self, setting: Setting, threshold: ThresholdAnalysis) -> None:
        self.setting = setting
        if isinstance(dfe := threshold.dfe, LeftOut):
            raise OverBudget(dfe.reason)
        matrices, r0 = threshold.matrices, threshold.r0
        self.point: Point = setting.written({name: each.formula for name, each in dfe.state.items()})
        self.assumptions: Assumptions = setting.assumptions.given_positive(*map(setting.put, dfe.requires))
        if not all(prove_zero(each.xreplace(self.point), self.assumptions) for each in setting.rhs.values()):
            raise OverBudget("the state's formula was not shown to be an equilibrium for all values")
        self.whole = setting.jacobian(self.point)
        self.F, self.V = (self._rows(getattr(matrices, name, None)) for name in "FV")
        if any(map(setting.switches, setting.rhs.values())):
            self.whole = self._as_infection_fades()
        self.matrix = setting.within_class(self.whole)
        self.numbers = reproduction_numbers(setting, r0)

    def _as_infection_fades(self) -> Rows:
        """F - V takes the branch of `if(I > 0, ...)` that an outbreak takes, which the Jacobian may not."""
        setting, empty = self.setting, dict.fromkeys(self.setting.infected, sympy.S.Zero)
        if (
            not self.F
            or not self.V
            or any(setting.switches(each.xreplace(empty)) for each in setting.rhs.values())
        ):
            raise OverBudget("a rate may switch at this state")
        tests = set().union(*(each.atoms(Relational) for each in setting.rhs.values()))
        if any(
            sign_of((each.lhs - each.rhs).xreplace(self.point), self.assumptions) is None for each in tests
        ):
            raise OverBudget("the branch that a rate takes at this state depends on the values")
        rows = [list(row) for row in self.whole]
        places = [setting.state.index(each) for each in setting.infected]
        for (i, row), (j, column) in product(enumerate(places), repeat=2):
            rows[row][column] = self.F[i][j] - self.V[i][j]
        return rows

    def _rows(self, matrix: sympy.ImmutableMatrix | None) -> Rows | None:
        if matrix is None:
            return None
        rows = [[self.setting.put(entry) for entry in row] for row in matrix.tolist()]
        return rows if is_defined(entry for row in rows for entry in row) else None

    @cached_property
    def factors(self) -> list[Coefficients] | LeftOut:
        try:
            return characteristic_factors(self.matrix)
        except OverBudget as problem:
            return LeftOut(str(problem))

    def premises(self, condition: sympy.Basic) -> list[Premise]:
        return premises_for(self.assumptions, condition, self.numbers)

    def side_of_threshold(self, condition: sympy.Basic) -> int | None:
        """The sign of R0 - 1, where the condition settles it."""
        return sign_under(self.setting.r0 - 1, self.premises(condition))

    @cached_property
    def has_threshold(self) -> bool:
        """Whether R0 - 1 is proved to have the sign of the infection's growth rate, for all values."""
        if self.F is None or self.V is None or set(self.setting.infected) - set(self.setting.kept):
            return False
        places = [self.setting.state.index(each) for each in self.setting.infected]
        others = [self.setting.state.index(each) for each in self.setting.uninfected]
        transfers = [[-entry for entry in row] for row in self.V]
        return (
            all(self.whole[row][column] == 0 for row in places for column in others)
            and all(
                prove_nonnegative(entry, self.assumptions) for row in self.F for entry in row if entry != 0
            )
            and is_metzler(transfers, self.assumptions)
            and zero_roots(transfers, self.assumptions) == 0
        )

    @cached_property
    def neutral_directions(self) -> int | None:
        """The zero eigenvalues of the uninfected, if their other ones are proved stable."""
        kept = [at for at, each in enumerate(self.setting.kept) if each not in self.setting.infected]
        return zero_roots(submatrix(self.matrix, kept), self.assumptions)

    def uninfected_block(self, members: list[sympy.Symbol]) -> Rows:
        return submatrix(self.whole, [self.setting.state.index(each) for each in members])

    def linear_changes(self, members: list[sympy.Symbol]) -> list[sympy.Expr]:
        """The members' rates of change as the Jacobian gives them, where the others stay at this state."""
        offsets = [each - self.point[each] for each in members]
        rows = self.uninfected_block(members)
        return [weighted(row, offsets) for row in rows]

    @cached_property
    def is_linear_without_infection(self) -> bool:
        members, empty = self.setting.uninfected, dict.fromkeys(self.setting.infected, sympy.S.Zero)
        pairs = zip(members, self.linear_changes(members), strict=True)
        return all(is_zero(self.setting.rhs[each].xreplace(empty) - linear) for each, linear in pairs)

    @cached_property
    def zeros_follow_family(self) -> bool:
        """Whether every zero eigenvalue belongs to a direction in which the states are equilibria too."""
        if not self.neutral_directions or not self.is_linear_without_infection:
            return False
        block = self.uninfected_block(self.setting.uninfected)
        # A matrix that only moves members about has an eigenvector for each of its zero eigenvalues.
        return self.neutral_directions == 1 or (
            is_metzler(block, self.assumptions)
            and all(prove_nonnegative(-total, self.assumptions) for total in column_sums(block))
        )

    def stable(self, condition: sympy.Basic) -> Proof | None:
        if self.side_of_threshold(condition) == -1 and self.has_threshold:
            if self.neutral_directions == 0:
                return Proof(_BY_THRESHOLD + _OTHERS_DECAY)
            if self.zeros_follow_family:
                return Proof(f"{_BY_THRESHOLD} {NEUTRAL}", asymptotic=False)
        if isinstance(self.factors, list) and prove_stable(self.factors, self.premises(condition)):
            return Proof(BY_HURWITZ)
        return None

    def unstable(self, condition: sympy.Basic) -> Proof | None:
        if self.side_of_threshold(condition) == 1 and self.has_threshold:
            return Proof(_BY_THRESHOLD)
        if isinstance(self.factors, list) and prove_unstable(self.factors, self.premises(condition)):
            return Proof(AGAINST_HURWITZ)
        return None

    @property
    def obstacle(self) -> str:
        """A clause on why R0 alone does not decide the state's stability."""
        if not self.has_threshold:
            return (
                "F could not be shown to be non-negative, and V a non-singular M-matrix, for all values "
                "(it helps to declare each fraction as `in 0..1`)"
            )
        return "the state could not be shown to be stable in the absence of infection, for all values"


def reproduction_numbers(setting: Setting, r0: Reproduction | LeftOut) -> dict[sympy.Symbol, sympy.Expr]:
    """R0's symbol with its formula, if it has one."""
    if isinstance(r0, LeftOut) or r0.formula is None:
        return {}
    formula = setting.put(r0.formula)
    return {setting.r0: formula} if is_defined([formula]) else {}
