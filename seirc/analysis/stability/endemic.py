"""Proofs about the equilibria in which given compartments are empty and all others positive.

They need no formula for the state: its compartments stay symbols, tied by the equilibrium equations.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import sympy

from seirc.analysis import budget
from seirc.analysis.equilibrium_results import Family
from seirc.analysis.stability.characteristic import Coefficients, characteristic_factors
from seirc.analysis.stability.disease_free import AGAINST_HURWITZ, BY_HURWITZ, Proof
from seirc.analysis.stability.hurwitz import Premise, premises_for, prove_stable, prove_unstable, sign_under
from seirc.analysis.stability.setting import Point, Setting


class EndemicProofs:
    """`numbers` gives R0's formula. Raises `OverBudget` where the Jacobian cannot be written out."""

    def __init__(
        self, setting: Setting, empty: Collection[str], family: Family | None, numbers: Point
    ) -> None:
        self.setting, self.family = setting, family
        if any(map(setting.switches, setting.rhs.values())):
            raise budget.OverBudget("the rates switch with the state, so no one Jacobian holds everywhere")
        self.empty = {each: sympy.S.Zero for each in setting.state if each.name in empty}
        self.matrix = setting.within_class(setting.jacobian(self.empty))
        self.numbers = {
            **numbers,
            **{k: setting.put(v) for k, v in (family.numbers if family else {}).items()},
        }

    @cached_property
    def factors(self) -> list[Coefficients]:
        """Raises `OverBudget`."""
        return characteristic_factors(self.matrix)

    @cached_property
    def point(self) -> Point | None:
        """The closed form, if there is one."""
        if not self.family or self.family.reduction:
            return None
        try:
            return self.setting.written(self.family.formulas)
        except budget.OverBudget:
            return None

    @cached_property
    def margins(self) -> list[sympy.Expr]:
        """The closed form is positive just where all of these are."""
        if self.family and self.family.conditions is not None:
            return [self.setting.put(left - right) for left, right in self.family.conditions]
        return [value for each, value in (self.point or {}).items() if each not in self.empty]

    def premises(self, condition: sympy.Basic) -> list[Premise]:
        equations = (self.setting.rhs[each].xreplace(self.empty) for each in self.setting.kept)
        at_rest = self.setting.assumptions.given_zero(*(each for each in equations if each != 0))
        found = [Premise(at_rest)]
        if self.point:
            exists = self.setting.assumptions.given_positive(*self.margins)
            written = premises_for(exists, condition, self.numbers)[-1]
            found.append(Premise(written.assumptions, {**self.numbers, **self.point}))
        elif condition != sympy.true:
            found.append(premises_for(at_rest, condition, self.numbers)[-1])
        return found

    def exists(self, condition: sympy.Basic) -> bool | None:
        """Whether the closed form is positive wherever the condition holds, or nowhere; None if unproved."""
        if not self.point:
            return None
        premises = premises_for(self.setting.assumptions, condition, self.numbers)
        signs = {sign_under(margin, premises) for margin in self.margins}
        return False if signs & {0, -1} else None if None in signs else True

    def stable(self, condition: sympy.Basic) -> Proof | None:
        return Proof(BY_HURWITZ) if prove_stable(self.factors, self.premises(condition)) else None

    def unstable(self, condition: sympy.Basic) -> Proof | None:
        return Proof(AGAINST_HURWITZ) if prove_unstable(self.factors, self.premises(condition)) else None
