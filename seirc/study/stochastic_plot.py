"""The median and the bands of stochastic runs."""

import math
import textwrap
from pathlib import Path

import numpy as np

from seirc.model.ir import Model, family_of
from seirc.study import plots
from seirc.study.stochastic import Batch, StochasticRuns

_KEPT_VALUES = 20_000_000
_MOST_PANELS = 12
_BANDS = ((0.025, 0.975, 0.18, "95% of runs"), (0.25, 0.75, 0.35, "50% of runs"))


class Bands:
    """Keeps the first runs, as many as fit in a fixed amount of memory."""

    def __init__(self, runs: StochasticRuns) -> None:
        self.runs = runs
        groups: dict[str, list[int]] = {}
        for position, name in enumerate(runs.names):
            groups.setdefault(_panel_of(runs, name), []).append(position)
        self.panels = dict(list(groups.items())[:_MOST_PANELS])
        self.left_out = len(groups) - len(self.panels)
        room = max(_KEPT_VALUES // (len(self.panels) * len(runs.times)), 1)
        self.kept = np.empty((len(self.panels), min(room, runs.count), len(runs.times)))

    def add(self, batch: Batch) -> None:
        for kept, positions in zip(self.kept, self.panels.values(), strict=True):
            room = kept[batch.first : batch.first + batch.values.shape[1]]
            room[:] = batch.values[positions, : len(room)].sum(axis=0)

    def draw(self, model: Model, remark: str, path: Path) -> None:
        across = math.ceil(math.sqrt(len(self.panels))) if len(self.panels) != 3 else 3
        down = math.ceil(len(self.panels) / across)
        with plots.drawing(path, max(8, 3.4 * across), max(4.5, 1.6 + 2.4 * down)) as figure:
            for position, (name, values) in enumerate(zip(self.panels, self.kept, strict=True)):
                panel = figure.add_subplot(down, across, position + 1)
                colour = plots.COLOURS[0]
                panel.plot(self.runs.times, np.median(values, axis=0), color=colour, label="median")
                for low, high, strength, label in reversed(_BANDS):
                    edges = np.quantile(values, [low, high], axis=0)
                    panel.fill_between(
                        self.runs.times, *edges, color=colour, alpha=strength, linewidth=0, label=label
                    )
                panel.set(title=name, xlabel=plots.time_label(model))
                panel.margins(x=0)
            figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=3)
            figure.suptitle(
                "\n".join(textwrap.fill(line, 90) for line in (self._title(model), remark) if line)
            )

    def _title(self, model: Model) -> str:
        shown = self.kept.shape[1]
        first = f"the first {shown:,} of " if shown < self.runs.count else ""
        more = f"; {self.left_out} more columns are not drawn" if self.left_out else ""
        return f"{model.title or model.name}: {first}{self.runs.count:,} stochastic runs{more}"


def _panel_of(runs: StochasticRuns, name: str) -> str:
    """Where there are many columns, a name that has all its cells among them is drawn as their sum."""
    declared = runs.model.declarations.get(family_of(name))
    if len(runs.names) <= _MOST_PANELS or declared is None or declared.name in runs.names:
        return name
    return declared.name if set(declared.cells) <= set(runs.names) else name
