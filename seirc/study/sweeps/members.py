"""The measures of one chunk of members. This is the part of a sweep that a worker runs."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from seirc.diagnostics import Diagnostic, SeircError
from seirc.model.ir import Model, family_of
from seirc.study.fast_running import load_fast
from seirc.study.measures import Measures
from seirc.study.running import diagnosed, load_simulator
from seirc.study.sweeps.peaks import ACCURACY, Sampler, find_peaks
from seirc.study.sweeps.requests import Measure, cells_of
from seirc.study.trajectory import column_kinds

_RTOL = 1e-9
_NO_VALUE = "E210"  # the same for every member, so it ends the sweep
_SOME_FAILED = "W466"  # of one chunk; the sweep says it once, of them all
_MEMBER_PREFIX = re.compile(r"^member \d+( \(and [\d,]+ more\))?: ")  # numbered within the chunk


@dataclass(frozen=True)
class Plan:
    """`times` are evenly spaced over the run. `lookouts` are where a brief peak could hide between them."""

    names: tuple[str, ...]
    measures: tuple[Measure, ...]
    times: np.ndarray
    lookouts: np.ndarray
    fast: bool


@dataclass(frozen=True)
class Chunk:
    plan: Plan
    members: np.ndarray  # a row for each member, a column for each of the plan's names


@dataclass
class Measured:
    """`values` has a row for each member and a column for each measure. It is NaN where a member failed."""

    values: np.ndarray
    failures: dict[int, str] = field(default_factory=dict)
    warnings: dict[str, Diagnostic] = field(default_factory=dict)  # the first of each code


def measure_chunk(model: Model, chunk: Chunk) -> Measured:
    return _Measuring(model, chunk).measure()


class Inputs:
    """Turns one member's values of `names`, or a row for each member, into `parameters` and `initial`."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self._columns: dict[str, dict[str, int]] = {"parameters": {}, "initial": {}}
        for column, name in enumerate(names):
            kind = "parameters" if model.declarations[family_of(name)].kind == "parameter" else "initial"
            self._columns[kind] |= dict.fromkeys(cells_of(model, name), column)

    def of(self, values: np.ndarray) -> dict[str, Any]:
        return {
            kind: {cell: values.T[column] for cell, column in columns.items()}
            for kind, columns in self._columns.items()
        }


