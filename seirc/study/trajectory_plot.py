"""The picture that `seirc simulate --plot` draws."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from seirc.model.ir import Model, family_of
from seirc.study import plots
from seirc.study.trajectory import Trajectory, column_kinds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 16  # beyond this, the cells of an indexed name are drawn as their sum
_MOST_NAMED_LINES = 28
_MOST_PANELS = 5
_MOST_EVENT_LINES = 60
_SMALL = 0.05  # of the highest line
_EVENT_DASHES: tuple[Any, ...] = ((0, (4, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)), (0, (9, 3)), "-", (0, (2, 6)))
_DRAW_STYLES = {"flow": "steps-pre", "parameter": "steps-post"}

Columns = dict[str, np.ndarray]


@dataclass
class _Panel:
    kind: str
    lines: Columns = field(default_factory=dict)


def plot_trajectory(model: Model, run: Trajectory, path: Path) -> None:
    columns = _summed(model, dict(zip(run.names, run.columns, strict=True)))
    panels, styles = _panels(model, columns), _styles(list(columns))
    with plots.drawing(path, height=max(4.5, 2.2 * len(panels) + 0.8)) as figure:
        grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
        for axes, panel in zip(grid, panels, strict=True):
            _draw(axes, panel, run.times, styles)
            axes.set_ylabel(_label(model, panel, run.times))
            marks = _mark_events(axes, run.events)
        figure.align_ylabels()
        if marks:
            figure.legend(list(marks.values()), list(marks), loc="outside lower left", fontsize="small")
        grid[-1].set_xlabel(plots.time_label(model))
        title = (model.title or model.name) + (f" ({model.scenario})" if model.scenario else "")
        grid[0].set_title("\n".join(textwrap.wrap(title, 70, max_lines=2)), loc="left")


def _summed(model: Model, columns: Columns) -> Columns:
    """Where there are too many lines, a name whose cells are all present is drawn as their sum."""
    if len(columns) <= _MOST_LINES:
        return columns
    whole = {name for name, each in model.declarations.items() if all(cell in columns for cell in each.cells)}
    summed: Columns = {}
    for name, values in columns.items():
        shown = family_of(name) if family_of(name) in whole and family_of(name) not in columns else name
        summed[shown] = summed.get(shown, 0) + values
    return summed


def _panels(model: Model, columns: Columns) -> list[_Panel]:
    """Columns share an axis if they share a unit and none would be lost at the foot of the others."""
    kinds = column_kinds(model)
    sizes = {name: np.abs(values[np.isfinite(values)]).max(initial=0) for name, values in columns.items()}
    tops: dict[str, float] = {}
    for name, size in sizes.items():
        tops[kinds[name]] = max(size, tops.get(kinds[name], 0))
    panels: dict[tuple[str, int], _Panel] = {}
    for name, values in columns.items():
        kind, size = kinds[name], sizes[name]
        key = (kind, int(0 < size < _SMALL * tops[kind]))
        if size and kind in ("let", "parameter"):
            key = (kind, round(np.log10(size) / 2))
        if key not in panels and len(panels) >= _MOST_PANELS:
            key = next((other for other in panels if other[0] == kind), key)
        panels.setdefault(key, _Panel(kind)).lines[name] = values
    return list(panels.values()) or [_Panel("compartment")]


def _styles(names: list[str]) -> dict[str, dict[str, Any]]:
    """Where there are enough of both, a colour for each name and dashes for each of its cells."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(family_of(name), []).append(name)
    colours = len(plots.COLOURS)
    if len(names) <= colours or len(families) > colours or max(map(len, families.values())) > 4:
        return {name: plots.line_style(at) for at, name in enumerate(names)}
    numbered = enumerate(families.values())
    return {
        name: plots.line_style(at + colours * n) for at, cells in numbered for n, name in enumerate(cells)
    }


def _draw(axes: Axes, panel: _Panel, times: np.ndarray, styles: dict[str, dict[str, Any]]) -> None:
    options: dict[str, Any] = {
        "drawstyle": _DRAW_STYLES.get(panel.kind),
        "marker": "o" if len(times) == 1 else "",
    }
    handles = [axes.plot(times, values, **options, **styles[name])[0] for name, values in panel.lines.items()]
    if panel.kind == "Rt":
        axes.axhline(1, color="#777777", linewidth=0.8)
    if not any((values < 0).any() for values in panel.lines.values()):
        axes.set_ylim(bottom=0)
    axes.margins(x=0)
    # The space keeps Matplotlib from hiding a name that starts with an underscore.
    names = [f" {name[:30]}" for name in panel.lines][:_MOST_NAMED_LINES]
    if names:
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "ncols": 1 + len(names) // 17}
        axes.legend(handles[: len(names)], names, **place)


def _label(model: Model, panel: _Panel, times: np.ndarray) -> str:
    if panel.kind != "flow":
        return {"compartment": "compartment size", "Rt": "Rt"}.get(panel.kind, "value")
    step = times[1] - times[0] if len(times) > 1 else 1
    return f"count per {model.time_unit or 'unit of time'}" if step == 1 else f"count per step of {step:.6g}"


def _mark_events(axes: Axes, events: tuple[tuple[float, str], ...]) -> dict[str, Any]:
    """Draw a line at each event, or a short tick where there are many. Returns the entries for a legend."""
    times: dict[str, list[float]] = {}
    for time, statement in events:
        times.setdefault(statement, []).append(time)
    if len(times) > len(_EVENT_DASHES):
        times = {"events": [time for time, _ in events]}
    bottom = 0 if len(events) <= _MOST_EVENT_LINES else 0.97
    look: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "colors": "#555555", "linewidths": 0.9}
    return {
        statement: axes.vlines(at, bottom, 1, linestyles=dashes, **look)
        for (statement, at), dashes in zip(times.items(), _EVENT_DASHES, strict=False)
    }
