"""The model without its counters, in floating point, with transmission open to scaling."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cached_property

import numpy as np
import scipy.linalg
from scipy import sparse

from seirc.analysis.numeric import NumericModel
from seirc.analysis.stability.spectrum import Spectrum, classify
from seirc.model.values import missing_parameters

Laws = tuple[np.ndarray, list[int]]

_DENSE = 20_000  # entries; below this, dense matrices are quicker


def solve_linear(matrix: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """By least squares, which copes with a continuum, unless that would be slow."""
    if matrix.shape[0] == matrix.shape[1] > 40:
        try:
            return np.linalg.solve(matrix, sides)
        except np.linalg.LinAlgError:
            return np.full_like(sides, np.nan)
    return np.linalg.lstsq(matrix, sides, 1e-14)[0]


class Dynamics:
    """Vectors hold the compartments in `names`. A `factor` multiplies the flows in the mask `scaled`.

    `anchor` is a whole state of the conservation class. Each row of `laws` has a 1 in the column of its
    pivot, where the other rows have 0; they are found from the Jacobian unless they are given.
    """

    def __init__(
        self,
        numeric: NumericModel,
        names: Sequence[str],
        infected: Collection[str],
        anchor: np.ndarray,
        exact_laws: Callable[[], Laws | None],
    ) -> None:
        self.numeric, self.names = numeric, tuple(names)
        self.kept = np.array([numeric.layout.position[name] for name in names], dtype=int)
        self.infected = np.array([name in infected for name in names], dtype=bool)
        self.anchor = anchor[self.kept]
        self.changes = numeric.stoichiometry[self.kept]
        self.is_dense = np.prod(self.changes.shape) < _DENSE
        self._entries = self.changes.tocoo()
        self._used = np.bincount(self._entries.col, minlength=len(numeric.flows)) > 0
        self.scaled = np.zeros(len(numeric.flows), dtype=bool)
        self._exact_laws = exact_laws

    @cached_property
    def size(self) -> float:
        """A typical number of individuals."""
        return float(np.nansum(np.abs(self.anchor))) or 1.0

    @cached_property
    def has_values(self) -> bool:
        model = self.numeric.model
        needed = [flow.rate for flow, used in zip(model.flows, self._used, strict=True) if used]
        needed += [each.value for each in model.compartments if each.value]
        return all(np.isfinite(self.numeric.value(name)) for name in missing_parameters(model, needed))

    def growing(self, state: np.ndarray) -> tuple[str, ...]:
        """The counters that change at a state."""
        numeric = self.numeric
        if len(self.kept) == len(numeric.compartments):
            return ()
        rates = numeric.rates(self.whole(state))
        changing = np.abs(numeric.stoichiometry @ rates) > 1e-9 * (numeric.layout.turnover @ np.abs(rates))
        return tuple(numeric.compartments[each] for each in np.setdiff1d(np.flatnonzero(changing), self.kept))

    def whole(self, state: np.ndarray) -> np.ndarray:
        whole = np.zeros(len(self.numeric.compartments), dtype=state.dtype)
        whole[self.kept] = state
        return whole

    def rates(self, state: np.ndarray, factor: float = 1.0) -> np.ndarray:
        return self._weighted(self.numeric.rates(self.whole(state)), factor)

    def _weighted(self, rates: np.ndarray, factor: float) -> np.ndarray:
        return np.where(self._used, np.where(self.scaled, factor, 1) * rates, 0)

    def linearised(self, state: np.ndarray, factor: float = 1.0) -> tuple[np.ndarray, sparse.csr_array]:
        """The rates, and their derivatives by the compartments; dense if the model is small."""
        layout = self.numeric.layout
        values = self.numeric.run(self.whole(state))
        flows, columns = self._flow_of_entry, layout.tangents.columns
        entries = layout.tangents.entries(values)
        entries = np.where(self._used[flows], np.where(self.scaled[flows], factor, 1) * entries, 0)
        if self.is_dense:
            slopes = np.zeros((len(self.scaled), len(self.numeric.compartments)), dtype=entries.dtype)
            slopes[flows, columns] = entries
        else:
            slopes = layout.matrix(entries)
        return self._weighted(values[layout.rates], factor), slopes[:, self.kept]

    @cached_property
    def _flow_of_entry(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.scaled)), np.diff(self.numeric.layout.tangents.row_starts))

    def combine(self, slopes: sparse.csr_array, weights: np.ndarray | None = None) -> np.ndarray:
        """The stoichiometry, or `weights` in the places of its entries, times the slopes."""
        entries = self._entries
        weights = entries.data if weights is None else weights
        if not self.is_dense:
            return (sparse.csr_array((weights, (entries.row, entries.col)), entries.shape) @ slopes).toarray()
        matrix = np.zeros(entries.shape)
        matrix[entries.row, entries.col] = weights
        return matrix @ slopes

    def jacobian(self, state: np.ndarray, factor: float = 1.0) -> np.ndarray:
        return self.combine(self.linearised(state, factor)[1])

    def transmitted(self, state: np.ndarray) -> np.ndarray:
        """The derivative of the Jacobian by the factor."""
        return self.combine(self.linearised(state)[1], self._entries.data * self.scaled[self._entries.col])

    def equations_on(self, support: np.ndarray) -> np.ndarray:
        """The rows of `imbalance` that matter while the other compartments are empty."""
        laws, pivots = self.laws
        rows = support.copy()
        rows[pivots] = laws[:, support].any(axis=1) | (laws @ self.anchor != 0)
        return rows

    def term_sizes(self, slopes: sparse.csr_array) -> np.ndarray:
        return self.combine(abs(slopes), np.abs(self._entries.data))

    def spectrum(self, state: np.ndarray, factor: float) -> Spectrum:
        slopes = self.linearised(state, factor)[1]
        return classify(self.combine(slopes), self.laws[0], self.term_sizes(slopes))

    def turnover(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What enters each compartment, and what leaves it."""
        moved = self._entries.data * rates[self._entries.col]
        rows, count = self._entries.row, len(self.names)
        return np.bincount(rows, np.maximum(moved, 0), count), np.bincount(rows, np.maximum(-moved, 0), count)

    def is_steady(self, state: np.ndarray, factor: float = 1.0) -> bool:
        rates, slopes = self.linearised(state, factor)
        gains, losses = self.turnover(rates)
        terms = np.nan_to_num(self.term_sizes(slopes), posinf=0) @ np.abs(state)
        return bool(np.all(np.abs(gains - losses) <= 1e-9 * (gains + losses + terms)))

    def imbalance(self, state: np.ndarray, factor: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """log(inflow/outflow) of each compartment, and its derivatives by log(state) and by log(factor).

        Unlike the rate of change, it does not depend on units, is nearly linear in the logarithms, and does
        not vanish as the infection does. Each conservation law takes the place of its pivot's row.
        """
        rows, columns, changes = self._entries.row, self._entries.col, self._entries.data
        rates, slopes = self.linearised(state, factor)
        gains, losses = self.turnover(rates)
        residual = np.log(gains / losses)
        sizes = np.bincount(
            rows, np.abs(changes) * np.nan_to_num(abs(slopes) @ np.abs(state))[columns], len(state)
        )
        # A flow such as logistic growth may itself pass through zero; its row is then left linear.
        is_linear = (gains == 0) | (losses == 0) | (gains + losses < 0.1 * sizes)
        sizes = np.maximum(sizes + gains + losses, 1e-300)
        residual = np.where(is_linear, (gains - losses) / sizes, residual)
        gains, losses = np.where(is_linear, sizes, gains), np.where(is_linear, sizes, losses)
        weights = changes / np.where(changes * rates[columns] > 0, gains[rows], losses[rows])
        by_state = self.combine(slopes, weights) * state
        by_factor = np.bincount(rows, weights * (rates * self.scaled)[columns], len(state))
        laws, pivots = self.laws
        if pivots:
            terms, totals = laws * state, laws @ self.anchor
            above = np.maximum(terms, 0).sum(axis=1) + np.maximum(-totals, 0)
            below = np.maximum(-terms, 0).sum(axis=1) + np.maximum(totals, 0)
            residual[pivots], by_factor[pivots] = np.log(above / below), 0
            by_state[pivots] = terms / np.where(terms > 0, above[:, None], below[:, None])
        return residual, by_state, by_factor

    @cached_property
    def laws(self) -> Laws:
        """The weights of the sums that never change, and the pivot of each."""
        if known := self._exact_laws():
            return known
        chance, count = np.random.default_rng(0), len(self.names)
        blocks = []
        for share in (1, 0.01):
            state = self.size / count * chance.uniform(0.5, 1.5, count) * np.where(self.infected, share, 1)
            rates, slopes = self.linearised(state)
            gains, losses = self.turnover(rates)
            sizes = np.append(self.term_sizes(slopes).max(axis=0), (gains + losses).max())
            blocks.append(np.column_stack([self.combine(slopes), gains - losses]) / np.where(sizes, sizes, 1))
        triangle, order = scipy.linalg.qr(np.nan_to_num(np.hstack(blocks).T), mode="r", pivoting=True)
        rank = int(np.sum(np.abs(np.diag(triangle)) > 1e-12))
        laws = np.zeros((count - rank, count))
        laws[:, order[rank:]] = np.eye(count - rank)
        laws[:, order[:rank]] = -scipy.linalg.solve_triangular(
            triangle[:rank, :rank], triangle[:rank, rank:]
        ).T
        return np.where(np.abs(laws) > 1e-9, laws, 0), order[rank:].tolist()
