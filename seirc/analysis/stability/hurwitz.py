"""The Routh-Hurwitz conditions, and proofs that a matrix is stable or unstable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import sympy
from sympy.polys.matrices import DomainMatrix

from seirc.analysis.budget import OverBudget
from seirc.analysis.signs import Assumptions, prove_nonnegative, sign_of
from seirc.analysis.stability.characteristic import Coefficients, Rows, blocks_of, characteristic_factors

_STEPS = 100_000


@dataclass(frozen=True)
class Premise:
    """One way to state what is known at an equilibrium: formulas to put in, and then assumptions."""

    assumptions: Assumptions
    substitution: Mapping[sympy.Symbol, sympy.Expr] = field(default_factory=dict)


def premises_for(
    assumptions: Assumptions, condition: sympy.Basic, numbers: Mapping[sympy.Symbol, sympy.Expr]
) -> list[Premise]:
    """First with numbers such as R0 as plain symbols, which is quick, and then with their formulas."""
    plain = assumptions.given(condition)
    written = plain
    for symbol, formula in numbers.items():
        written = written.replaced(symbol, formula)
    return [Premise(plain), Premise(written, numbers)] if numbers else [Premise(plain)]


def sign_under(expression: sympy.Expr, premises: Sequence[Premise], steps: int = _STEPS) -> int | None:
    """The sign that the first premise to give one proves."""
    for premise in premises:
        sign = sign_of(expression.xreplace(premise.substitution), premise.assumptions, steps)
        if sign is not None:
            return sign
    return None


@cache
def _conditions(degree: int) -> tuple[tuple[sympy.Symbol, ...], tuple[sympy.Expr, ...]]:
    """Lienard and Chipart's form: all coefficients and every second Hurwitz determinant are positive."""
    names = sympy.symbols(f"a1:{degree + 1}", cls=sympy.Dummy)
    ring = sympy.ZZ[names]
    a = dict(enumerate((ring.one, *ring.gens)))
    determinants = []
    for size in range(3 - degree % 2, degree, 2):
        rows = [[a.get(2 * column - row + 1, ring.zero) for column in range(size)] for row in range(size)]
        determinants.append(DomainMatrix(rows, (size, size), ring).det().as_expr())
    if degree == 4:  # nested, it takes far less multiplying out
        a1, a2, a3, a4 = names
        determinants = [a3 * (a1 * a2 - a3) - a1**2 * a4]
    return names, (*names, *determinants)


def hurwitz_conditions(coefficients: Coefficients) -> tuple[sympy.Expr, ...]:
    """All are positive if and only if every root has a negative real part. The coefficients come first."""
    names, conditions = _conditions(len(coefficients))
    return tuple(each.xreplace(dict(zip(names, coefficients, strict=True))) for each in conditions)


def prove_stable(factors: Sequence[Coefficients], premises: Sequence[Premise]) -> bool:
    return all(sign_under(each, premises) == 1 for factor in factors for each in hurwitz_conditions(factor))


def prove_unstable(factors: Sequence[Coefficients], premises: Sequence[Premise]) -> bool:
    """No condition is negative unless a root has a positive real part."""
    conditions = (each for factor in factors for each in hurwitz_conditions(factor))
    return any(sign_under(each, premises, _STEPS // 4) == -1 for each in conditions)


def off_diagonal(matrix: Rows) -> list[sympy.Expr]:
    return [entry for i, row in enumerate(matrix) for j, entry in enumerate(row) if i != j and entry != 0]


def is_metzler(matrix: Rows, assumptions: Assumptions) -> bool:
    return all(prove_nonnegative(entry, assumptions) for entry in off_diagonal(matrix))


def column_sums(matrix: Rows) -> list[sympy.Expr]:
    return [sympy.Add(*column) for column in zip(*matrix, strict=True)]


def zero_roots(matrix: Rows, assumptions: Assumptions) -> int | None:
    """How many eigenvalues are always zero, if all others are proved to have negative real parts."""
    count = 0
    for block in blocks_of(matrix):
        # Where members move among connected compartments and none is made, only a closed set keeps them.
        if all(sign_of(entry, assumptions) == 1 for entry in off_diagonal(block)):
            leaks = {sign_of(total, assumptions) for total in column_sums(block)}
            if leaks <= {0, -1}:
                count += leaks == {0}
                continue
        try:
            factors = characteristic_factors(block)
        except OverBudget:
            return None
        if not prove_stable([each for each in factors if each != (0,)], [Premise(assumptions)]):
            return None
        count += factors.count((0,))
    return count
