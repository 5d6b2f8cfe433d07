"""The picture that `seirc simulate --plot` draws."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seirc.model.ir import Model, family_of
from seirc.study import plots
from seirc.study.trajectory import Trajectory, column_kinds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 12  # beyond this, the cells of an indexed compartment are drawn as their sum
_MOST_NAMED_EVENTS = 6
_MOST_EVENT_LINES = 60
_EVENT_DASHES = ((0, (4, 3)), (0, (1, 2)), (0, (6, 2, 1, 2)), (0, (9, 3)), (0, (3, 1, 1, 1, 1, 1)), "-")
_MOST_PANELS = 5


def plot_trajectory(model: Model, run: Trajectory, path: Path) -> None:
    panels = _panels(model, run)
    with plots.drawing(path, height=max(4.5, 2.2 * len(panels) + 0.8)) as figure:
        grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
        drawn = 0
        for axes, (label, kind, lines) in zip(grid, panels, strict=True):
            handles = []
            for name, values in lines.items():
                style = "steps-pre" if kind == "flow" else "steps-post" if kind == "parameter" else "default"
                marker = "o" if len(run.times) == 1 else ""
                handles += axes.plot(
                    run.times, values, drawstyle=style, marker=marker, **plots.line_style(drawn)
                )
                handles[-1].set_gid(name)
                drawn += 1
            if kind == "Rt":
                axes.axhline(1, color="#777777", linewidth=0.8)
            if all(not (values < 0).any() for values in lines.values()):
                axes.set_ylim(bottom=0)
            axes.set_ylabel(label)
            axes.margins(x=0)
            shown = dict(list(zip(lines, handles, strict=True))[:40])
            # Labels go by position, since Matplotlib would hide one that starts with an underscore.
            names = [f" {name[:30]}" for name in shown]
            axes.legend(
                shown.values(), names, loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + len(shown) // 15
            )
            marks = _mark_events(axes, run.events)
        if marks:
            figure.legend(marks.values(), marks, loc="outside lower left", fontsize="small", ncols=1)
        grid[-1].set_xlabel(plots.time_label(model))
        title = (model.title or model.name) + (f" ({model.scenario})" if model.scenario else "")
        grid[0].set_title("\n".join(textwrap.wrap(title, 70, max_lines=2)), loc="left")


def _panels(model: Model, run: Trajectory) -> list[tuple[str, str, dict[str, np.ndarray]]]:
    """Columns share an axis if they share a unit, and lets and parameters if they are of like size."""
    kinds = column_kinds(model)
    columns = dict(zip(run.names, run.columns, strict=True))
    if len(columns) > _MOST_LINES:
        sums: dict[str, np.ndarray] = {}
        for name, values in columns.items():
            sums[family_of(name)] = sums.get(family_of(name), 0) + values
        whole = {
            name
            for name in sums
            if sum(family_of(each) == name for each in kinds) - 1 <= _cells(columns, name)
        }
        columns = {name: sums[name] for name in sums if name in whole} | {
            name: values for name, values in columns.items() if family_of(name) not in whole
        }
    groups: dict[tuple[str, int], dict[str, np.ndarray]] = {}
    for name, values in columns.items():
        size = np.abs(values[np.isfinite(values)]).max(initial=0)
        scale = round(np.log10(size) / 2) if size and kinds[name] in ("let", "parameter") else 0
        key = (kinds[name], scale)
        if key not in groups and len(groups) >= _MOST_PANELS:
            key = next((other for other in groups if other[0] == key[0]), key)
        groups.setdefault(key, {})[name] = values
    width = float(run.times[1] - run.times[0]) if len(run.times) > 1 else 0
    labels = {
        "compartment": "size",
        "flow": f"count per {width:.6g} {model.time_unit or 'of time'}",
        "Rt": "Rt",
    }
    return [(labels.get(kind, "value"), kind, lines) for (kind, _), lines in groups.items()]


def _cells(columns: dict[str, np.ndarray], family: str) -> int:
    return sum(family_of(name) == family for name in columns)


def _mark_events(axes: Axes, events: tuple[tuple[float, str], ...]) -> dict[str, object]:
    """Draw a line at each event, or a short tick where there are many. Returns the entries for a legend."""
    times: dict[str, list[float]] = {}
    for time, statement in events:
        times.setdefault(statement, []).append(time)
    if len(times) > _MOST_NAMED_EVENTS:
        times = {"events": [time for time, _ in events]}
    bottom = 0 if len(events) <= _MOST_EVENT_LINES else 0.97
    return {
        statement: axes.vlines(
            at,
            bottom,
            1,
            transform=axes.get_xaxis_transform(),
            colors="#555555",
            linewidths=0.9,
            linestyles=dashes,
        )
        for (statement, at), dashes in zip(times.items(), _EVENT_DASHES, strict=False)
    }
