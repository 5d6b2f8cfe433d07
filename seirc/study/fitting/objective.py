"""The likelihood as a function of the unknowns, and climbing it from one start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seirc.study.fitting.differences import Rows, differentiate
from seirc.study.fitting.likelihoods import Likelihood, NegativeBinomial
from seirc.study.fitting.observations import Array
from seirc.study.fitting.predictions import Predictor
from seirc.study.fitting.space import Space
from seirc.study.fitting.squares import Squares, Unrunnable

_ROUNDS = 30
_TURNS = 8
_SETTLED = 1e-4  # a gain in log-likelihood too small to matter


@dataclass(frozen=True, eq=False)
class Peak:
    """The end of a climb. The log-likelihood is -inf where the model could not be run."""

    values: Array
    log_likelihood: float
    noise: tuple[float, ...] = ()
    converged: bool = False


@dataclass(frozen=True, eq=False)
class Objective:
    predictor: Predictor
    likelihoods: Sequence[Likelihood]
    space: Space

    def in_space(self, space: Space) -> "Objective":
        return replace(self, space=space)

    @cached_property
    def size(self) -> int:
        return sum(len(each.values) for each in self.likelihoods)

    def peaks_at(self, values: Array) -> list[Peak]:
        """Each row of values as it stands, with its best noise."""
        return [self._judge(*each) for each in zip(values, self.predictor.means(values), strict=True)]

    def _judge(self, values: Array, means: Array) -> Peak:
        if not np.isfinite(means).all():
            return Peak(values, -np.inf)
        noise = tuple(each.best_noise(means[each.where]) for each in self.likelihoods)
        pairs = zip(self.likelihoods, noise, strict=True)
        total = sum(each.log_likelihood(means[each.where], level) for each, level in pairs)
        return Peak(values, total if np.isfinite(total) else -np.inf, noise)

    def residuals(self, means: Array, noise: Sequence[float]) -> Array:
        residuals = np.empty_like(means)
        for each, level in zip(self.likelihoods, noise, strict=True):
            residuals[..., each.where] = each.residuals(means[..., each.where], level)
        return residuals

    def slopes(self, function: Rows, point: Array, free: Sequence[int]) -> tuple[Array, Array]:
        return differentiate(lambda points: function(self.space.values(points)), point, free, self.space.box)

    def jacobian(self, peak: Peak) -> Array:
        point = self.space.point(peak.values)
        return self.slopes(
            lambda values: self.residuals(self.predictor.means(values), peak.noise), point, range(len(point))
        )[1]

    def climb(
        self,
        values: Array,
        *,
        fixed: int | None = None,
        penalty: Rows | None = None,
        tolerance: float = 1e-6,
    ) -> Peak:
        """Least squares on the deviance residuals at fixed noise, then the best noise, in turns.

        The unknown at `fixed` stays as it is. `penalty` gives one more residual for each row of values.
        """
        free = [position for position in range(len(values)) if position != fixed]
        peak = self._at(values)
        if not np.isfinite(peak.log_likelihood) or not free:
            return replace(peak, converged=bool(np.isfinite(peak.log_likelihood)))
        # With one normal or only Poisson series, the noise does not move the optimum.
        one_round = len(self.likelihoods) == 1 and not isinstance(self.likelihoods[0], NegativeBinomial)
        # The likelihood has a cliff wherever a jump passes an observation. The time of the jump may end up
        # at one, which stops the other unknowns too, unless they have a turn of their own.
        steady = [position for position in free if self.space.unknowns[position].role != "time"]
        one_round &= len(steady) == len(free)
        for _ in range(_ROUNDS):
            try:
                values, converged = self._along_ridges(peak, free, penalty, tolerance)
                if 0 < len(steady) < len(free):
                    values = self._along_ridges(replace(peak, values=values), steady, penalty, tolerance)[0]
            except Unrunnable:
                break
            before, peak = peak, self._at(values)
            if not np.isfinite(peak.log_likelihood):
                return before
            # A noise level from a poor start makes the tolerances mean something else, so go round again.
            similar = one_round and peak.noise[0] > before.noise[0] / 100
            if similar or not converged or abs(peak.log_likelihood - before.log_likelihood) < _SETTLED:
                return replace(peak, converged=converged)
        return peak

    def _at(self, values: Array) -> Peak:
        return self.peaks_at(values[None])[0]

    def _along_ridges(
        self, start: Peak, free: list[int], penalty: Rows | None, tolerance: float
    ) -> tuple[Array, bool]:
        """Least squares crawls along a ridge that bends. That of `beta*c` is straight in logarithms, and
        that of `beta - gamma` in the values themselves, so the two scales take turns."""
        cost = np.inf
        for turn in range(_TURNS):
            objective = self.in_space(self.space.straightened(start.values)) if turn % 2 else self
            before = cost
            values, cost, converged = objective._least_squares(start, free, penalty, tolerance)
            if converged or before - cost < 10 * _SETTLED:
                return values, True
            start = replace(start, values=values)
        return values, False

    def _least_squares(
        self, start: Peak, free: list[int], penalty: Rows | None, tolerance: float
    ) -> tuple[Array, float, bool]:
        def residuals(points: Array) -> Array:
            values = self.space.values(points)
            found = self.residuals(self.predictor.means(values), start.noise)
            return found if penalty is None else np.column_stack([found, penalty(values)])

        origin = np.clip(self.space.point(start.values), *self.space.box)
        squares = Squares(residuals, origin, free, self.space.box, self.predictor.batches_are_cheap)
        point, cost, converged = squares.minimise(tolerance)
        return self.space.values(point), cost, converged
