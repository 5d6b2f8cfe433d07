"""The coordinates that the optimiser works in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seirc.study.fitting.observations import Array
from seirc.study.fitting.unknowns import Unknown

_LINEAR_BELOW = 1e-4  # of the typical size
_FARTHEST = {"size": 1e6, "time": 1.0, "other": 1.0}  # as a multiple of `Space.reach`


@dataclass(frozen=True, eq=False)
class Space:
    """A value is `centre + scale*sinh(u)`: logarithmic in u well above `scale`, yet able to reach zero."""

    unknowns: Sequence[Unknown]
    centre: Array
    scale: Array
    reach: float = 1e4  # how many times its typical size a value may get: huge rates make a model stiff
    linear: bool = False  # a value is `centre + scale*u` instead

    def values(self, point: Array) -> Array:
        return np.clip(self.centre + self.scale * (point if self.linear else np.sinh(point)), *self.ranges)

    def point(self, values: Array) -> Array:
        scaled = (values - self.centre) / self.scale
        return scaled if self.linear else np.arcsinh(scaled)

    def stretch(self, values: Array) -> Array:
        """How fast each value changes with its coordinate."""
        return self.scale if self.linear else np.hypot(self.scale, values - self.centre)

    def straightened(self, values: Array) -> "Space":
        return replace(self, scale=self.stretch(values), linear=True)

    @cached_property
    def ranges(self) -> Array:
        """The declared lows, and the highs."""
        return np.array([(each.low, each.high) for each in self.unknowns]).T

    @cached_property
    def box(self) -> Array:
        """The lowest and highest points: the declared ranges, cut off where they are infinite."""
        reach = np.array([self.reach * each.typical * _FARTHEST[each.role] for each in self.unknowns])
        limits = self.centre + np.array([-reach, reach])
        return self.point(np.where(np.isfinite(self.ranges), self.ranges, limits))

    def around(self, values: Array, step: float) -> Array:
        """The values, with each in turn a step up, and then each a step down."""
        steps = step * np.eye(len(values))
        return self.values(self.point(values) + np.vstack([steps, -steps]))

    def snapped(self, values: Array) -> Array:
        """The values, with those that the optimiser left a hair inside a declared bound put on it."""
        values = values.copy()
        for position in self.at_edge(self.point(values), declared=True):
            values[position] = min(self.ranges[:, position], key=lambda end: abs(end - values[position]))
        return values

    def at_edge(self, point: Array, declared: bool) -> list[int]:
        """The unknowns that lie on a declared bound, or else where an infinite range is cut off."""
        near = abs(point - self.box) < 1e-3 * np.minimum(1, self.box[1] - self.box[0])
        return np.flatnonzero((near & (np.isfinite(self.ranges) == declared)).any(axis=0)).tolist()

    def rescaled(self, values: Array, jacobian: Array) -> "Space":
        """Linear up to the least change that the data can see, so that a value at zero can leave it again."""
        slopes = np.linalg.norm(jacobian, axis=0) / self.stretch(values)
        typical = np.array([each.typical for each in self.unknowns])
        logarithmic = np.array([_is_positive(each) for each in self.unknowns])
        return replace(self, scale=np.where(logarithmic, 1 / np.maximum(slopes, 1 / typical), self.scale))

    def scattered(self, count: int, first_time: float, last_time: float) -> Array:
        """A seeded Latin hypercube over the plausible values."""
        chance = np.random.default_rng(0)
        columns = []
        for each in self.unknowns:
            shares = (chance.permutation(count) + 0.5) / count
            columns.append(_plausible(each, shares, first_time, last_time))
        return np.clip(self.point(np.array(columns).T), *self.box)


def space_of(unknowns: Sequence[Unknown]) -> Space:
    centre = [each.start if each.role == "time" else max(each.low, 0.0) for each in unknowns]
    scale = [each.typical * (_LINEAR_BELOW if _is_positive(each) else 1) for each in unknowns]
    return Space(unknowns, np.array(centre), np.array(scale))


def _is_positive(unknown: Unknown) -> bool:
    return unknown.low >= 0 and unknown.role != "time"


def _plausible(unknown: Unknown, shares: Array, first_time: float, last_time: float) -> Array:
    low, high, typical = unknown.low, unknown.high, unknown.typical
    if _is_positive(unknown):
        factor = (
            (1e7 if unknown.guessed else 1e2) if unknown.role == "size" else 1e2 if unknown.guessed else 10
        )
        least, most = typical / factor, min(typical * factor, high - low)
        return low + least * (most / least) ** shares
    if unknown.role == "time":
        least, most = min(first_time, unknown.start), max(last_time, unknown.start)
    else:
        least, most = unknown.start - 4 * typical, unknown.start + 4 * typical
    least, most = max(least, low), min(most, high)
    return least + (most - least) * shares
