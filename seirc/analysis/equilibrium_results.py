"""What the analysis of equilibria finds. States are keyed by the flat names of the compartments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy

Method = Literal["structure", "closed form", "polynomial", "search", "none"]
Event = Literal["fold", "hopf", "invasion"]


@dataclass(frozen=True)
class Reduction:
    """The one polynomial that is left where elimination gives no closed form."""

    unknown: sympy.Symbol
    meaning: sympy.Expr | None  # in the compartments, such as I/(S + I); None if it is a compartment
    coefficients: tuple[sympy.Expr, ...]  # highest power first

    @property
    def polynomial(self) -> sympy.Expr:
        return sympy.Add(*(c * self.unknown**power for power, c in enumerate(reversed(self.coefficients))))


@dataclass(frozen=True)
class Family:
    """Equilibria as formulas in the parameters, for all values but those that meet a special relation.

    With a `reduction`, the formulas hold its unknown too, and each root gives one state.
    """

    formulas: Mapping[str, sympy.Expr]
    in_r0: Mapping[str, sympy.Expr] | None  # the same, shortened with the symbols of `numbers`
    numbers: Mapping[sympy.Symbol, sympy.Expr]  # R0, or one number a strain, and its formula
    empty: tuple[str, ...]  # the compartments that are zero
    reduction: Reduction | None
    # The state is positive exactly when each `left > right` holds: ((R0, 1),) in the usual case. Proved.
    # It may use the symbols of `numbers`. Empty where the state is always positive; None with a reduction.
    conditions: tuple[tuple[sympy.Expr, sympy.Expr], ...] | None


@dataclass(frozen=True)
class Equilibrium:
    """One state. Counters, which no rate reads, have no value at an equilibrium and are left out."""

    exists: bool | None  # at the given values; None where one is missing
    values: Mapping[str, float] | None  # only where it exists
    family: Family | None  # None where the algebra did not fit its budget
    empty: tuple[str, ...]  # the compartments that are zero
    boundary: bool  # some infected compartments are zero and others not, as when one strain is absent
    growing: tuple[str, ...] = ()  # the counters that keep changing
    polynomial: Reduction | None = None  # at the given values, where the state is not rational in them
    by_root: Mapping[str, sympy.Expr] | None = None  # the short ones of the formulas that a quadratic gives

    @property
    def formulas(self) -> Mapping[str, sympy.Expr] | None:
        """The closed form in the parameters alone, if there is one."""
        return self.family.formulas if self.family and not self.family.reduction else None


@dataclass(frozen=True)
class Equilibria:
    """Those that exist come first, in order of rising infection, and then closed forms that do not."""

    states: tuple[Equilibrium, ...]
    method: Method
    complete: bool  # no equilibrium is missing: at the given values, or in general where one is missing
    notes: tuple[str, ...]  # whole sentences: why there is none, why the list may be incomplete

    @property
    def existing(self) -> tuple[Equilibrium, ...]:
        return tuple(state for state in self.states if state.exists)


@dataclass(frozen=True)
class Families:
    """The endemic equilibria for general values of the parameters."""

    members: tuple[Family, ...]
    complete: bool


@dataclass(frozen=True)
class Bifurcation:
    """Castillo-Chavez and Song's coefficients at R0 = 1, which is reached by scaling the `scaled` flows.

    The right null vector's infected entries sum to 1, and its product with the left one is 1.
    """

    direction: Literal["forward", "backward"]
    scaled: tuple[str, ...]
    factor: float | None  # on those flows, at which R0 = 1; None like `a` and `b` where a value is missing
    a: float | None
    b: float | None
    proved: bool  # the direction is the same for all admissible values
    criterion: sympy.Expr | None  # in the parameters: backward where positive, forward where negative


@dataclass(frozen=True)
class DiagramPoint:
    r0: float
    infection: float  # the sum of the infected compartments
    stability: str  # stable, unstable or marginal


@dataclass(frozen=True)
class Branch:
    """A curve of equilibria, in order along it."""

    points: tuple[DiagramPoint, ...]
    absent: tuple[str, ...]  # the infected compartments that are zero: all, on the disease-free branch


@dataclass(frozen=True)
class SpecialPoint:
    kind: Event  # at an invasion, an absent strain becomes able to grow
    r0: float
    infection: float


@dataclass(frozen=True)
class Diagram:
    """Infection against R0 as transmission is scaled. The first branch is the disease-free one."""

    branches: tuple[Branch, ...]
    special: tuple[SpecialPoint, ...]
    r0: float  # at the given values
    notes: tuple[str, ...]
