"""Which members a sweep runs: a grid, a Latin hypercube, or the matrices for Sobol indices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from seirc import limits
from seirc.diagnostics import error

METHODS = ("grid", "lhs", "sobol")
_GRID_POINTS = {1: 41, 2: 21}
_SAMPLES = {"grid": 5, "lhs": 1000, "sobol": 1024}


@dataclass(frozen=True)
class Axis:
    """One varied name: a range, evenly spaced or on a log scale, or the `listed` values."""

    name: str
    low: float
    high: float
    log: bool = False
    listed: tuple[float, ...] = ()

    def at(self, shares: np.ndarray) -> np.ndarray:
        """The values at these shares, from 0 to 1, of the way along."""
        if self.listed:
            count = len(self.listed)
            return np.array(self.listed)[np.minimum((shares * count).astype(int), count - 1)]
        if self.log:
            values = np.exp(math.log(self.low) * (1 - shares) + math.log(self.high) * shares)
        else:
            values = self.low * (1 - shares) + self.high * shares
        return np.clip(values, self.low, self.high)

    def points(self, count: int) -> np.ndarray:
        if self.listed:
            return np.array(self.listed)
        # Rounded, so that a grid from 0.1 to 0.5 holds 0.3 itself, and one through 0 holds 0.
        values = self.at(np.linspace(0, 1, count))
        scales = values if self.log else np.full(count, max(abs(self.low), abs(self.high)))
        inner = [round(float(v), 13 - math.floor(math.log10(s))) for v, s in zip(values, scales, strict=True)]
        return np.array([self.low, *inner[1:-1], self.high]) + 0.0


@dataclass(frozen=True)
class Design:
    """`members` has a row for each member and a column for each axis.

    A grid's last axis runs fastest. Sobol's rows are the matrices A and B, then A with each column from B.
    """

    method: str
    axes: tuple[Axis, ...]
    members: np.ndarray
    shape: tuple[int, ...]

    @property
    def points(self) -> list[np.ndarray]:
        """Of a grid: the values along each axis."""
        return [axis.points(count) for axis, count in zip(self.axes, self.shape, strict=True)]


def make_design(axes: Sequence[Axis], method: str | None, samples: int | None, seed: int) -> Design:
    count = len(axes)
    method = method or ("grid" if count in _GRID_POINTS else "lhs")
    if method not in METHODS:
        raise error("E462", f"there is no method `{method}`", hint=f"the methods are {', '.join(METHODS)}")
    if samples is None:
        samples = _GRID_POINTS.get(count, _SAMPLES[method]) if method == "grid" else _SAMPLES[method]
    fewest = {"grid": 2, "lhs": count + 3, "sobol": 8}[method]
    if samples < fewest:
        raise error("E462", f"the method `{method}` needs at least {fewest} samples here, not {samples}")
    shape = {
        "grid": tuple(len(axis.listed) or samples for axis in axes),
        "lhs": (samples,),
        "sobol": (count + 2, 1 << (samples - 1).bit_length()),  # its sequence is even only at powers of 2
    }[method]
    if math.prod(shape) > limits.SWEEP_MEMBERS or math.prod(shape) * count > limits.SWEEP_VALUES:
        message = (
            f"this sweep is past the limit of {limits.SWEEP_MEMBERS:,} members "
            f"and {limits.SWEEP_VALUES:,} varied values in all"
        )
        raise error("E462", message, hint="lower --samples, or use `--method lhs` in place of a grid")
    if method == "grid":
        columns = np.meshgrid(*(axis.points(samples) for axis in axes), indexing="ij", copy=False)
        return Design(method, tuple(axes), np.stack(columns, axis=-1).reshape(-1, count), shape)
    members = qmc.LatinHypercube(count, rng=seed).random(samples) if method == "lhs" else _sobol(shape, seed)
    for column, axis in enumerate(axes):
        members[:, column] = axis.at(members[:, column])
    return Design(method, tuple(axes), members, shape)


def _sobol(shape: tuple[int, ...], seed: int) -> np.ndarray:
    count = shape[0] - 2
    first, second = np.hsplit(qmc.Sobol(2 * count, bits=64, rng=seed).random(shape[1]), 2)
    blocks = np.tile(first, (count + 2, 1, 1))
    blocks[1] = second
    for column in range(count):
        blocks[column + 2, :, column] = second[:, column]
    return blocks.reshape(-1, count)
