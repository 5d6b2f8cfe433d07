"""A sweep from request to result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from seirc import extras, progress
from seirc.diagnostics import Diagnostic, SeircError, did_you_mean, error
from seirc.model.ir import Model
from seirc.model.order import reach
from seirc.study.executors import run_chunks
from seirc.study.running import diagnosed, load_simulator
from seirc.study.sweeps.designs import Design, make_design
from seirc.study.sweeps.members import Chunk, Inputs, Plan, measure_chunk
from seirc.study.sweeps.ranking import Influence, NotRanked, rank
from seirc.study.sweeps.requests import Extent, Measure, read_axes, read_measures
from seirc.study.trajectory import output_times

_FEW_MEMBERS = 64  # these are solved in less time than the fast module takes to compile
_ROWS, _ROWS_WITH_SWITCHES = 401, 2001
_MOST_LOOKOUTS = 1000
_CHUNK_VALUES = 2_000_000
_CHUNKS = 32  # at least, where they do not get too small: work for a cluster, and steps for the bar
_SMALLEST_FAST_CHUNK, _SLOW_CHUNK = 256, 8
_CHUNKS_AHEAD = 512


@dataclass(frozen=True, repr=False)
class Sweep:
    """`sweep[column]` has a value for each member. A measure is NaN where its member failed.

    `columns` has the varied names, then the measures. `failures` maps a member's number to the reason.
    """

    columns: tuple[str, ...]
    ranking: tuple[Influence, ...]
    failures: dict[int, str]
    warnings: tuple[Diagnostic, ...]
    _design: Design = field(compare=False)
    _values: np.ndarray = field(compare=False)

    def keys(self) -> tuple[str, ...]:
        return self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, column: str) -> np.ndarray:
        if column not in self.columns:
            raise KeyError(
                f"the sweep has no column `{column}`; {did_you_mean(column, self.columns) or self.columns}"
            )
        return [*self._design.members.T, *self._values.T][self.columns.index(column)]

    def __repr__(self) -> str:
        return f"<Sweep: {len(self._values):,} members of {', '.join(self.columns)}>"


def sweep(
    model: Model,
    vary: Mapping[str, Extent],
    measures: str | Iterable[str],
    *,
    method: str | None = None,
    samples: int | None = None,
    seed: int = 0,
    to: float | None = None,
    executor: Executor | None = None,
) -> Sweep:
    """The result depends on the seed, and not on the executor."""
    wanted = read_measures(model, [measures] if isinstance(measures, str) else measures)
    design = make_design(read_axes(model, vary), method, samples, seed)
    plan = _plan(model, design, wanted, to)
    count, size = len(design.members), _chunk_size(plan, len(design.members))
    values = np.empty((count, len(wanted)))
    failures: dict[int, str] = {}
    remarks: dict[str, Diagnostic] = {}
    starts = range(0, count, size)
    chunks = (Chunk(plan, design.members[start : start + size]) for start in starts)
    progress.announce("sweeping", 0, count)
    for start, found in zip(
        starts, run_chunks(measure_chunk, model, chunks, executor, _CHUNKS_AHEAD), strict=True
    ):
        values[start : start + size] = found.values
        failures |= {start + member: found.failures[member] for member in sorted(found.failures)}
        remarks = found.warnings | remarks
        progress.announce("sweeping", start + len(found.values), count)

    warnings = [replace(each, message=f"in at least one member, {each.message}") for each in remarks.values()]
    if np.isnan(values).all():
        raise error("E463", f"every member failed; {_first_failure(design, failures)}", model.source.name)
    if failures:
        message = f"{len(failures):,} of {count:,} members failed; {_first_failure(design, failures)}"
        hint = "a measure that failed is left empty, and its ranking describes only the other members"
        warnings.append(Diagnostic("W466", message, model.source.name, hint))
    progress.announce("ranking")
    ranking: list[Influence] = []
    # A parameter may be called R0 too, and the language then spells the built-in as a call.
    labels = [f"{each}()" if str(each) in plan.names else str(each) for each in wanted]
    for measure, column in zip(labels, values.T, strict=True):
        try:
            ranking += rank(design, measure, column, seed)
        except NotRanked as reason:
            warnings.append(Diagnostic("W467", f"{measure} has no ranking: {reason}", model.source.name))
    return Sweep((*plan.names, *labels), tuple(ranking), failures, tuple(warnings), design, values)


def _plan(model: Model, design: Design, measures: Sequence[Measure], to: float | None) -> Plan:
    start, end = output_times(model, None if to is None else float(to))[[0, -1]]
    if start == end:
        raise error("E462", f"the run must end after it starts, at {start:g}", model.source.name)
    names = tuple(axis.name for axis in design.axes)
    needs_runs = any(each.subject for each in measures)
    fast = needs_runs and len(design.members) > _FEW_MEMBERS and extras.installed("numba")
    stops = np.array([start, end])
    if fast and any(each.kind.startswith("peak") for each in measures):
        with suppress(SeircError), diagnosed(model):
            inputs = Inputs(model, names).of(design.members[len(design.members) // 2])
            stops = load_simulator(model, threshold=False).simulate(stops, **inputs).stops
    shares = np.geomspace(1e-6, 0.5, 12) if len(stops) * 12 <= _MOST_LOOKOUTS else np.array([0.5])
    lookouts = (stops[:-1, np.newaxis] + np.diff(stops)[:, np.newaxis] * shares).ravel()[:_MOST_LOOKOUTS]
    is_driven = model.events or any(reach(model, flow.rate).time for flow in model.flows)
    times = np.linspace(start, end, _ROWS_WITH_SWITCHES if is_driven else _ROWS)
    return Plan(names, tuple(measures), times, lookouts, fast)


def _chunk_size(plan: Plan, count: int) -> int:
    runs = [each for each in plan.measures if each.subject]
    if runs and not plan.fast:
        return _SLOW_CHUNK
    width = (len(plan.times) + len(plan.lookouts)) * max(len(runs), 1)
    return max(min(max(count // _CHUNKS, _SMALLEST_FAST_CHUNK), _CHUNK_VALUES // width), 1)


def _first_failure(design: Design, failures: dict[int, str]) -> str:
    member, reason = next(iter(failures.items()))
    pairs = zip(design.axes, design.members[member], strict=True)
    return f"at {', '.join(f'{axis.name} = {value:.6g}' for axis, value in pairs)}: {reason}"
