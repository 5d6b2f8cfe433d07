"""Numbers that sum up a run: the peak and its time, the final value, and a flow's total."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seirc.diagnostics import Diagnostic, error
from seirc.model.ir import Model
from seirc.model.values import require_values
from seirc.study.running import diagnosed, load_simulator
from seirc.study.trajectory import check_columns, column_kinds

MEASURES = ("peak", "peak_time", "final", "total")

_ROWS = 2001
_CANDIDATES = 100  # waves of nearly equal height may change places once each is looked at closely
_ZOOM_ROWS = 41
_TIE = 1e-9  # peaks this close are equal within the solver's error, and the first of them counts


@dataclass(frozen=True)
class Peak:
    time: float
    value: float


def measure(model: Model, function: str, name: str) -> float:
    """One of MEASURES for a name as `--show` takes it. To take several from one run, use `Measures`."""
    return Measures(model).of(function, name)


class Measures:
    """Of a flow, `total` is the count over the run, and the other measures are about its rate.

    Keyword arguments go to the generated `simulate`. `warnings` collects what the runs report.
    """

    def __init__(self, model: Model, end: float | None = None, **inputs: Any) -> None:
        if not inputs:
            require_values(model)
        self._model, self._inputs = model, {"rtol": 1e-10, **inputs}
        self._times = np.linspace(float(model.start), float(model.end) if end is None else end, _ROWS)
        self._runs: dict[bool, Any] = {}
        self._peaks: dict[str, Peak] = {}
        self.warnings: list[Diagnostic] = []

    def of(self, function: str, name: str) -> float:
        if function in ("peak", "peak_time"):
            return self.peak(name).value if function == "peak" else self.peak(name).time
        return {"final": self.final, "total": self.total}[function](name)

    def final(self, name: str) -> float:
        return float(self._column(name)[-1])

    def total(self, name: str) -> float:
        [name] = check_columns(self._model, [name])
        if (kind := column_kinds(self._model)[name]) != "flow":
            message = f"`total` counts a flow, but `{name}` is {'a ratio' if kind == 'Rt' else f'a {kind}'}"
            raise error("E461", message, self._model.source.name, f"for its last value, use `final({name})`")
        return float(self._column(name, counted=True).sum())

    def peak(self, name: str) -> Peak:
        """The highest value, found between the rows. Where an event cuts it down, it is that just before."""
        if name not in self._peaks:
            self._peaks[name] = self._find_peak(name)
        return self._peaks[name]

    def _find_peak(self, name: str) -> Peak:
        self._column(name)
        times = np.union1d(self._times, _near_ends(self._runs[self._is_rt(name)].stops))
        values = self._column(name, times)
        if np.isnan(values).all():
            return Peak(np.nan, np.nan)
        values = np.nan_to_num(values, nan=-np.inf, posinf=np.inf)
        padded = np.concatenate([[-np.inf], values, [-np.inf]])
        tops = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
        # Between rows a wave may rise above its highest row by about as much as it falls to the next.
        neighbours = np.minimum(values[np.maximum(tops - 1, 0)], values[np.minimum(tops + 1, len(times) - 1)])
        with np.errstate(invalid="ignore"):
            tops = tops[~(2 * values[tops] - neighbours < values[_first_best(values)])]
        highest = tops[np.argsort(-values[tops], kind="stable")[:_CANDIDATES]]
        tops = np.union1d(highest, np.append(tops[:1], tops[_first_best(values[tops])]))
        for _ in range(4):
            lows, highs = times[np.maximum(tops - 1, 0)], times[np.minimum(tops + 1, len(times) - 1)]
            windows = np.linspace(lows, highs, _ZOOM_ROWS, axis=1)
            times = np.unique(np.concatenate([windows.ravel(), times[tops], self._times[[0, -1]]]))
            values = np.nan_to_num(self._column(name, times), nan=-np.inf, posinf=np.inf)
            spans = zip(times.searchsorted(lows), times.searchsorted(highs, "right"), strict=True)
            tops = np.array([first + np.argmax(values[first:stop]) for first, stop in spans])
        best = tops[_first_best(values[tops])]
        return Peak(float(times[best]), float(values[best]))

    def _is_rt(self, name: str) -> bool:
        return column_kinds(self._model).get(name) == "Rt"

    def _column(self, name: str, times: np.ndarray | None = None, counted: bool = False) -> np.ndarray:
        [name] = check_columns(self._model, [name])
        is_rt = self._is_rt(name)
        module = load_simulator(self._model, threshold=is_rt)
        with diagnosed(self._model) as warnings:
            if times is None and is_rt not in self._runs:
                self._runs[is_rt] = module.simulate(self._times, **self._inputs)
            result = self._runs[is_rt] if times is None else module.simulate(times, **self._inputs)
            column: np.ndarray = result[name] if counted else result.rate(name)
        if times is None:
            self.warnings += [each for each in warnings if each not in self.warnings]
        return column


def _near_ends(stops: np.ndarray) -> np.ndarray:
    """Times that crowd in after each stop, where a brief wave may hide, and one just before it."""
    starts, ends = stops[:-1, None], stops[1:, None]
    shares = np.geomspace(1e-9, 0.9, 100 if len(stops) < 200 else 4)
    before = np.maximum(ends - 1e-12 * np.maximum(abs(ends), stops[-1] - stops[0]), starts)
    return np.hstack([starts, starts + shares * (ends - starts), before]).ravel()


def _first_best(values: np.ndarray) -> int:
    best = values.max()
    return int(np.argmax(values >= (best - _TIE * abs(best) if np.isfinite(best) else best)))
