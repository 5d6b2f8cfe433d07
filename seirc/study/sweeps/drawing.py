"""A sweep's plot: a panel for each measure, as curves, a heat map or a tornado."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seirc.study import plots
from seirc.study.sweeps.designs import Axis, Design
from seirc.study.sweeps.ranking import Influence
from seirc.study.sweeps.sweeping import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 6  # with more values of a second name, a heat map is clearer
_MOST_BARS = 25
_STATISTICS = {"first": "alone (first order)", "total": "with interactions (total)"}


def plot_sweep(result: Sweep, title: str, path: Path) -> None:
    design = result._design
    measures = result.columns[len(design.axes) :]
    across = min(len(measures), 2)
    down = math.ceil(len(measures) / across)
    height = max(3.6, 1.2 + 0.32 * min(len(design.axes), _MOST_BARS))
    with plots.drawing(path, 3 + 4 * across, 0.5 + height * down) as figure:
        figure.suptitle(title, wrap=True)
        for position, measure in enumerate(measures):
            panel = figure.add_subplot(down, across, position + 1)
            if design.method != "grid" or len(design.axes) > 2:
                _tornado(panel, measure, [each for each in result.ranking if each.measure == measure])
            elif len(design.axes) == 2 and min(design.shape) > _MOST_CURVES:
                _heat_map(panel, design, measure, result[measure].reshape(design.shape))
            else:
                _curves(panel, design, measure, result[measure].reshape(design.shape[0], -1))


def _label(panel: Axes, side: str, axis: Axis) -> None:
    panel.set(**{f"{side}label": axis.name})
    if axis.log:
        panel.set(**{f"{side}scale": "log"})
        ticks, ratio = getattr(panel, f"{side}axis"), axis.high / axis.low
        multiples = (1,) if ratio > 500 else (1, 2, 5) if ratio > 5 else range(1, 10)
        ticks.get_major_locator().set_params(subs=multiples)
        ticks.set_major_formatter("{x:g}")  # the usual one needs Matplotlib's mathematics, which is off
        ticks.set_minor_formatter("")


def _crosses_threshold(measure: str, grid: np.ndarray) -> bool:
    return measure.startswith("R0") and bool((grid < 1).any() and (grid > 1).any())


def _curves(panel: Axes, design: Design, measure: str, grid: np.ndarray) -> None:
    axes, points = list(design.axes), design.points
    if grid.shape[1] > grid.shape[0]:
        axes, points, grid = axes[::-1], points[::-1], grid.T
    marker = "o" if len(grid) < 15 or np.isnan(grid).any() else ""
    lines = [
        panel.plot(points[0], column, marker=marker, markersize=4, **plots.line_style(number))[0]
        for number, column in enumerate(grid.T)
    ]
    if len(axes) == 2:
        panel.legend(lines, [f"{value:.4g}" for value in points[1]], title=axes[1].name)
    if _crosses_threshold(measure, grid):
        panel.axhline(1, color="grey", linewidth=1, linestyle=":")
    panel.set_ylabel(measure)
    _label(panel, "x", axes[0])


def _heat_map(panel: Axes, design: Design, measure: str, grid: np.ndarray) -> None:
    across, up = design.axes
    values = np.ma.masked_invalid(grid.T)
    _label(panel, "x", across)
    _label(panel, "y", up)
    panel.set_facecolor("0.8")
    panel.grid(False)
    mesh = panel.pcolormesh(*design.points, values, shading="nearest", rasterized=True)
    panel.set(xlim=(across.low, across.high), ylim=(up.low, up.high))
    panel.figure.colorbar(mesh, ax=panel, label=measure + (" (grey: failed)" if values.mask.any() else ""))
    if _crosses_threshold(measure, grid):
        panel.clabel(panel.contour(*design.points, values, levels=[1], colors="white"), fmt="R0 = %g")


def _tornado(panel: Axes, measure: str, ranking: list[Influence]) -> None:
    names = list(dict.fromkeys(each.name for each in ranking))
    panel.set_title(measure if len(names) <= _MOST_BARS else f"{measure}: the strongest {_MOST_BARS}")
    if not ranking:
        panel.text(0.5, 0.5, "not ranked", ha="center", transform=panel.transAxes)
        panel.set_axis_off()
        return
    names = names[:_MOST_BARS]
    statistics = list(dict.fromkeys(each.statistic for each in ranking))
    thickness = 0.7 / len(statistics)
    for number, statistic in enumerate(statistics):
        rows = [each for each in ranking if each.statistic == statistic][:_MOST_BARS]
        values, lows, highs = np.array([(each.value, each.low, each.high) for each in rows]).T
        places = np.arange(len(rows)) + thickness * (number - (len(statistics) - 1) / 2)
        if statistic == "spread":
            panel.use_sticky_edges = False
            panel.barh(places, values, thickness, left=lows, color=plots.COLOURS[0])
            panel.set_xlabel(f"mean {measure}, from its lowest to its highest")
            continue
        colours = [plots.COLOURS[int(value < 0) if statistic == "prcc" else 2 * number] for value in values]
        panel.barh(places, values, thickness, color=colours, label=_STATISTICS.get(statistic))
        panel.hlines(places, lows, highs, color="black", linewidth=1.2)
    if statistics == ["prcc"]:
        panel.set(xlim=(-1.02, 1.02), xlabel="partial rank correlation, with 95% interval")
    elif statistics != ["spread"]:
        panel.set_xlabel("Sobol index, with 95% interval")
        if panel.figure and not panel.figure.legends:
            panel.figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    panel.set_yticks(range(len(names)), names)
    panel.grid(False, axis="y")
    panel.invert_yaxis()
