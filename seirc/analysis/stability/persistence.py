"""What can be proved of lasting infection with no formula for it: none at R0 = 1, and one state above."""

from __future__ import annotations

import numpy as np
import sympy

from seirc.analysis import graphs
from seirc.analysis.algebra import derivative, expanded_terms
from seirc.analysis.signs import prove_positive
from seirc.analysis.stability.characteristic import Rows, submatrix, weighted
from seirc.analysis.stability.disease_free import DiseaseFreeProofs, Proof
from seirc.analysis.stability.hurwitz import off_diagonal, zero_roots
from seirc.analysis.stability.lyapunov import shortfalls, verify_surroundings, within
from seirc.analysis.stability.mass_action import recognise
from seirc.analysis.stability.region import Limit, Region, Unverified, emptied
from seirc.analysis.stability.setting import Setting

_BY_VOLTERRA = (
    "Incidence is by mass action, transfers are linear and no one returns to the susceptible, so a weighted "
    "sum of terms u - log(u), with u a compartment over its endemic value, is a Lyapunov function (Shuai and "
    "van den Driessche 2013). The state attracts every trajectory that starts with no compartment empty."
)


def infection_fills_all(setting: Setting) -> bool:
    """Whether, at an equilibrium with any infection, no compartment is empty."""
    feeders = {each: _feeders(each, setting) for each in setting.state}
    for start in setting.infected:
        positive = {start}
        while fed := {
            each for each in feeders.keys() - positive if any(map(positive.issuperset, feeders[each]))
        }:
            positive |= fed
        if len(positive) < len(setting.state):
            return False
    return not setting.signed


def _feeders(compartment: sympy.Symbol, setting: Setting) -> list[set[sympy.Symbol]]:
    """Sets of compartments that, if they are all positive, keep this one from being empty."""
    state, assumptions = set(setting.state), setting.assumptions
    inflows: dict[sympy.Expr, sympy.Expr] = {}
    for term, number in expanded_terms(emptied(setting.rhs[compartment], [compartment])).items():
        varying = sympy.Mul(*(part for part in sympy.Mul.make_args(term) if part.free_symbols & state))
        inflows[varying] = inflows.get(varying, 0) + number * term / varying
    if not all(prove_positive(varying * rate, assumptions) for varying, rate in inflows.items()):
        return []
    return [sympy.numer(varying).free_symbols & state for varying in inflows]


def _is_one_strain(proofs: DiseaseFreeProofs, new: Rows, transfers: Rows) -> bool:
    """All infectious compartments lead to each other, by entries that never vanish."""
    entries = [entry for row in new for entry in row if entry != 0] + [
        -each for each in off_diagonal(transfers)
    ]
    infects, moves = (np.array([[entry != 0 for entry in row] for row in each]) for each in (new, transfers))
    blocks = set(graphs.labels(infects | moves)[infects.any(axis=0)].tolist())
    return len(blocks) == 1 and all(prove_positive(entry, proofs.assumptions) for entry in entries)


def dies_out_at_threshold(proofs: DiseaseFreeProofs, limits: list[Limit]) -> bool:
    """LaSalle's step for R0 = 1, given the region: Q stays constant only where there is no infection."""
    assert proofs.F and proofs.V
    if not infection_fills_all(proofs.setting) or not _is_one_strain(proofs, proofs.F, proofs.V):
        return False
    reachable = [each for each in limits if not each.reached and not each.repels]
    closed = within([each for each in limits if each not in reachable], proofs.assumptions)
    closed = closed.given(*(each.total <= each.value for each in reachable))
    links = np.array(
        [
            [a != 0 or b != 0 for a, b in zip(*rows, strict=True)]
            for rows in zip(proofs.F, proofs.V, strict=True)
        ]
    )
    infectious = np.array([any(entry != 0 for entry in column) for column in zip(*proofs.F, strict=True)])
    weighed = graphs.downstream(links.T, infectious)
    return any(
        prove_positive(f, closed)
        for f, counts in zip(shortfalls(proofs).values(), weighed, strict=True)
        if counts
    )


def endemic_state_exists(proofs: DiseaseFreeProofs, condition: sympy.Basic) -> bool:
    """The fixed-point indices of a dissipative system sum to 1, and for R0 > 1 the disease-free one is 0."""
    if proofs.side_of_threshold(condition) != 1 or not proofs.F or not proofs.V:
        return False
    region = Region(proofs)
    try:
        verify_surroundings(region)
        region.verify_bounded(())
    except Unverified:
        return False
    return _is_one_strain(proofs, proofs.F, proofs.V)


def endemic_state_attracts(proofs: DiseaseFreeProofs, condition: sympy.Basic) -> Proof | None:
    setting, assumptions = proofs.setting, proofs.assumptions
    found = recognise(setting, dict(proofs.point))
    if not found or not endemic_state_exists(proofs, condition) or not infection_fills_all(setting):
        return None
    slopes = [derivative(own, host) for own, host in zip(found.renewal, found.hosts, strict=True)]
    others = [each for each in setting.uninfected if each not in found.hosts]
    couplings = [derivative(setting.rhs[each], other) for each in others for other in others]
    if any(each.free_symbols & set(setting.state) for each in (*slopes, *couplings)):
        return None
    shares = [entry for row in (*found.forces, *found.entries) for entry in row if entry != 0]
    new = [
        [weighted(a, b) for b in zip(*found.forces, strict=True)] for a in zip(*found.entries, strict=True)
    ]
    downstream = submatrix(proofs.matrix, [at for at, each in enumerate(setting.kept) if each in others])
    holds = (
        all(prove_positive(each, assumptions) for each in (*shares, *(-slope for slope in slopes)))
        and _is_one_strain(proofs, new, found.transfers)
        and zero_roots([[-entry for entry in row] for row in found.transfers], assumptions) == 0
        and zero_roots(downstream, assumptions) == 0
    )
    return Proof(_BY_VOLTERRA) if holds else None
