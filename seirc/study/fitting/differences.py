"""Derivatives by differences, from one batch of runs."""

from collections.abc import Callable, Sequence

import numpy as np

from seirc.study.fitting.observations import Array

Rows = Callable[[Array], Array]  # a function applied to each row

_STEP = 1e-4
_BEND = 1e-3  # the second difference over the first; the derivative errs by about its square
_ABOVE_NOISE = 0.01


def differentiate(function: Rows, point: Array, free: Sequence[int], box: Array) -> tuple[Array, Array]:
    """The value at `point`, and a column of derivatives for each of the coordinates `free`.

    Differences are central, and one-sided beside the edge of the box or where the function is not finite.
    The step is shortened where the function bends within it, as it does where two large rates nearly cancel.
    """
    count, steps = len(free), _STEP * np.eye(len(point))[list(free)]
    for _ in range(2):
        points = np.clip(np.vstack([point, point + steps, point - steps]), *box)
        found = function(points)
        failed = ~np.isfinite(found).all(axis=1)
        points[failed], found[failed] = points[0], found[0]
        above, below = found[1 : count + 1], found[count + 1 :]
        widths = (points[1 : count + 1] - points[count + 1 :]).sum(axis=1)
        change = np.linalg.norm(above - below, axis=1)
        bend = np.linalg.norm(above + below - 2 * found[0], axis=1)
        bent = (bend > 2 * _BEND * change) & (change > _ABOVE_NOISE) & (widths > 1.99 * _STEP)
        if not bent.any():
            break
        steps[bent] *= (_BEND * change[bent] / bend[bent])[:, None]
    return found[0], (above - below).T / np.where(widths > 0, widths, 1)
