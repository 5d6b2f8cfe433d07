"""How likely the data are given the model's means, with the noise at its own best value."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from seirc.diagnostics import error
from seirc.files.tables.sheet import quoted
from seirc.files.tables.timeline import Timeline
from seirc.study.fitting.observations import Array, Observed

_LEAST_MEAN = 1e-8  # keeps the likelihood finite where the model counts nothing
_SOLVER_NOISE = 1e-6  # of the data's size: a smaller deviation would measure the solver's error
_DISPERSIONS = (np.log(1e-3), np.log(1e7))


@dataclass(frozen=True, eq=False)
class Likelihood(ABC):
    """Of the observations at `where` in the joined data, which share one value of `noise`."""

    name: ClassVar[str]
    noise_name: ClassVar[str | None]
    where: NDArray[np.intp]
    values: Array

    @abstractmethod
    def best_noise(self, means: Array) -> float: ...

    @abstractmethod
    def log_likelihood(self, means: Array, noise: float) -> float: ...

    @abstractmethod
    def residuals(self, means: Array, noise: float) -> Array:
        """Deviance residuals: at fixed noise, their sum of squares is -2 log-likelihood plus a constant."""

    @abstractmethod
    def quantile(self, means: Array, noise: float, probability: float) -> Array: ...


class Normal(Likelihood):
    name, noise_name = "normal", "sd"

    def best_noise(self, means: Array) -> float:
        floor = _SOLVER_NOISE * (float(np.abs(self.values).max()) or 1.0)
        return max(floor, float(np.sqrt(np.mean((self.values - means) ** 2))))

    def log_likelihood(self, means: Array, noise: float) -> float:
        squares = np.sum(self.residuals(means, noise) ** 2)
        return float(-squares / 2 - len(self.values) * np.log(noise * np.sqrt(2 * np.pi)))

    def residuals(self, means: Array, noise: float) -> Array:
        return (self.values - means) / noise

    def quantile(self, means: Array, noise: float, probability: float) -> Array:
        return means + noise * special.ndtri(probability)


class Poisson(Likelihood):
    name, noise_name = "poisson", None

    def best_noise(self, means: Array) -> float:
        return 1.0

    def log_likelihood(self, means: Array, noise: float) -> float:
        counts, means = self.values, _positive(means)
        return float(np.sum(counts * np.log(means) - means - special.gammaln(counts + 1)))

    def residuals(self, means: Array, noise: float) -> Array:
        excess = self.values - _positive(means)
        return _signed_root(excess, special.xlog1py(self.values, excess / _positive(means)) - excess)

    def quantile(self, means: Array, noise: float, probability: float) -> Array:
        return np.ceil(special.pdtrik(probability, _positive(means)))


class NegativeBinomial(Likelihood):
    """With dispersion k, the variance is mean + mean^2/k."""

    name, noise_name = "negbin", "dispersion"

    def best_noise(self, means: Array) -> float:
        def cost(logarithm: float) -> float:
            return -self.log_likelihood(means, np.exp(logarithm))

        found = optimize.minimize_scalar(cost, bounds=_DISPERSIONS, method="bounded", options={"xatol": 1e-4})
        return float(np.exp(found.x))

    def log_likelihood(self, means: Array, noise: float) -> float:
        counts, means = self.values, _positive(means)
        ways = special.gammaln(counts + noise) - special.gammaln(noise) - special.gammaln(counts + 1)
        return float(np.sum(ways - noise * np.log1p(means / noise) - counts * np.log1p(noise / means)))

    def residuals(self, means: Array, noise: float) -> Array:
        counts, means = self.values, _positive(means)
        excess = counts - means
        half = special.xlog1py(counts, excess / means) - (counts + noise) * np.log1p(excess / (means + noise))
        return _signed_root(excess, half)

    def quantile(self, means: Array, noise: float, probability: float) -> Array:
        return np.ceil(special.nbdtrik(probability, noise, noise / (noise + _positive(means))))


LIKELIHOODS = {each.name: each for each in (Normal, Poisson, NegativeBinomial)}


def _positive(means: Array) -> Array:
    return np.maximum(means, 0) + _LEAST_MEAN


def _signed_root(sign: Array, half_deviance: Array) -> Array:
    return np.copysign(np.sqrt(2 * np.maximum(half_deviance, 0)), sign)


def slices(series: Sequence[Observed]) -> list[slice]:
    """Where each series lies in the joined data."""
    ends = np.cumsum([len(each.values) for each in series]).tolist()
    return [slice(end - len(each.values), end) for each, end in zip(series, ends, strict=True)]


def choose_likelihoods(
    series: Sequence[Observed], name: str | None, separate_noise: bool, timeline: Timeline
) -> list[Likelihood]:
    """One for each series. Unless `separate_noise`, the normal ones are one object, with one noise."""
    values = np.concatenate([each.values for each in series])
    places = [np.arange(len(values))[where] for where in slices(series)]
    kinds = [_kind(each, name, timeline) for each in series]
    chosen = [kind(where, values[where]) for kind, where in zip(kinds, places, strict=True)]
    if separate_noise or Normal not in kinds:
        return chosen
    together = np.concatenate([each.where for each in chosen if isinstance(each, Normal)])
    shared = Normal(together, values[together])
    return [shared if isinstance(each, Normal) else each for each in chosen]


def _kind(observed: Observed, name: str | None, timeline: Timeline) -> type[Likelihood]:
    """By default, whole numbers counted over intervals are negative binomial, and all else is normal."""
    values = observed.values
    whole = abs(values - np.round(values)) < 1e-9
    if name is None:
        name = "negbin" if observed.kind != "level" and whole.all() else "normal"
    # Counts that were scaled or smoothed still have a likelihood of this form; shares of a population do not.
    wrong = (values < 0) | (~whole & (values.max() < 1))
    if name != "normal" and wrong.any():
        at = int(np.argmax(wrong))
        message = f"{values[at]:.10g} in {quoted(observed.column)} is not a count, which {name} needs"
        hint = "use --likelihood normal, or empty the cell to leave it out"
        raise error("E620", message, timeline.place(observed.positions[at], observed.column), hint)
    return LIKELIHOODS[name]
