"""Global stability of the disease-free state, by the Lyapunov function of Shuai and van den Driessche (2013).

With x the infected, x' = (F - V)x - f. Where f >= 0 on a region that holds the limit of every trajectory,
x is driven to zero if R0 < 1, and the rest then follows the equations without infection.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy

from seirc.analysis import budget
from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.factoring import is_zero
from seirc.analysis.formulas import length, tidy
from seirc.analysis.reproduction.generation import perron_vector
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.stability.characteristic import Rows, cancelled, weighted
from seirc.analysis.stability.disease_free import DiseaseFreeProofs
from seirc.analysis.stability.region import Limit, Region, Unverified
from seirc.analysis.stability.results import GlobalStability, Lyapunov, Theorem, sentence
from seirc.analysis.stability.setting import left_solution
from seirc.analysis.threshold_results import Matrices

STATEMENT = "The disease-free state is globally asymptotically stable if R0 < 1."
METHOD = (
    "A weighted sum of the infected, with weights from the left eigenvector of the next-generation matrix, "
    "is a Lyapunov function on a region that attracts every trajectory (Shuai and van den Driessche 2013)."
)
_NOT_ISOLATED = LeftOut("the disease-free states form a family, so no one of them attracts every trajectory")
_VERIFIED = (
    "No compartment falls below zero, and every trajectory is bounded.",
    "The region is invariant, and every trajectory approaches it.",
    "F is non-negative and V is a non-singular M-matrix.",
    "In the region the infected never grow faster than F - V makes them.",
    "Without infection, every trajectory tends to the disease-free state.",
)


def undecided(reason: str) -> GlobalStability:
    return GlobalStability(Theorem(STATEMENT, Evidence.UNDECIDED, reason), (), None)


def lacking(hypothesis: Unverified) -> str:
    return f"the Lyapunov function needs that {hypothesis}, which could not be verified"


def prove_global(
    proofs: DiseaseFreeProofs, matrices: Matrices, keep: tuple[sympy.Expr, ...]
) -> GlobalStability | LeftOut:
    if proofs.zeros_follow_family:
        return _NOT_ISOLATED
    try:
        limits = verify_hypotheses(proofs)
    except Unverified as hypothesis:
        return undecided(sentence(lacking(hypothesis)))
    function, bound = _function(proofs, keep)
    region = tuple(
        (sympy.Eq if each.reached else sympy.Le)(each.total, tidy(each.value, keep), evaluate=False)
        for each in limits
    )
    lyapunov = Lyapunov(function, bound, _weights(proofs, matrices), proofs.numbers, region)
    return GlobalStability(
        Theorem(STATEMENT, Evidence.PROVED, METHOD + proofs.setting.proviso), _VERIFIED, lyapunov
    )


def verify_surroundings(region: Region) -> None:
    """All hypotheses but those on boundedness and on f."""
    proofs = region.proofs
    if not proofs.has_threshold:
        raise Unverified("F is non-negative and V a non-singular M-matrix")
    if proofs.neutral_directions != 0 or not proofs.is_linear_without_infection:
        raise Unverified("without infection, every trajectory tends to the disease-free state")
    region.verify_smooth()
    region.verify_nonnegative()


def shortfalls(proofs: DiseaseFreeProofs) -> dict[sympy.Symbol, sympy.Expr]:
    """f: by how much each infected compartment grows more slowly than F - V makes it."""
    assert proofs.F and proofs.V
    infected, rhs = proofs.setting.infected, proofs.setting.rhs
    rows = zip(infected, proofs.F, proofs.V, strict=True)
    return {
        each: weighted(new, infected) - weighted(transfer, infected) - rhs[each]
        for each, new, transfer in rows
    }


def verify_hypotheses(proofs: DiseaseFreeProofs) -> list[Limit]:
    """The limits that mark out the region. Raises `Unverified`."""
    region, setting = Region(proofs), proofs.setting
    verify_surroundings(region)
    doubtful = {
        each: f for each, f in shortfalls(proofs).items() if not prove_nonnegative(f, proofs.assumptions)
    }
    used: list[Limit] = []
    for each, shortfall in doubtful.items():
        limits = _limits_for(shortfall, region)
        if limits is None:
            raise Unverified(f"{each.name} never grows faster than F - V makes it")
        used += [limit for limit in limits if limit not in used]
    region.verify_bounded(() if doubtful else setting.infected)
    return used


def _limits_for(shortfall: sympy.Expr, region: Region) -> list[Limit] | None:
    """Few limits under which the shortfall is not negative."""
    read = shortfall.free_symbols & set(region.setting.state)
    hosts = read - set(region.setting.infected) or read
    relevant = [each for each in region.limits if hosts.intersection(each.members)]
    totals = [each for each in relevant if len(each.members) > 1 or each.reached]
    singles = [each for each in relevant if each not in totals]
    touched = [each for each in region.limits if read.intersection(each.members)]
    at_most = [replace(each, reached=False) for each in totals]
    for limits in dict.fromkeys(map(tuple, (at_most, singles, totals, touched))):
        if limits and prove_nonnegative(shortfall, within(limits, region.assumptions)):
            return list(limits)
    return None


def within(limits: Sequence[Limit], assumptions: Assumptions) -> Assumptions:
    """The region's interior, which is enough, since the region is convex and the rates are continuous."""
    inside = assumptions.given_positive(*(each.value - each.total for each in limits if not each.reached))
    return inside.given_zero(*(each.value - each.total for each in limits if each.reached))


