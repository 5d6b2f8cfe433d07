"""The peaks of a whole ensemble, found between its rows.

Each hilltop among the rows gets two polynomials of different degrees. Where they agree, the peak is settled.
Where they do not, as at the corner that an event makes, those members are run again with rows around it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import polynomial

Sampler = Callable[[np.ndarray, np.ndarray], np.ndarray]  # (members, times) -> a row for each member

ACCURACY = 1e-6  # of a peak as a share of itself, and of its time as a share of the run
_FLAT = 1e-8  # heights this close are equal within the solver's error, and the first counts
_MOST_HILLTOPS = 64
_ZOOM_ROWS = 41
_FINEST = 1e-9  # the shortest step, as a share of the run
_WINDOWS_PER_CALL = 32


def find_peaks(times: np.ndarray, values: np.ndarray, sample: Sampler) -> tuple[np.ndarray, np.ndarray]:
    """The time and height of each member's peak, from `values` at the evenly spaced `times`.

    Both are NaN for a member that needs a closer look than this can give.
    """
    members, rows = _hilltops(values)
    view = _View(values, np.arange(len(values)), np.full(len(values), times[0]), times[1] - times[0])
    moments, heights = _refine(view, members, rows, sample, times[[0, -1]])
    best = np.full(len(values), -np.inf)
    with np.errstate(invalid="ignore"):
        np.maximum.at(best, members, heights)
        tied = heights >= best[members] - _FLAT * np.abs(best[members])
    first = np.full(len(values), np.inf)
    np.minimum.at(first, members[tied], moments[tied])
    return np.where(np.isfinite(best), first, np.nan), np.where(np.isfinite(best), best, np.nan)


def _hilltops(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The members and rows of the local maxima that could be the highest."""
    is_top = np.ones(values.shape, dtype=bool)
    is_top[:, 1:] = values[:, 1:] > values[:, :-1]
    is_top[:, :-1] &= ~is_top[:, 1:]
    members, rows = np.nonzero(is_top)
    height, bend, highest = values[members, rows], _bend(values, members, rows), values.max(axis=1)[members]
    # A hilltop that is only a row or two wide may hide any height.
    is_sharp = (bend > 0.5 * np.abs(height)) & (np.abs(height) > ACCURACY * np.abs(highest))
    kept = ((height + bend >= highest) | is_sharp) & np.isfinite(highest)
    kept &= (np.bincount(members[kept], minlength=len(values)) <= _MOST_HILLTOPS)[members]
    return members[kept], rows[kept]


def _bend(values: np.ndarray, members: np.ndarray, rows: np.ndarray) -> np.ndarray:
    before, after = np.maximum(rows - 1, 0), np.minimum(rows + 1, values.shape[1] - 1)
    return 2 * values[members, rows] - values[members, before] - values[members, after]


@dataclass(frozen=True)
class _View:
    """Lines of values at even steps. Each line has its member and its first time."""

    values: np.ndarray
    members: np.ndarray
    starts: np.ndarray
    step: float


def _refine(
    view: _View, lines: np.ndarray, rows: np.ndarray, sample: Sampler, run: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The time and height of the peak near each (line, row). `run` holds the ends of the run."""
    values, span = view.values, run[1] - run[0]
    at_row, bend = values[lines, rows], _bend(values, lines, rows)
    (rough_place, rough), (place, fine) = (_polynomial_top(values, lines, rows, count) for count in (5, 7))
    agree = np.abs(fine - rough) <= ACCURACY * np.abs(fine)
    agree &= np.abs(place - rough_place) * view.step <= ACCURACY * span
    # Both polynomials peak at an end whenever the rows fall away from it, however badly they fit.
    agree &= _roughness(values, lines, rows) <= 1e-2 * bend + _FLAT * np.abs(at_row)
    moments = view.starts[lines] + np.where(agree, place, rows) * view.step
    heights = np.where(agree, fine, at_row)
    unsettled = np.flatnonzero(~agree & (bend > _FLAT * np.abs(at_row)))
    if len(unsettled) and view.step > _FINEST * span:
        closer = _zoom(view, lines[unsettled], rows[unsettled], sample, run)
        tops = np.arange(len(unsettled)), np.argmax(closer.values, axis=1)
        moments[unsettled], heights[unsettled] = _refine(closer, *tops, sample, run)
    return np.clip(moments, *run), heights


def _zoom(view: _View, lines: np.ndarray, rows: np.ndarray, sample: Sampler, run: np.ndarray) -> _View:
    """The two steps around each point. A call's members share their times, so it takes few windows."""
    starts = view.starts[lines] + np.clip(rows - 1, 0, view.values.shape[1] - 3) * view.step
    step, members = 2 * view.step / (_ZOOM_ROWS - 1), view.members[lines]
    windows = np.clip(starts[:, np.newaxis] + step * np.arange(_ZOOM_ROWS), *run)
    values = np.empty(windows.shape)
    calls = np.unique(starts, return_inverse=True)[1] // _WINDOWS_PER_CALL
    for call in range(calls.max() + 1):
        chosen = calls == call
        times = np.unique(windows[chosen])
        values[chosen] = np.take_along_axis(
            sample(members[chosen], times), times.searchsorted(windows[chosen]), 1
        )
    return _View(values, members, starts, step)


def _around(
    values: np.ndarray, lines: np.ndarray, rows: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The middle row, and the values, of `count` rows as nearly centred on each as the ends allow."""
    middles = np.clip(rows, count // 2, values.shape[1] - 1 - count // 2)
    return middles, values[lines, middles + np.arange(count)[:, np.newaxis] - count // 2]


def _roughness(values: np.ndarray, lines: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The sixth difference: as large as the second at a corner, and far smaller on a smooth curve."""
    return np.abs(np.diff(_around(values, lines, rows, 7)[1], 6, axis=0)[0])


@cache
def _interpolation(count: int) -> np.ndarray:
    return np.linalg.inv(np.vander(np.arange(count) - count // 2, increasing=True))


def _polynomial_top(
    values: np.ndarray, lines: np.ndarray, rows: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The place, in rows, and the height of the top of the polynomial through `count` rows, by bisection."""
    middles, near = _around(values, lines, rows, count)
    # Not a matrix product, whose rounding would depend on how many members there are.
    coefficients = sum(
        np.outer(column, row) for column, row in zip(_interpolation(count).T, near, strict=True)
    )
    slopes = polynomial.polyder(coefficients)
    ends = np.maximum(rows - 1, 0) - middles, np.minimum(rows + 1, values.shape[1] - 1) - middles
    low, high = ends
    for _ in range(30):
        middle = (low + high) / 2
        rises = polynomial.polyval(middle, slopes, tensor=False) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    place = np.where(high == ends[1], high, low)
    return middles + place, polynomial.polyval(place, coefficients, tensor=False)
