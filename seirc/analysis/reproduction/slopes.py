"""The derivative of R0 by every parameter at once, from the eigenvectors of K and two passes backwards."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from seirc.analysis.numeric.samples import generic
from seirc.analysis.reproduction.conditions import generation_at
from seirc.analysis.reproduction.generation import TRACE, Generation, Subsystem, perron_vector
from seirc.analysis.reproduction.settling import decompose

_STEP = 1e-20 * TRACE  # imaginary, so that nothing is lost to cancellation
_RELATIVE_STEP = 1e-5


class Slopes:
    """Parameters whose defaults use the one that is varied follow it, and so does the disease-free state."""

    def __init__(self, generation: Generation) -> None:
        self.generation = generation
        self.numeric = generation.numeric
        self.layout = generation.numeric.layout
        uninfected = generation.split.uninfected
        self._free = np.setdiff1d(uninfected[self.layout.is_read[uninfected]], list(self.numeric.pins))

    @np.errstate(all="ignore")
    def elasticity(self, cells: Sequence[str]) -> float | None:
        """To scaling these parameters together. None where R0 is 0, or has no derivative."""
        r0 = self.generation.r0
        values = np.array([self.numeric.value(name) for name in cells])
        if not r0 or np.isnan(values).any():
            return 0.0 if r0 else None
        if self._adjoints is None:
            return self._by_differences(cells, values)
        rows = [self.layout.tape.names[name] for name in cells]
        found = float(np.where(values == 0, 0, values * self._adjoints[rows]).sum() / r0)
        if abs(values @ self._imbalance[rows]) > 1e-9 or not np.isfinite(found):
            return None
        return found if abs(found) > 1e-12 else 0.0

    def _by_differences(self, cells: Sequence[str], values: np.ndarray) -> float | None:
        sides = []
        for step in (-_RELATIVE_STEP, _RELATIVE_STEP):
            moved = self.numeric.at(dict(zip(cells, values * (1 + step), strict=True)))
            if not isinstance(found := generation_at(moved, self.generation.split), Generation):
                return None
            sides.append((found.r0 / self.generation.r0 - 1) / step)
        mean = sum(sides) / 2
        return round(mean, 8) + 0.0 if abs(sides[1] - sides[0]) <= 1e-3 * (1 + abs(mean)) else None

    @property
    @np.errstate(all="ignore")
    def is_cheap(self) -> bool:
        """Whether a further parameter costs nothing."""
        return not self.generation.r0 or self._adjoints is not None

    @cached_property
    def _rest(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        state = self.generation.state
        return decompose(Subsystem(self.numeric, state, self._free).jacobian(state[self._free]))

    @cached_property
    def _adjoints(self) -> np.ndarray | None:
        """By every node of the tape; None where strains tie, or the way to the rest state matters."""
        generation, split = self.generation, self.generation.split
        if (abs(np.linalg.eigvals(generation.K) - generation.r0) < 1e-7 * generation.r0).sum() > 1:
            return None
        right, left = perron_vector(generation.K), perron_vector(generation.K.T)
        worth = np.linalg.solve(generation.V.T, left @ generation.F[split.at_infection]) / generation.r0
        weights = (worth @ split.gains - generation.r0 * (worth @ split.losses)) / (left @ right)
        state = generation.state.astype(complex)
        state[split.infected] = TRACE * (not self.layout.tape.is_smooth) + 1j * _STEP * (
            generation.sojourns @ right
        )
        direct = self.layout.tape.gradient(self.numeric.run(state), self.layout.rates, weights).imag / _STEP
        try:
            through_state = self._through_state(direct[self.layout.tape.state])
        except np.linalg.LinAlgError:
            return None
        return None if through_state is None else direct + through_state

    def _through_state(self, by_state: np.ndarray) -> np.ndarray | None:
        layout, free, rest = self.layout, self._free, self.generation.rest
        by_start, by_change = np.zeros((2, len(by_state)))
        if len(free):
            inverse, conserved, idle = self._rest
            if (
                len(conserved)
                and not np.array_equal(rest.state, rest.start)
                and not self._are_fixed(conserved)
            ):
                return None
            by_start[free] = by_state[free] @ idle @ np.linalg.pinv(conserved @ idle) @ conserved
            by_change[free] = (by_start[free] - by_state[free]) @ inverse
        pinned = [layout.position[each.target.name] for each in self.numeric.model.dfe]
        by_pin = (by_state + by_change @ self.numeric.jacobian(rest.state))[pinned] if pinned else []
        rows = np.concatenate([layout.rates, layout.initial, layout.pins])
        weights = np.concatenate([by_change @ layout.stoichiometry, self._before_hand_back(by_start), by_pin])
        return layout.tape.gradient(self.numeric.run(rest.state), rows, weights)

    def _are_fixed(self, conserved: np.ndarray) -> bool:
        """Whether the same sums are conserved at other parameter values, and in other states."""
        state = self.generation.state
        other = Subsystem(generic(self.numeric), state, self._free).jacobian(1.1 * state[self._free] + 1e-3)
        return bool((abs(conserved @ other) <= 1e-9 * abs(conserved).max() * abs(other).max()).all())

    def _before_hand_back(self, by_start: np.ndarray) -> np.ndarray:
        initial, by_initial = self.numeric.initial, by_start.copy()
        for infected, hosts in self.generation.split.origins.items():
            if hosts and (total := initial[hosts].sum()):
                by_initial[infected] = by_start[hosts] @ initial[hosts] / total
                by_initial[hosts] += (by_start[hosts] - by_initial[infected]) * initial[infected] / total
            elif hosts:
                by_initial[infected] = by_start[hosts[0]]
        return by_initial

    @cached_property
    def _imbalance(self) -> np.ndarray:
        """Not zero for a parameter, such as births that just match deaths, that cannot move alone."""
        layout, state = self.layout, self.generation.state
        mixture = np.zeros(len(state))
        if len(self._free):
            conserved = self._rest[1]
            mixture[self._free] = np.random.default_rng(0).uniform(1, 2, len(conserved)) @ conserved
        values = self.numeric.run(state)
        turnover = abs(mixture).max() * abs(np.nan_to_num(values[layout.rates])).sum()
        return layout.tape.gradient(
            values, layout.rates, mixture @ layout.stoichiometry / (turnover or np.inf)
        )
