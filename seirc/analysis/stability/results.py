"""What `StabilityAnalysis` finds. Names are those of the flat model; formulas are SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from seirc.analysis.evidence import Evidence, Result

PROOF_SCOPE = "Proofs hold for all parameter values strictly inside their ranges."


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


@dataclass(frozen=True)
class Theorem:
    """`statement` and `reason` are whole sentences. The reason is the method, or what is in the way."""

    statement: str
    evidence: Evidence
    reason: str

    @property
    def proved(self) -> bool:
        return self.evidence is Evidence.PROVED


@dataclass(frozen=True)
class HurwitzCondition:
    """`formula > 0`, in the `names` of its factor's coefficients where it has them."""

    formula: sympy.Expr
    value: float | None
    proved: bool  # under the polynomial's `premise`


@dataclass(frozen=True)
class Factor:
    """`x^n + a1*x^(n - 1) + ... + an`. Its roots have negative real parts just if all conditions hold."""

    names: tuple[sympy.Symbol, ...]  # a1 to an, and b1, b2, ... in the next factor; none in a linear one
    coefficients: tuple[sympy.Expr, ...]
    values: tuple[float, ...] | None
    conditions: tuple[HurwitzCondition, ...]  # none for a root that is always zero
    multiplicity: int = 1

    def written(self, variable: sympy.Symbol) -> sympy.Expr:
        """With its coefficient if it is linear, and otherwise with the coefficients' names."""
        shown = self.names or self.coefficients
        return sympy.Add(*(each * variable**power for power, each in enumerate((*reversed(shown), 1))))


@dataclass(frozen=True)
class Polynomial:
    """The characteristic polynomial within the conservation class.

    A compartment in a coefficient stands for its value at the equilibrium.
    """

    variable: sympy.Symbol  # its name, like those of the coefficients, is none of the model's
    factors: tuple[Factor, ...]
    numbers: Mapping[sympy.Symbol, sympy.Expr]  # such as R0, where the coefficients use it
    premise: str  # a clause such as "R0 < 1" or "the state exists", or ""


@dataclass(frozen=True)
class Linearisation:
    """The Jacobian at a state, for the `compartments` that are left to judge.

    A compartment in an entry stands for its value at the equilibrium.
    """

    compartments: tuple[str, ...]
    matrix: sympy.ImmutableMatrix
    numbers: Mapping[sympy.Symbol, sympy.Expr]
    counters: tuple[str, ...]  # left out because no rate reads them
    eliminated: tuple[str, ...]  # left out because a conserved total fixes them


@dataclass(frozen=True)
class Lyapunov:
    """Q, a weighted sum of the infected, with Q' <= `bound` throughout the `region`."""

    function: sympy.Expr | None  # None where the weights have no readable form
    bound: sympy.Expr | None
    weights: Mapping[str, float] | None  # at the given values
    numbers: Mapping[sympy.Symbol, sympy.Expr]
    region: tuple[sympy.Rel, ...]  # with the non-negative states; each is a `<=` or an `==`


@dataclass(frozen=True)
class GlobalStability:
    theorem: Theorem
    verified: tuple[str, ...]  # the hypotheses that were proved, as sentences
    lyapunov: Lyapunov | None  # only with a proof


@dataclass(frozen=True)
class FinalSize:
    """Each relation is `left == right`, in the parameters and the `unknowns`."""

    unknowns: Mapping[str, sympy.Symbol]  # for each susceptible compartment, its final value: S_inf
    relations: tuple[tuple[sympy.Expr, sympy.Expr], ...]  # none where they are too long to read
    numbers: Mapping[sympy.Symbol, sympy.Expr]
    remaining: Mapping[str, float] | None  # the unknowns' values, from the model's initial state
    attack_rate: float | None  # the share of the initially susceptible who are ever infected
    assumes: str


@dataclass(frozen=True)
class HerdImmunity:
    """The share of the susceptible that must be immune. The value is 0 where R0 is at most 1."""

    share: Result  # its formula is in the symbols of `numbers`
    numbers: Mapping[sympy.Symbol, sympy.Expr]
    assumes: str
