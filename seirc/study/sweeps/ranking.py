"""How much each varied name matters to a measure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

from seirc.study.sweeps.designs import Design

CONFIDENCE = 0.95
_RESAMPLES = 300
# A measure that moves by less than this share of its size shows only the solver's error.
_NOISE = 1e-6


@dataclass(frozen=True)
class Influence:
    """One statistic of one name on one measure.

    | statistic | value | low, high |
    |---|---|---|
    | spread | high - low | the least and greatest mean of the measure, over the name's values on the grid |
    | prcc | the partial rank correlation | its 95% interval |
    | first, total | the Sobol index | its 95% interval |
    """

    measure: str
    name: str
    statistic: str
    value: float
    low: float
    high: float


class NotRanked(Exception):
    """The text says why."""


def rank(design: Design, measure: str, values: np.ndarray, seed: int) -> list[Influence]:
    """The strongest first. `values` is NaN where a member failed, and no statistic includes those."""
    worked = values[np.isfinite(values)]
    if not worked.size:
        raise NotRanked("every member failed")
    if np.ptp(worked) <= _NOISE * np.abs(worked).max():
        raise NotRanked(f"it is {worked[0]:.6g} throughout")
    if design.method == "sobol":
        rows = _sobol(design, values, seed)
    else:
        rows = (_spreads if design.method == "grid" else _prcc)(design, values)
    found = [Influence(measure, name, statistic, *map(float, numbers)) for name, statistic, *numbers in rows]
    strength = {each.name: abs(each.value) for each in found}  # of Sobol's two, the total comes last
    return sorted(found, key=lambda each: -strength[each.name])


Row = tuple[str, str, float, float, float]


def _spreads(design: Design, values: np.ndarray) -> Iterator[Row]:
    grid = values.reshape(design.shape)
    for position, axis in enumerate(design.axes):
        lines = np.moveaxis(grid, position, 0).reshape(design.shape[position], -1)
        # Means are comparable only over the same values of the other names.
        lines = lines[np.isfinite(lines).any(axis=1)]
        complete = lines[:, np.isfinite(lines).all(axis=0)]
        if not complete.size:
            raise NotRanked("too many members failed")
        means = complete.mean(axis=1)
        yield axis.name, "spread", np.ptp(means), means.min(), means.max()


def _prcc(design: Design, values: np.ndarray) -> Iterator[Row]:
    worked = np.isfinite(values)
    count = len(design.axes)
    freedom = int(worked.sum()) - count - 2
    if freedom < 1:
        raise NotRanked("too many members failed")
    ranks = np.empty((count + 1, worked.sum()))  # filled and centred in place, as np.cov would copy it
    for row, column in zip(ranks, (*design.members.T, values), strict=True):
        row[:] = stats.rankdata(column[worked])
        row -= row.mean()
    covariance = ranks @ ranks.T / len(ranks.T)
    margin = stats.norm.ppf((1 + CONFIDENCE) / 2) / np.sqrt(freedom)
    for position, axis in enumerate(design.axes):
        pair, others = [position, count], [other for other in range(count) if other != position]
        across = covariance[np.ix_(others, pair)]
        explained = across.T @ np.linalg.pinv(covariance[np.ix_(others, others)]) @ across
        rest = covariance[np.ix_(pair, pair)] - explained
        # Where the other names settle the measure's rank, there is nothing left to correlate with.
        is_settled = min(rest[0, 0], rest[1, 1]) <= 1e-12 * covariance[count, count]
        value = 0.0 if is_settled else np.clip(rest[0, 1] / np.sqrt(rest[0, 0] * rest[1, 1]), -1, 1)
        with np.errstate(divide="ignore"):
            centre = np.arctanh(value)  # Fisher's transformation
        yield axis.name, "prcc", value, np.tanh(centre - margin), np.tanh(centre + margin)


def _sobol(design: Design, values: np.ndarray, seed: int) -> Iterator[Row]:
    if not np.isfinite(values).all():
        raise NotRanked("Sobol indices need every member, and some failed")
    blocks = values.reshape(design.shape) / np.abs(values).max()
    samples = design.shape[1]

    def indices(rows: np.ndarray) -> np.ndarray:
        # The measure goes in twice, since SciPy fails on one output of one input.
        chosen = blocks[:, np.newaxis, rows].repeat(2, axis=1)
        with np.errstate(invalid="ignore", divide="ignore"):
            result = stats.sobol_indices(
                func={"f_A": chosen[0], "f_B": chosen[1], "f_AB": chosen[2:]}, n=samples
            )
        return np.concatenate([np.ravel(result.first_order[0]), np.ravel(result.total_order[0])])

    # The result's own `bootstrap` takes no seed, and needs memory that grows as the square of the samples.
    every = np.arange(samples)
    low, high = stats.bootstrap(
        (every,),
        indices,
        n_resamples=_RESAMPLES,
        batch=1,
        vectorized=False,
        confidence_level=CONFIDENCE,
        method="percentile",
        rng=seed,
    ).confidence_interval
    estimates = indices(every)
    for position, axis in enumerate(design.axes):
        for statistic, at in (("first", position), ("total", position + len(design.axes))):
            yield axis.name, statistic, estimates[at], low[at], high[at]
