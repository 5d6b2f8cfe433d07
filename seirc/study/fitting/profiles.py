"""Profile likelihood: how far a quantity can move before the best that the others can do is too unlikely."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from seirc.study.fitting.differences import Rows
from seirc.study.fitting.objective import Objective, Peak
from seirc.study.fitting.observations import Array

LEVEL = 0.95
_STEPS = 80
_HIGHER = 0.005  # in log-likelihood
_LONGEST_STEP = 1.5
_OPEN_BEYOND = math.log(1000)  # a quantity that can change a thousandfold is taken to have no limit
_ACCURACY = 1e-3  # in the root of the deviance, which is about 2 at the end of an interval


class HigherPeak(Exception):
    """A profile came upon a likelier point than the estimate."""

    def __init__(self, peak: Peak) -> None:
        self.peak = peak


class End(NamedTuple):
    """Where an interval ends: by the data, at a declared bound, or nowhere that was found."""

    cause: Literal["data", "bound", "open"]
    values: Array  # of all the unknowns there


@dataclass(frozen=True)
class Quantity:
    """`measure` maps rows of values to a nearly logarithmic scale. `position` marks an unknown itself."""

    measure: Rows
    position: int | None = None


def critical_deviance(objective: Objective) -> float:
    """Chi-squared, or where the noise is estimated too, the cut-off that is exact for a linear model."""
    if not any(each.noise_name for each in objective.likelihoods):
        return float(special.ndtri((1 + LEVEL) / 2) ** 2)
    freedom = objective.size - len(objective.space.unknowns)
    return objective.size * math.log1p(special.stdtrit(freedom, (1 + LEVEL) / 2) ** 2 / freedom)


class _Trial(NamedTuple):
    target: float
    root: float  # of the deviance
    point: Array
    converged: bool = True


class Profiler:
    """`covariance` only guides the first step. `accepted` holds the points found within the cut-off."""

    def __init__(self, objective: Objective, peaks: list[Peak], covariance: Array) -> None:
        self._objective, self._space, self._best = objective, objective.space, peaks[0]
        self._covariance = covariance
        self._goal = math.sqrt(critical_deviance(objective))
        self.accepted = [peak for peak in peaks if self._root(peak) < self._goal]

    def interval(self, quantity: Quantity) -> tuple[End, End]:
        point = self._space.point(self._best.values)
        slopes = self._objective.slopes(
            lambda values: quantity.measure(values)[:, None], point, range(len(point))
        )
        gradient = slopes[1][0]
        variance = max(float(gradient @ self._covariance @ gradient), 1e-24)
        direction = self._covariance @ gradient / variance
        spread = min(math.sqrt(variance), _LONGEST_STEP / self._goal)
        ends = self._end(quantity, -1, spread, direction), self._end(quantity, 1, spread, direction)
        # Only now, since a profile climbs a long, gentle ridge to its top far better than least squares.
        highest = max(self.accepted, key=lambda peak: peak.log_likelihood)
        if highest.log_likelihood > self._best.log_likelihood + _HIGHER:
            raise HigherPeak(highest)
        return ends

    def _root(self, peak: Peak) -> float:
        return math.sqrt(max(2 * (self._best.log_likelihood - peak.log_likelihood), 0))

    def _end(self, quantity: Quantity, sign: int, spread: float, direction: Array) -> End:
        """Step outwards from the farthest accepted point until the cut-off is passed, then close in on it."""
        measures = quantity.measure(np.array([peak.values for peak in self.accepted]))
        farthest = int(np.nanargmax(sign * measures))
        centre, peak = float(measures[0]), self.accepted[farthest]
        inside = _Trial(float(measures[farthest]), self._root(peak), self._space.point(peak.values))
        outside: _Trial | None = None
        step = spread * max(self._goal - inside.root, 0.05)
        edge = (
            sign * math.inf
            if quantity.position is None
            else self._space.box[(sign + 1) // 2, quantity.position]
        )
        bounded = quantity.position is not None and np.isfinite(
            self._space.ranges[(sign + 1) // 2, quantity.position]
        )
        for attempt in range(_STEPS):
            if sign * (edge - inside.target) < 1e-9:
                return End("bound" if bounded else "open", self._space.values(inside.point))
            # A lower bound of zero is followed all the way; an upper one is as good as none if it is far off.
            if sign * (inside.target - centre) > _OPEN_BEYOND and (sign > 0 or not bounded):
                break
            resolution = _ACCURACY * max(spread, abs(inside.target - centre))
            collapsed = outside is not None and abs(outside.target - inside.target) < resolution
            if outside is None:
                target = inside.target + sign * min(step, abs(edge - inside.target))
            else:
                target = outside.target if collapsed else self._between(inside, outside, attempt)
            trial = self._try(quantity, target, inside, direction, spread)
            values = self._space.values(trial.point)
            if abs(trial.root - self._goal) < _ACCURACY:
                return self._crossing(trial)
            if trial.root > self._goal:
                if collapsed:  # a cliff, met again from close by
                    return self._crossing(inside._replace(converged=trial.converged))
                outside = trial
                continue
            if sign * (target - quantity.measure(values[None])[0]) > max(spread, step / 2):
                held = self._space.at_edge(trial.point, True) and not self._space.at_edge(trial.point, False)
                return End("bound" if held else "open", values)
            moved = abs(target - inside.target)
            needed = moved * (self._goal - trial.root) / max(trial.root - inside.root, 1e-9)
            step = min(needed, 3 * max(moved, step), _LONGEST_STEP)
            direction = (trial.point - inside.point) / (target - inside.target)
            inside, outside = trial, None if collapsed else outside
        return End("open", self._space.values(inside.point))

    def _between(self, inside: _Trial, outside: _Trial, attempt: int) -> float:
        """By a straight line, on which the root of the deviance nearly lies; by halves when that is slow."""
        share = (self._goal - inside.root) / (outside.root - inside.root)
        if not math.isfinite(outside.root) or attempt >= 4 and attempt % 2 == 0:
            share = 0.5
        return inside.target + max(share, 1e-3) * (outside.target - inside.target)

    def _crossing(self, trial: _Trial) -> End:
        """A crossing is no limit if it comes of an unfinished climb, or of cutting off an infinite range."""
        cut_off = self._space.at_edge(trial.point, False)
        already = self._space.at_edge(self._space.point(self._best.values), False)
        real = trial.converged and set(cut_off) <= set(already)
        return End("data" if real else "open", self._space.values(trial.point))

    def _try(
        self, quantity: Quantity, target: float, near: _Trial, direction: Array, spread: float
    ) -> _Trial:
        """An unknown is held at the target. Anything else is drawn there by a stiff spring."""

        def spring(values: Array) -> Array:
            return (quantity.measure(values) - target) * 20 / spread

        def shortfall(peak: Peak) -> float:
            pull = 0.0 if penalty is None else float(np.nan_to_num(penalty(peak.values[None])[0], nan=np.inf))
            return pull * pull / 2 - peak.log_likelihood

        penalty = spring if quantity.position is None else None
        # Following the path so far is usually the better start, but it may step over a cliff.
        points = np.array([near.point + np.clip(direction * (target - near.target), -3, 3), near.point])
        if quantity.position is not None:
            points[:, quantity.position] = target
        start = min(
            self._objective.peaks_at(self._space.values(np.clip(points, *self._space.box))), key=shortfall
        )
        peak = self._objective.climb(start.values, fixed=quantity.position, penalty=penalty)
        root = self._root(peak)
        if root < self._goal:
            self.accepted.append(peak)
        return _Trial(target, root, self._space.point(peak.values), peak.converged)
