"""The final size in numbers, for a model of any size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from seirc.analysis import graphs
from seirc.analysis.reproduction.generation import Generation
from seirc.analysis.reproduction.settling import hand_back
from seirc.analysis.stability.setting import populations

_NEWTON_STEPS = 200


@dataclass(frozen=True)
class Outbreak:
    """S' = -S*(B x) and x' = P (S*(B x)) - V x, for the compartments at `hosts` and `infected`."""

    hosts: np.ndarray
    infected: np.ndarray
    B: np.ndarray
    P: np.ndarray
    V: np.ndarray

    def exposure(self, initial: np.ndarray) -> np.ndarray:
        """log(S(0)/S(inf)). With no one infected at the start, its limit for a very small outbreak."""
        per_case = np.maximum(np.linalg.solve(self.V.T, self.B.T).T, 0)
        seeded, caused = per_case @ initial[self.infected], per_case @ self.P * initial[self.hosts]
        if initial[self.infected].any():
            caused = caused * graphs.downstream(caused, seeded > 0)
        # The right side is concave, so from above Newton's method falls steadily to the largest root.
        found = seeded + caused.sum(axis=1)
        for _ in range(_NEWTON_STEPS):
            surplus = found - seeded + caused @ np.expm1(-found)
            step = np.linalg.lstsq(np.eye(len(found)) - caused * np.exp(-found), surplus, rcond=None)[0]
            found = np.maximum(found - step, 0)
            if np.all(abs(step) <= 1e-14 * found + 1e-300):
                break
        return np.where((found < 1e-12) & ~seeded.any(), 0, found)


def measured_outbreak(generation: Generation) -> Outbreak | None:
    """B, P and V as the rates give them at one state, if they give the rates at other states too."""
    numeric, infected = generation.numeric, generation.split.infected
    if not numeric.layout.tape.is_smooth:
        return None
    free = hand_back(numeric.initial, generation.split.origins)
    origins = sorted({each for hosts in generation.split.origins.values() for each in hosts})
    hosts = np.array([each for each in origins if free[each] > 0], dtype=int)
    states = _mixed_states(generation, np.setdiff1d(origins, hosts))
    with np.errstate(all="ignore"):
        slopes, rates = numeric.jacobian(free), numeric.rates(states)
        forces = -slopes[np.ix_(hosts, infected)] / free[hosts, None]
        incidence = states[hosts] * (forces @ states[infected])
        taken = (numeric.stoichiometry[hosts] < 0).multiply(rates[:, 0])
        entries = np.nan_to_num((generation.split.changes @ taken.T).toarray() / incidence[:, 0])
        transfers = entries @ (free[hosts, None] * forces) - slopes[np.ix_(infected, infected)]
        expected = np.vstack([-incidence, entries @ incidence - transfers @ states[infected]])
    rows = np.concatenate([hosts, infected])
    errors = abs(numeric.stoichiometry[rows] @ rates - expected)
    if not len(hosts) or not (errors <= 1e-9 * (numeric.layout.turnover[rows] @ abs(rates))).all():
        return None
    return Outbreak(hosts, infected, forces, entries, transfers)


def _mixed_states(generation: Generation, empty: np.ndarray) -> np.ndarray:
    """Three random states, as columns, with the initial total in each population that conserves it."""
    numeric = generation.numeric
    states = np.random.default_rng(0).uniform(0.2, 1, (len(numeric.compartments), 3))
    rates = numeric.rates(states[:, 0])
    states[empty] = 0
    for names in populations(numeric.model, numeric.compartments):
        members = [numeric.layout.position[name] for name in names]
        if (total := numeric.initial[members].sum()) and states[members].any():
            change = numeric.stoichiometry[members].sum(axis=0)
            is_conserved = abs(change @ rates) <= 1e-12 * (abs(change) @ abs(rates))
            states[members] *= total / (states[members].sum(axis=0) if is_conserved else len(members))
    return states
