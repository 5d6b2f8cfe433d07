"""The peaks of a whole ensemble, found between its rows.

Each hilltop among the rows gets two polynomials of different degrees. Where they agree, the peak is settled.
Where they do not, as at the corner that an event makes, those members are run again with rows around it.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import polynomial

Sampler = Callable[[np.ndarray, np.ndarray], np.ndarray]  # (members, times) -> a row for each member

ACCURACY = 1e-6  # of a peak as a share of itself, and of its time as a share of the run
_FLAT = 1e-8  # heights this close are equal within the solver's error, and the first counts
_MOST_HILLTOPS = 64
_ZOOM_ROWS = 41
_ZOOMS = 5


def find_peaks(times: np.ndarray, values: np.ndarray, sample: Sampler) -> tuple[np.ndarray, np.ndarray]:
    """The time and height of each member's peak, from `values` at the evenly spaced `times`.

    Both are NaN for a member that needs a closer look than this can give.
    """
    members, rows = _hilltops(values)
    span = times[-1] - times[0]
    moments, heights = _refine(times, values, members, rows, np.arange(len(values)), sample, span, _ZOOMS)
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


def _refine(
    times: np.ndarray,
    values: np.ndarray,
    lines: np.ndarray,
    rows: np.ndarray,
    owners: np.ndarray,
    sample: Sampler,
    span: float,
    zooms: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The peak near each point (`lines`, `rows`) of `values`. `owners` has the member of each line."""
    step, at_row = times[1] - times[0], values[lines, rows]
    (rough_place, rough), (place, fine) = (_polynomial_top(values, lines, rows, count) for count in (5, 7))
    agree = (np.abs(fine - rough) <= ACCURACY * np.abs(fine)) & (
        np.abs(place - rough_place) * step <= ACCURACY * span
    )
    # Both polynomials peak at an end whenever the rows fall away from it, however badly they fit.
    agree &= _roughness(values, lines, rows) <= 1e-2 * _bend(values, lines, rows) + _FLAT * np.abs(at_row)
    moments, heights = np.where(agree, times[0] + place * step, times[rows]), np.where(agree, fine, at_row)
    unsettled = ~agree & (_bend(values, lines, rows) > _FLAT * np.abs(at_row))
    for row in np.unique(rows[unsettled]) if zooms else ():
        chosen = np.flatnonzero(unsettled & (rows == row))
        members = owners[lines[chosen]]
        closer = np.linspace(times[max(row - 1, 0)], times[min(row + 1, len(times) - 1)], _ZOOM_ROWS)
        seen = sample(members, closer)
        tops = np.arange(len(seen)), np.argmax(seen, axis=1)
        moments[chosen], heights[chosen] = _refine(closer, seen, *tops, members, sample, span, zooms - 1)
    return moments, heights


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