def _function(
    proofs: DiseaseFreeProofs, keep: tuple[sympy.Expr, ...]
) -> tuple[sympy.Expr | None, sympy.Expr | None]:
    """Q = v*F*V^-1*x and the bound (R0 - 1)*v*F*x of its derivative, where v*K <= R0*v."""
    assert proofs.F and proofs.V
    entered = [at for at, row in enumerate(proofs.F) if any(entry != 0 for entry in row)]
    new = [proofs.F[at] for at in entered]
    offspring = [left_solution(list(row), proofs.V) for row in new]
    mix = _left_vector([[row[at] for at in entered] for row in offspring], new, proofs)
    if mix is None:
        return None, None
    weights, forces = (
        [weighted(mix, column) for column in zip(*rows, strict=True)] for rows in (offspring, new)
    )
    if sum(map(budget.size, weights)) > budget.FORMULA // 2:
        return None, None
    infected, lead = proofs.setting.infected, weights[entered[0]]
    if not lead.has(proofs.setting.r0) and prove_positive(lead, proofs.assumptions):
        scaled = [[cancelled(each / lead) for each in row] for row in (weights, forces)]
        if sum(map(length, scaled[0] + scaled[1])) < sum(map(length, weights + forces)):
            weights, forces = scaled
    function = weighted([tidy(each, keep) for each in weights], infected)
    return function, (proofs.setting.r0 - 1) * tidy(weighted(forces, infected), keep)


def _left_vector(generation: Rows, new: Rows, proofs: DiseaseFreeProofs) -> list[sympy.Expr] | None:
    size, one = len(generation), sympy.S.One
    if all(generation[i][j] == 0 for i in range(size) for j in range(size) if i != j):
        return [one] * size
    lead = next(at for at, entry in enumerate(new[0]) if entry != 0)
    if all(
        is_zero(row[lead] * a - new[0][lead] * b) for row in new[1:] for a, b in zip(new[0], row, strict=True)
    ):
        return [one, *[0 * one] * (size - 1)]  # of rank one, so each row is an eigenvector
    if size == 2 and all(prove_positive(generation[i][1 - i], proofs.assumptions) for i in (0, 1)):
        return [one, (proofs.setting.r0 - generation[0][0]) / generation[1][0]]
    return None


def _weights(proofs: DiseaseFreeProofs, matrices: Matrices) -> dict[str, float] | None:
    """Those of the left eigenvector of F*V^-1 at the given values, summing to 1."""
    if matrices.F_values is None or matrices.V_values is None:
        return None
    vector = perron_vector(np.linalg.solve(matrices.V_values.T, matrices.F_values.T))
    return dict(zip((each.name for each in proofs.setting.infected), vector.tolist(), strict=True))
