"""The point at which scaled transmission gives R0 = 1, and Castillo-Chavez and Song's coefficients there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from seirc.analysis.evidence import LeftOut
from seirc.analysis.reproduction.generation import TRACE, Generation, spectral_radius
from seirc.analysis.steady.dynamics import Dynamics

_STEP = 1e-30  # imaginary, so nothing cancels


def transmission(dynamics: Dynamics, is_new: np.ndarray) -> np.ndarray:
    """The mask of the flows that need a contact: new infections, and reinfection of the infected.

    Infected births need none, and count only where there is no other new infection.
    """
    count = len(dynamics.names)
    state = dynamics.size / count * np.linspace(0.01, 0.02, count)
    rates, slopes = dynamics.linearised(state)
    is_linear = abs(slopes - dynamics.linearised(state[::-1] / 2)[1]).sum(axis=1) == 0
    chosen = is_new & ~is_linear
    if not chosen.any():
        return is_new
    # In a force of infection, the infectious act far more strongly than they do through the total.
    drives = 0.3 * rates / dynamics.infected.sum() < (slopes * state).T
    infectious = dynamics.infected & (np.asarray(drives[:, chosen].sum(axis=1)).ravel() > 0)
    gains, losses = (sign * dynamics.changes[dynamics.infected] > 0 for sign in (1, -1))
    between_infected = (gains.sum(axis=0) > 0) & (losses.sum(axis=0) > 0) & ~is_linear & (rates > 0)
    for flow in np.flatnonzero(between_infected & ~is_new):
        is_source = dynamics.changes[:, [flow]].toarray().ravel() < 0
        chosen[flow] = dynamics.rates(np.where(infectious & ~is_source, 0, state))[flow] == 0
    return chosen


@dataclass(frozen=True)
class Critical:
    """`factor` on transmission gives R0 = 1. `contacts` is what transmission adds to F."""

    dynamics: Dynamics
    generation: Generation
    contacts: np.ndarray
    factor: float

    @property
    def state(self) -> np.ndarray:
        return np.where(self.dynamics.infected, TRACE, self.generation.state[self.dynamics.kept])

    def jacobian(self, factor: float) -> np.ndarray:
        """At the disease-free state, without what rounding or the trace of infection leaves of a zero."""
        slopes = self.dynamics.linearised(self.state, factor)[1]
        jacobian, sizes = (
            np.nan_to_num(each(slopes)) for each in (self.dynamics.combine, self.dynamics.term_sizes)
        )
        return np.where(np.abs(jacobian) > np.maximum(1e-13 * sizes, TRACE**0.4), jacobian, 0)

    def r0(self, factor: float) -> float:
        if self._is_proportional:
            return factor / self.factor
        return spectral_radius(
            (self.generation.F + (factor - 1) * self.contacts) @ np.linalg.inv(self.generation.V)
        )

    @cached_property
    def _is_proportional(self) -> bool:
        return np.allclose(self.contacts, self.generation.F, rtol=1e-12, atol=0)

    def coefficients(self) -> tuple[float, float] | LeftOut:
        """a and b."""
        dynamics, ill = self.dynamics, self.dynamics.infected
        state = self.state
        jacobian = self.jacobian(self.factor)
        response = np.vstack([jacobian[~ill], dynamics.laws[0]])
        if not _has_full_rank(response[:, ~ill]):
            return LeftOut("the disease-free states form a family, so no single endemic branch leaves it")
        block = jacobian[np.ix_(ill, ill)]
        sizes = np.abs(self.generation.V).max()
        roots, lefts, rights = scipy.linalg.eig(block, left=True)
        first, *others = np.argsort(-roots.real)
        if others and abs(roots[others[0]]) < 1e-11 * sizes:
            return LeftOut(
                "two strains or groups reach R0 = 1 together, so the zero eigenvalue is not simple"
            )
        right, left = np.zeros(len(ill)), np.zeros(len(ill))
        right[ill] = np.abs(rights[:, first]) / np.abs(rights[:, first]).sum()
        left[ill] = np.abs(lefts[:, first]) / (np.abs(lefts[:, first]) @ right[ill])
        response /= _largest(response, axis=1)[:, None]
        right[~ill] = scipy.linalg.lstsq(response[:, ~ill], -response[:, ill] @ right[ill], cond=1e-15)[0]
        bends = dynamics.linearised(state + 1j * _STEP * right, self.factor)[1].imag / _STEP
        a = float(left @ dynamics.combine(bends) @ right)
        if not abs(a) > 1e-10 * (left @ dynamics.term_sizes(bends) @ np.abs(right)):
            return LeftOut("the coefficient a is zero or undefined, so its sign decides nothing")
        return a, float(left @ dynamics.transmitted(state) @ right)


def find_critical(dynamics: Dynamics, generation: Generation) -> Critical | LeftOut:
    split = generation.split
    state = generation.state.copy()
    state[split.infected] = TRACE
    slopes = (split.gains * dynamics.scaled) @ generation.numeric.rate_jacobian(state)
    contacts = np.where(generation.F == 0, 0, slopes.toarray()[:, split.infected])
    rest = generation.V - (generation.F - contacts)
    if (
        not np.allclose(contacts, generation.F, rtol=1e-12, atol=0)
        and np.linalg.eigvals(rest).real.min() <= 0
    ):
        return LeftOut("R0 is at least 1 without any transmission by contact")
    entered = split.at_infection
    radius = spectral_radius(contacts[entered] @ np.linalg.solve(rest, np.eye(len(rest))[:, entered]))
    if not 0 < radius < np.inf:
        return LeftOut("transmission adds nothing to R0, so no multiple of it gives R0 = 1")
    return Critical(dynamics, generation, contacts, 1 / radius)


def _largest(matrix: np.ndarray, axis: int) -> np.ndarray:
    sizes = np.abs(matrix).max(axis=axis, initial=0)
    return np.where(sizes > 0, sizes, 1)


def _has_full_rank(matrix: np.ndarray) -> bool:
    matrix = matrix / _largest(matrix, axis=1)[:, None]
    return (
        not matrix.size
        or np.linalg.matrix_rank(matrix / _largest(matrix, axis=0), rtol=1e-12) == matrix.shape[1]
    )
