"""The one numeric judge of stability: eigenvalues with error bounds, within the conservation class."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike, NDArray

from seirc.analysis.graphs import components

Verdict = Literal["stable", "unstable", "marginal"]
Matrix = NDArray[np.float64]

_ROUNDING = float(np.finfo(float).eps)
_ENTRY_ERROR = 1e-13  # relative to the terms that make up an entry
_LARGEST_CONDITION = 1e6  # a repeated eigenvalue moves by a root of the error, not by an infinite multiple


@dataclass(frozen=True)
class Spectrum:
    """The eigenvalues by falling real part. A real part that is within its error of zero is zero."""

    eigenvalues: tuple[complex, ...]

    @staticmethod
    def of(eigenvalues: list[complex]) -> Spectrum:
        return Spectrum(tuple(sorted(eigenvalues, key=lambda value: (-value.real, -value.imag))))

    @property
    def growth(self) -> float:
        """The largest real part."""
        return self.eigenvalues[0].real if self.eigenvalues else 0.0

    @property
    def verdict(self) -> Verdict:
        return "unstable" if self.growth > 0 else "stable" if self.growth < 0 else "marginal"


def classify(jacobian: ArrayLike, conserved: ArrayLike = (), magnitudes: ArrayLike | None = None) -> Spectrum:
    """Judge a finite Jacobian. Each row of `conserved` weighs the compartments to a constant total.

    `magnitudes` holds, for each entry, the sum of the sizes of its terms. With it, an entry such as
    `beta*S - gamma` that is zero but for rounding is known to be so.
    """
    matrix = np.array(jacobian, dtype=float, ndmin=2)
    sizes = np.abs(matrix if magnitudes is None else np.asarray(magnitudes, dtype=float))
    if matrix.size == 0:
        return Spectrum(())
    laws = np.asarray(conserved, dtype=float).reshape(-1, len(matrix))
    matrix, sizes = _within_class(matrix, sizes, laws)
    matrix[np.abs(matrix) <= _ENTRY_ERROR * sizes] = 0
    found: list[complex] = []
    for block in components(matrix) if matrix.size else []:
        cells = np.ix_(block, block)
        found += _eigenvalues(matrix[cells], sizes[cells])
    return Spectrum.of(found)


def _within_class(matrix: Matrix, sizes: Matrix, laws: Matrix) -> tuple[Matrix, Matrix]:
    """Solve each law for one compartment, one that few rates read if possible, and take that one out."""
    laws = laws / np.maximum(np.abs(laws).max(axis=1, keepdims=True), 1e-300)
    while len(laws):
        law, laws = laws[0], laws[1:]
        largest = np.abs(law).max(initial=0)
        if largest < 1e-10:  # it follows from the earlier ones
            continue
        candidates = np.flatnonzero(np.abs(law) > largest / 100)
        pivot = min(candidates, key=lambda column: np.count_nonzero(matrix[:, column]))
        law = law / law[pivot]
        kept = np.arange(len(law)) != pivot
        matrix = (matrix - np.outer(matrix[:, pivot], law))[np.ix_(kept, kept)]
        sizes = (sizes + np.outer(sizes[:, pivot], np.abs(law)))[np.ix_(kept, kept)]
        laws = (laws - np.outer(laws[:, pivot], law))[:, kept]
    return matrix, sizes


def _eigenvalues(block: Matrix, sizes: Matrix) -> list[complex]:
    """Each eigenvalue gets its own error bound, so that a slow rate beside a fast one keeps its sign."""
    if len(block) == 1:
        return [complex(block[0, 0])]
    balanced, (scale, _) = scipy.linalg.matrix_balance(block, permute=False, separate=True)
    sizes = sizes * scale[None, :] / scale[:, None]
    values, left, right = scipy.linalg.eig(balanced, left=True)
    overlap = np.maximum(np.abs(np.sum(left.conj() * right, axis=0)), 1 / _LARGEST_CONDITION)
    from_entries = _ENTRY_ERROR * np.sum(np.abs(left) * (sizes @ np.abs(right)), axis=0)
    from_solver = 4 * _ROUNDING * np.linalg.norm(balanced)
    errors = (from_entries + from_solver) / overlap
    real, imaginary = (np.where(np.abs(part) <= errors, 0.0, part) for part in (values.real, values.imag))
    return list(map(complex, real, imaginary))
