"""What `ThresholdAnalysis` finds. Names are those of the flat model; formulas are SymPy expressions.

A formula is None where it would be too long to read, and a value is None where a parameter has none.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from seirc.analysis.evidence import Evidence, Result

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Note:
    """A choice that was made for the user, or a limit of a result. Both fields are whole sentences."""

    topic: Literal["infected", "new", "dfe", "time", "values", "r0"]
    text: str
    change: str = ""  # how to choose otherwise


@dataclass(frozen=True)
class Infection:
    """`origins` gives, for each infected compartment, those that its members would have been infected from.

    It is empty for one that is only shed into, such as a water reservoir.
    """

    infected: tuple[str, ...]
    new_infections: tuple[str, ...]
    origins: dict[str, tuple[str, ...]]
    infected_inferred: bool
    new_inferred: bool


@dataclass(frozen=True)
class DiseaseFree:
    """`kind` says how the state was singled out.

    | kind | |
    |---|---|
    | unique | there is no other |
    | family | reached from the initial state, once the infected are handed back |
    | stable | one of several isolated states, and stable without infection |
    | pinned | by a `dfe` statement |

    `state` has every compartment. Those in `growing` are counters that no rate reads and that rise for
    ever, such as total deaths; they have neither formula nor value.
    """

    state: dict[str, Result]
    kind: Literal["unique", "family", "stable", "pinned"]
    growing: tuple[str, ...] = ()
    requires: tuple[sympy.Expr, ...] = ()  # each must be positive for the state to exist, such as b - d


@dataclass(frozen=True)
class Matrices:
    """Rows and columns are in the order of `Infection.infected`; those of K in the order of `at_infection`.

    K is F*V^-1 kept to the states that new infections enter, which leaves its spectral radius as it is.
    K[i, j] is the number of new cases in state i that one case which began in state j causes.
    """

    at_infection: tuple[str, ...]
    new_terms: tuple[sympy.Expr, ...] | None  # the vectors whose Jacobians are F and V
    transfer_terms: tuple[sympy.Expr, ...] | None
    F: sympy.ImmutableMatrix | None
    V: sympy.ImmutableMatrix | None
    K: sympy.ImmutableMatrix | None
    F_values: np.ndarray | None
    V_values: np.ndarray | None
    K_values: np.ndarray | None


@dataclass(frozen=True)
class Condition:
    """One of the conditions A1 to A5 of van den Driessche and Watmough (2002), at the disease-free state."""

    name: str
    statement: str
    holds: bool | None
    evidence: Evidence
    detail: str = ""  # what fails, or why it is not decided


@dataclass(frozen=True)
class Part:
    """A route, a strain, a leg of a cycle or a group. `share` is of R0 (routes) or of new cases (groups)."""

    label: str
    compartments: tuple[str, ...]
    formula: sympy.Expr | None
    value: float | None
    share: float | None = None


@dataclass(frozen=True)
class Reproduction:
    """R0, and how it is made of its `parts`.

    | structure | R0 is | parts |
    |---|---|---|
    | single | one product | none |
    | routes | their sum | one for each infectious compartment, or each flow |
    | strains | their maximum | one for each block of K |
    | cycle | the n-th root of their product | the n legs, such as host to vector |
    | two groups | the larger root of a quadratic | the groups, with their shares |
    | matrix | the spectral radius of K, by numbers | the groups, with their shares |
    """

    formula: sympy.Expr | None
    value: float | None
    structure: Literal["single", "routes", "strains", "cycle", "two groups", "matrix"]
    parts: tuple[Part, ...] = ()


@dataclass(frozen=True)
class Population:
    """Compartments that flows connect. `derivative` and `bound` write their total as the symbol `total`.

    The total never exceeds the larger of `bound` and its starting value, so the states at which it is at
    most `bound` are an invariant region. Where the total is conserved, `bound` is its starting value.
    """

    compartments: tuple[str, ...]
    total: sympy.Symbol  # named as the let that holds this sum, if there is one
    derivative: sympy.Expr | None
    conserved: bool
    bound: Result | None  # None where none was proved
    tends_to_bound: bool = False
    requires: tuple[sympy.Expr, ...] = ()  # each must be positive for the bound to hold


@dataclass(frozen=True)
class Boundary:
    """A compartment that was not proved to stay non-negative: it does as long as `inflow` is not negative."""

    compartment: str
    inflow: sympy.Expr | None  # its rate of change when it is empty, or the terms of it that are in doubt


@dataclass(frozen=True)
class NonNegativity:
    """Proved for all compartments but those in `conditions`. It concerns the flows, not the events."""

    conditions: tuple[Boundary, ...]

    @property
    def evidence(self) -> Evidence:
        return Evidence.UNDECIDED if self.conditions else Evidence.PROVED


@dataclass(frozen=True)
class Periodic:
    """The threshold of Wang and Zhao (2008), along the periodic disease-free solution."""

    period: float
    value: float
    growth: float  # the factor by which a small infection grows in one period
    averaged: float | None  # R0 of the time-averaged F and V, which in general is no threshold
