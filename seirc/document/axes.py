"""Axes, thinned curves and heat-map cells, worked out once for pgfplots and SVG."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from seirc.document.figures import Bars, Curve, HeatMap, Panels, Plot
from seirc.document.inline import Text
from seirc.model.expressions import Expr, Pow, number

Point = tuple[float, float]
_RESOLUTION = 2000  # steps along an axis, to which data are rounded
_TOLERANCE = 1.5  # in those steps: how far a thinned curve may stray
_MOST_POINTS = 1500
MOST_RULES = 60
MOST_CELLS, _MOST_CELL_LABELS = 40, 20


@dataclass(frozen=True)
class Axis:
    """`low`, `high` and the ticks are in units of 10^`exponent`, which keeps them within TeX's range."""

    low: float
    high: float
    ticks: tuple[float, ...]
    exponent: int

    def scaled(self, value: float) -> float:
        return value / 10.0**self.exponent

    def fraction(self, scaled: float) -> float:
        return (scaled - self.low) / (self.high - self.low)

    def format(self, scaled: float) -> str:
        """With just the digits that the eye can resolve."""
        decimals = max(0, math.ceil(-math.log10((self.high - self.low) / _RESOLUTION)))
        text = f"{round(scaled, decimals) + 0.0:.{decimals}f}"
        return text.rstrip("0").rstrip(".") if decimals else text

    def titled(self, title: Text) -> Text:
        return (*title, " (×", Pow(number(10), number(self.exponent)), ")") if self.exponent else title


def axis_for(values: Iterable[float], *, from_zero: bool) -> Axis:
    """An axis from zero is rounded out to whole ticks; any other ends where the data end."""
    finite = [float(f"{value:.6g}") for value in values if abs(value) < 1e300] or [0.0]
    low, high = min(finite), max(finite)
    if from_zero or high - low <= 1e-4 * abs(high):
        low, high = min(low, 0), max(high, 0)
    if from_zero and low > -1e-4 * high:
        low = 0  # a solver's undershoot deserves no tick
    if high - low < 1e-290:
        low, high = 0, 1
    magnitude = math.floor(math.log10(max(-low, high)))
    exponent = 0 if -3 <= magnitude <= 3 else magnitude // 3 * 3
    low, high = low / 10.0**exponent, high / 10.0**exponent
    unit = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(unit * factor for factor in (1, 2, 5, 10, 20) if (high - low) / (unit * factor) <= 6.001)
    if from_zero:
        low, high = step * math.floor(low / step + 1e-6), step * math.ceil(high / step - 1e-6)
    ticks = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return Axis(low, high, tuple(step * tick for tick in ticks), exponent)


def _extremes(series: Iterable[Sequence[float]]) -> list[float]:
    arrays = [np.asarray(values, dtype=float) for values in series]
    finite = [array[np.abs(array) < 1e300] for array in arrays]
    return [float(end) for array in finite if array.size for end in (array.min(), array.max())]


def plot_axes(plot: Plot) -> tuple[Axis, Axis]:
    heights = _extremes(curve.y for curve in plot.curves) + [y for c in plot.curves for _, y in c.dots]
    return axis_for(_extremes(c.x for c in plot.curves), from_zero=False), axis_for(heights, from_zero=True)


def bar_axis(bars: Bars) -> Axis:
    """With room beyond the bars for their values."""
    span = max(0, *bars.values) - min(0, *bars.values)
    return axis_for([value + math.copysign(span / 7, value) for value in bars.values], from_zero=True)


def rules(plot: Plot, x: Axis) -> list[float]:
    """The vertical lines, scaled; none where there are so many that they would hide the curves."""
    inside = sorted({x.scaled(at) for at in plot.rules if x.low <= x.scaled(at) <= x.high})
    return inside if len(inside) <= MOST_RULES else []


def legend(panels: Panels) -> list[Curve]:
    labelled = [curve for plot in panels.plots for curve in plot.curves if curve.label]
    return list({curve.label: curve for curve in labelled}.values())


def strokes(curve: Curve, x: Axis, y: Axis) -> list[list[Point]]:
    """The unbroken pieces of a curve, scaled, with only the points that shape them."""
    points = np.column_stack([np.asarray(curve.x, dtype=float), np.asarray(curve.y, dtype=float)])
    origin, step = np.array([x.low, y.low]), np.array([x.high - x.low, y.high - y.low]) / _RESOLUTION
    drawn = (np.abs(points) < 1e300).all(axis=1)
    points = np.where(drawn[:, None], points, 0) / [10.0**x.exponent, 10.0**y.exponent]
    # The offset keeps round data, such as whole days, off the ties of the rounding.
    steps = np.floor((points - origin) / step + 0.5001)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], drawn, [0]])))
    pieces = [_thinned(steps[start:end]) for start, end in edges.reshape(-1, 2) if end - start > 1]
    return [[(px, py) for px, py in (origin + piece * step).tolist()] for piece in pieces]


def _thinned(points: np.ndarray) -> np.ndarray:
    """Douglas and Peucker's method, on whole numbers; coarser until the points are few enough."""
    tolerance = _TOLERANCE
    while True:
        keep, pending = [0, len(points) - 1], [(0, len(points) - 1)]
        while pending and len(keep) <= _MOST_POINTS:
            first, last = pending.pop()
            chord, offsets = points[last] - points[first], points[first : last + 1] - points[first]
            along = np.clip((offsets * chord).sum(axis=1) / max((chord**2).sum(), 1), 0, 1)
            distances = ((offsets - along[:, None] * chord) ** 2).sum(axis=1)
            far = first + int(distances.argmax())
            if distances[far - first] > tolerance**2:
                keep.append(far)
                pending += [(first, far), (far, last)]
        if not pending:
            return points[sorted(keep)]
        tolerance *= 3


@dataclass(frozen=True)
class Shading:
    """A heat map as percentages of its largest cell. A large matrix is averaged over blocks."""

    percents: list[list[int]]
    largest: float
    labels: list[tuple[int, Expr]]  # by position, as many as can be read


def shading(heat: HeatMap) -> Shading:
    values = np.nan_to_num(np.asarray(heat.values, dtype=float))
    starts = np.arange(0, len(values), math.ceil(len(values) / MOST_CELLS))
    sizes = np.diff([*starts, len(values)])
    means = np.add.reduceat(np.add.reduceat(values, starts, axis=0), starts, axis=1) / np.outer(sizes, sizes)
    largest = float(means.max())
    percents = np.floor(100 * means.clip(0) / (largest if largest > 0 else 1) + 0.5001).astype(int).tolist()
    labels = [(position, heat.labels[start]) for position, start in enumerate(starts)]
    return Shading(percents, largest, labels[:: math.ceil(len(labels) / _MOST_CELL_LABELS)])
