"""The data of `series("file", "column")`."""

import math
from itertools import pairwise
from pathlib import Path

from seirc.diagnostics import error
from seirc.files.tables.sheet import Choices, quoted
from seirc.files.tables.timeline import read_timeline


def read_series(
    path: Path, column: str, time_unit: str, start: float = 0.0
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Strictly rising times in the model's unit, and the values at them. Gaps are left out.

    Where the table has dates, the earliest is the model's `start`.
    """
    timeline = read_timeline(Path(path), [column], Choices(), unit=time_unit)
    if timeline.dated and not time_unit:
        hint = "give the model one, as in `time 0..100 day`"
        raise error("E523", "the table has dates, but the model has no time unit", timeline.place(0), hint)
    scale = timeline.per_model_unit(time_unit)
    origin, offset = (timeline.times[0], float(start)) if timeline.dated else (0.0, 0.0)
    points = [
        (offset + (time - origin) / scale, value)
        for time, value in zip(timeline.times, timeline.values[column], strict=True)
        if value is not None
    ]
    if not points:
        raise error("E504", f"the column {quoted(column)} has no values", timeline.place(0, column))
    times, values = zip(*points, strict=True)
    if not all(map(math.isfinite, times)) or any(one >= other for one, other in pairwise(times)):
        raise error("E502", "the times are too large, or too close to tell apart", timeline.place(0))
    return times, values


def first_date(path: Path, column: str, time_unit: str) -> float | None:
    """The day that `read_series` takes for the model's start, or None if the table has no dates."""
    timeline = read_timeline(path, [column], Choices(), unit=time_unit)
    return timeline.times[0] if timeline.dated else None