class _Measuring:
    def __init__(self, model: Model, chunk: Chunk) -> None:
        self.model, self.plan, self.members = model, chunk.plan, chunk.members
        self.inputs = Inputs(model, chunk.plan.names)
        self.found = Measured(np.full((len(chunk.members), len(chunk.plan.measures)), np.nan))
        self.columns = dict(zip(chunk.plan.measures, self.found.values.T, strict=True))

    def measure(self) -> Measured:
        of_runs = [each for each in self.plan.measures if each.subject]
        if self.plan.fast:
            self._together([each for each in of_runs if column_kinds(self.model)[each.subject] != "Rt"])
        unknown = np.isnan([self.columns[each] for each in of_runs]).any(axis=0)
        for member in np.flatnonzero(unknown).tolist():
            if member not in self.found.failures:
                self._alone(member, of_runs)
        if (r0 := self.columns.get(Measure("R0"))) is not None:
            self._reproduction_numbers(r0)
        for member, column in np.argwhere(~np.isfinite(self.found.values)).tolist():
            self.found.values[member, column] = np.nan
            self.found.failures.setdefault(member, f"{self.plan.measures[column]} is not a finite number")
        return self.found

    def _inputs(self, members: int | np.ndarray) -> dict[str, Any]:
        return self.inputs.of(self.members[members])

    def _keep(self, warnings: list[Diagnostic]) -> None:
        for each in warnings:
            if each.code != _SOME_FAILED:
                self.found.warnings.setdefault(
                    each.code, replace(each, message=_MEMBER_PREFIX.sub("", each.message))
                )

    @contextmanager
    def _failing(self, members: Sequence[int]) -> Iterator[None]:
        """An error within this is the failure of those members, and the sweep goes on."""
        try:
            yield
        except SeircError as problem:
            if (cause := problem.diagnostics[-1]).code == _NO_VALUE:
                raise
            for member in members:
                self.found.failures.setdefault(member, cause.message)

    def _reproduction_numbers(self, column: np.ndarray) -> None:
        r0 = load_simulator(self.model).r0
        waiting = iter(range(len(column)))
        latest = [0]
        # Catching warnings costs more than most formulas for R0, so it is set up again only after a failure.
        while True:
            with self._failing(latest), diagnosed(self.model):
                for latest[0] in waiting:
                    column[latest[0]] = r0(**self._inputs(latest[0]))
                return

    def _alone(self, member: int, measures: list[Measure]) -> None:
        run = Measures(self.model, float(self.plan.times[-1]), **self._inputs(member))
        with self._failing([member]):
            for each in measures:
                if np.isnan(self.columns[each][member]):
                    self.columns[each][member] = run.of(each.kind, each.subject)
                if each.kind.startswith("peak"):
                    self._warn_if_unfinished(each.subject, run.peak(each.subject).time)
        self._keep(run.warnings)

    def _together(self, measures: list[Measure]) -> None:
        """Where this leaves a member NaN without a failure, the member is then run alone."""
        if not measures:
            return
        peaked = list(dict.fromkeys(each.subject for each in measures if each.kind.startswith("peak")))
        plan, everyone = self.plan, np.arange(len(self.members))
        outputs = {
            each: each.subject if each.kind == "total" else self._output(each.subject) for each in measures
        }
        times = np.union1d(plan.times, plan.lookouts) if peaked else plan.times[[0, -1]]
        with self._failing(everyone.tolist()):
            runs = self._solve(everyone, times, list(outputs.values()))
            self.found.failures |= runs.failures
            peaks = {
                name: self._peaks(times, runs[self._output(name)], self._sampler(name)) for name in peaked
            }
            for each, output in outputs.items():
                if each.kind in ("final", "total"):
                    self.columns[each][:] = (
                        runs[output][:, -1] if each.kind == "final" else runs[output].sum(axis=1)
                    )
                else:
                    moments, heights = peaks[each.subject]
                    self.columns[each][:] = heights if each.kind == "peak" else moments
                    self._warn_if_unfinished(each.subject, moments)

    def _warn_if_unfinished(self, name: str, moments: float | np.ndarray) -> None:
        start, end = self.plan.times[[0, -1]]
        if np.any(end - moments <= ACCURACY * (end - start)):
            message = f"`{name}` is highest at the end of the run, so its true peak may come later"
            self._keep([Diagnostic("W468", message, self.model.source.name, "run for longer with --to")])

    def _output(self, name: str) -> str:
        return f"rate({name})" if column_kinds(self.model)[name] == "flow" else name

    def _solve(self, members: np.ndarray, times: np.ndarray, outputs: list[str]) -> Any:
        module = load_fast(self.model)
        with diagnosed(self.model) as warnings:
            runs = module.simulate_many(
                times, **self._inputs(members), rtol=_RTOL, atol=1e-14, outputs=outputs
            )
        self._keep(warnings)
        return runs

    def _sampler(self, name: str) -> Sampler:
        output = self._output(name)
        return lambda members, times: self._solve(members, times, [output])[output]

    def _peaks(self, times: np.ndarray, values: np.ndarray, sample: Sampler) -> tuple[np.ndarray, np.ndarray]:
        even = values.take(times.searchsorted(self.plan.times), axis=1)
        moments, heights = find_peaks(self.plan.times, even, sample)
        is_highest = values.max(axis=1) <= heights + ACCURACY * np.abs(heights)
        return np.where(is_highest, moments, np.nan), np.where(is_highest, heights, np.nan)
