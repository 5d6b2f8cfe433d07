"""Finding the highest peak of the likelihood, from several starts."""

from dataclasses import replace

import numpy as np

from seirc import progress
from seirc.study.fitting.objective import Objective, Peak
from seirc.study.fitting.observations import Array

_CANDIDATES_PER_START = 12  # and per unknown
_MOST_CANDIDATES = 1024
_MOST_GAPS = 100
_FIRST_REACH = 100
_FINAL_TOLERANCE = 1e-8


def search(objective: Objective, starts: int) -> list[Peak]:
    """Climb from the model's own values, and from the best of many scattered ones. Highest first."""
    own = np.array([each.start for each in objective.space.unknowns])
    if starts == 1 and np.isfinite((only := objective.climb(own, tolerance=_FINAL_TOLERANCE)).log_likelihood):
        return [only]
    # A hopeless start runs off to huge rates, which are slow to solve, so only the winner may go far.
    near = objective.in_space(replace(objective.space, reach=_FIRST_REACH))
    peaks = []
    for done, values in enumerate([own, *_other_starts(near, max(1, starts - 1))]):
        progress.announce("fitting", done, max(2, starts))
        peaks.append(_across_cliffs(near, near.climb(values)))
    peaks = [peak for peak in peaks if np.isfinite(peak.log_likelihood)]
    # Along a ridge many peaks tie; the earliest is the one nearest to the model's own values.
    top = max((peak.log_likelihood for peak in peaks), default=0.0)
    peaks.sort(key=lambda peak: (top - peak.log_likelihood > 1e-4) * (top - peak.log_likelihood))
    if peaks:
        peaks[0] = polish(objective, peaks[0])
    return peaks


def polish(objective: Objective, peak: Peak) -> Peak:
    """A last, exact climb. On a flat top it may run out of steps, which leaves the peak as it was."""
    better = objective.climb(peak.values, tolerance=_FINAL_TOLERANCE)
    gain = better.log_likelihood - peak.log_likelihood
    return better if gain > 1e-3 or better.converged and gain > -1e-3 else peak


def _across_cliffs(objective: Objective, peak: Peak) -> Peak:
    """No slope leads the time of a jump past an observation, so try it in each gap between them."""
    space, times = objective.space, objective.predictor.times
    gaps = (times[1:] + times[:-1])[:: 1 + len(times) // _MOST_GAPS] / 2
    for position in (position for position, each in enumerate(space.unknowns) if each.role == "time"):
        if not len(gaps):
            break
        values = np.tile(peak.values, (len(gaps), 1))
        values[:, position] = np.clip(gaps, *space.ranges[:, position])
        scores = _scores(objective, values)
        if scores.max() > peak.log_likelihood:
            peak = objective.climb(values[scores.argmax()])
    return peak


def _scores(objective: Objective, values: Array) -> Array:
    return np.array([peak.log_likelihood for peak in objective.peaks_at(values)])


def _other_starts(objective: Objective, count: int) -> list[Array]:
    """The likeliest candidates, passing over those close to one that is already taken."""
    space, times = objective.space, objective.predictor.times
    size = min(_MOST_CANDIDATES, _CANDIDATES_PER_START * count * len(space.unknowns))
    size = max(count, size if objective.predictor.batches_are_cheap else size // 3)
    points = space.scattered(size, times[0], times[-1])
    values = space.values(points)
    scores = _scores(objective, values)
    spread = np.ptp(points, axis=0)
    taken: list[int] = []
    for candidate in np.argsort(-scores, kind="stable")[: np.isfinite(scores).sum()]:
        if all((abs(points[candidate] - points[other]) > spread / (2 * count)).any() for other in taken):
            taken.append(candidate)
        if len(taken) == count:
            break
    return list(values[taken])
