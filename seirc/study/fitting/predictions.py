"""The model's means for the observations, from the generated modules."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from seirc import extras, progress
from seirc.diagnostics import Diagnostic, SeircError, error
from seirc.model.ir import Model
from seirc.study.fitting.observations import Array, Observed
from seirc.study.fitting.unknowns import Unknown
from seirc.study.running import diagnosed, load_simulator

_RTOL = 1e-9  # derivatives are differences between runs, and keep about half of their digits


@contextmanager
def _quietly() -> Iterator[None]:
    """What trial values do to the model is of no interest; the run at the estimates is reported in full."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _fast_module(model: Model) -> ModuleType | None:
    if not extras.installed("numba"):
        return None
    from seirc.study.fast_running import load_fast

    progress.announce("compiling the fast simulator")
    return load_fast(model)


class Predictor:
    """Rows of values for the unknowns in, rows of means out. A row is NaN where the model cannot be run."""

    def __init__(self, model: Model, unknowns: Sequence[Unknown], series: Sequence[Observed]) -> None:
        self.model, self._unknowns, self._series = model, unknowns, series
        self._fast = _fast_module(model)
        self.batches_are_cheap = self._fast is not None
        edges = [edge for each in series for edge in (each.begins, each.times)]
        self.times = np.union1d(np.concatenate(edges), [float(model.start)])
        self._rows = [np.searchsorted(self.times, (each.begins, each.times)) for each in series]
        self._names = list(dict.fromkeys(each.name for each in series))

    def for_series(self, series: Sequence[Observed]) -> "Predictor":
        return Predictor(self.model, self._unknowns, series)

    def means(self, values: Array) -> Array:
        with _quietly():
            columns = (
                self._many(values) if self._fast else np.stack([self._one(row) for row in values], axis=1)
            )
        means = []
        for observed, (begins, ends) in zip(self._series, self._rows, strict=True):
            column = columns[self._names.index(observed.name)]
            if observed.kind == "count" and (ends - begins > 1).any():
                column = np.cumsum(column, axis=1)
            elif observed.kind != "change":
                means.append(column[:, ends])
                continue
            means.append(column[:, ends] - column[:, begins])
        return np.concatenate(means, axis=1)

    def _arguments(self, values: Array) -> dict[str, dict[str, Any]]:
        arguments: dict[str, dict[str, Any]] = {"parameters": {}, "initial": {}}
        for unknown, value in zip(self._unknowns, values.T, strict=True):
            arguments["initial" if unknown.initial else "parameters"][unknown.name] = value
        return arguments

    def _simulate(self, values: Array, rtol: float = _RTOL) -> Array:
        module = load_simulator(self.model, threshold=False)
        result = module.simulate(self.times, **self._arguments(values), rtol=rtol)
        return np.array([result[name] for name in self._names])

    def _one(self, values: Array) -> Array:
        try:
            return self._simulate(values)
        except ValueError:
            return np.full((len(self._names), len(self.times)), np.nan)

    def _many(self, values: Array) -> Array:
        assert self._fast
        try:
            runs = self._fast.simulate_many(
                self.times, **self._arguments(values), rtol=_RTOL, atol=1e-12, outputs=self._names
            )
        except ValueError:
            return np.full((len(self._names), len(values), len(self.times)), np.nan)
        return np.array([runs[name] for name in self._names])

    def r0(self, values: Array) -> float:
        """NaN where the model has none."""
        module = load_simulator(self.model)
        try:
            with _quietly():
                return float(module.r0(**self._arguments(values)))
        except ValueError:
            return np.nan

    def warnings_at(self, values: Array) -> list[Diagnostic]:
        """What `seirc simulate` would say of these values. Raises its errors."""
        with diagnosed(self.model) as found:
            self._simulate(values, rtol=1e-6)
        return found

    def failure(self) -> SeircError:
        """Why no starting point could be run."""
        causes = self.warnings_at(np.array([each.start for each in self._unknowns]))
        message = "the model gives no finite values for these data at any starting point"
        hint = "give starting values at which `seirc simulate` works, with --set"
        return SeircError([*causes, *error("E621", message, self.model.source.name, hint).diagnostics])
