"""What was observed, and at which of the model's times or over which intervals."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seirc.diagnostics import Diagnostic, did_you_mean, error
from seirc.files.tables.sheet import quoted
from seirc.files.tables.timeline import Timeline
from seirc.model.ir import Model
from seirc.study.fitting.clock import Clock
from seirc.study.trajectory import column_kinds

Array = NDArray[np.float64]
Kind = Literal["level", "count", "change"]

_MOST_FALLS_SHOWN = 30


@dataclass(frozen=True, eq=False)
class Observed:
    """One column. A level is seen at its time; a flow's count, or a level's change, runs from `begins`."""

    column: str
    name: str
    kind: Kind
    begins: Array
    times: Array
    values: Array
    positions: list[int]  # in the timeline


@dataclass
class Remarks:
    """`notes` state the choices that were made; `warnings` say what deserves a second look."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)

    def warn(self, code: str, message: str, place: str | None = None, hint: str = "") -> None:
        self.warnings.append(Diagnostic(code, message, place, hint))


def is_flow(model: Model, column: str, name: str) -> bool:
    """Whether `name`, which must be something that can be observed, is a flow."""
    kinds = {
        each: kind for each, kind in column_kinds(model).items() if kind in ("compartment", "let", "flow")
    }
    if name in kinds:
        return kinds[name] == "flow"
    hint = did_you_mean(name, kinds)
    if not hint and column in kinds:
        hint = f"the column comes first: if it is {quoted(name)}, write --observe {name}={column}"
    hint = hint or "write --observe COLUMN=NAME; for a sum or a formula, declare a `let` and observe that"
    raise error("E601", f"the model has no compartment, let or flow {quoted(name)}", model.source.name, hint)


def usual_step(times: list[float]) -> float | None:
    """The spacing of most rows, or None if there is no such thing. Months count as even."""
    gaps = np.diff(times)
    if not len(gaps):
        return None
    middle = float(np.sort(gaps)[(len(gaps) - 1) // 2])
    return middle if np.mean(abs(gaps - middle) <= 0.11 * middle) >= 2 / 3 else None


@dataclass(frozen=True)
class Reading:
    """Turns the columns of one table into observations. `window` holds the positions of the rows to fit."""

    timeline: Timeline
    clock: Clock
    window: range
    interval: float | None  # that each count covers, in the model's unit
    remarks: Remarks

    def observed(self, column: str, name: str, flow: bool, cumulative: bool) -> Observed:
        values = self.timeline.values[column]
        times = [self.clock.model_time(time) for time in self.timeline.times]
        present = {at: value for at, value in enumerate(values) if value is not None}
        if cumulative:
            points = self._differences(column, present, times)
        elif flow:
            points = self._counts(column, present, times)
        else:
            points = {at: (times[at], value) for at, value in present.items()}
        # Rounding can put the first interval a hair before the start.
        earliest = self.clock.start - 1e-9 * (times[-1] - self.clock.start)
        kept = [at for at, (begin, _) in points.items() if at in self.window and begin >= earliest]
        if not kept:
            message = f"the column {quoted(column)} has no values to fit"
            raise error(
                "E611", message, self.timeline.place(self.window[0], column), "check --start, --from and --to"
            )
        if gaps := sum(values[at] is None for at in self.window):
            self.remarks.notes.append(f"`{column}` has no value in {gaps} of the {len(self.window)} rows.")
        return Observed(
            column,
            name,
            "count" if flow else "change" if cumulative else "level",
            np.array([max(points[at][0], self.clock.start) for at in kept]),
            np.array([times[at] for at in kept]),
            np.array([points[at][1] for at in kept]),
            kept,
        )

    def _counts(
        self, column: str, present: dict[int, float], times: list[float]
    ) -> dict[int, tuple[float, float]]:
        """Each count covers the time since the row before, even if that row's cell is empty."""
        start, first = self.clock.start, self.window[0]
        if self.interval:
            begins = [time - self.interval for time in times]
        else:
            begins = [self._first_begin(times), *times[:-1]]
            self._check_absent_rows(column, times)
        if begins[first] < start < times[first]:
            begins[first] = start  # the model counts nothing before it starts
        self._check_not_cumulative(column, [value for at, value in present.items() if at in self.window])
        if times[first] == start and present.get(first):
            message = "this count is left out: it covers time before the model starts"
            self.remarks.warn("W612", message, self.timeline.place(first, column), "give an earlier --start")
        elif first in present and times[first] > start:
            since, until = (self.clock.text(self.clock.table_time(each[first])) for each in (begins, times))
            self.remarks.notes.append(
                f"The first count of `{column}` covers the time from {since} to {until}."
            )
        return {at: (begins[at], value) for at, value in present.items() if times[at] > start}

    def _first_begin(self, times: list[float]) -> float:
        """One step back in evenly spaced rows; in uneven ones the model's start, unless that is far off."""
        if step := usual_step(times):
            return times[0] - step
        gaps = np.diff(times)
        if not len(gaps) or times[0] - self.clock.start <= 2 * gaps.max():
            return min(self.clock.start, times[0])
        return times[0] - float(gaps[0])

    def _check_absent_rows(self, column: str, times: list[float]) -> None:
        step = usual_step(times)
        long = [at for at in self.window[1:] if step and times[at] - times[at - 1] > 1.5 * step]
        if long:
            message = (
                f"rows seem to be absent before this one ({len(long)} such places), "
                "so its count is taken to cover all the time since the row before"
            )
            hint = f"if every count covers one step only, use --interval {step:.6g}"
            self.remarks.warn("W613", message, self.timeline.place(long[0], column), hint)

    def _check_not_cumulative(self, column: str, values: list[float]) -> None:
        rises = np.diff(values)
        if len(rises) >= 8 and rises.min() >= 0 and rises[-2:].max() < rises.max() / 2:
            message = f"{quoted(column)} never falls and levels off, as a running total does"
            hint = "if it is one, use --cumulative"
            self.remarks.warn("W614", message, self.timeline.place(self.window[0], column), hint)

    def _differences(
        self, column: str, present: dict[int, float], times: list[float]
    ) -> dict[int, tuple[float, float]]:
        """Falls are reported throughout the file: they tell of revisions, which may reach the rows in use."""
        steps = list(zip(present, list(present)[1:], strict=False))
        falls = [(before, at) for before, at in steps if present[at] < present[before]]
        if len(falls) > max(3, len(steps) / 4):
            message = f"{quoted(column)} is no running total: it falls in {len(falls)} of {len(present)} rows"
            hint = "leave out --cumulative, or name the columns that are totals with --cumulative-column"
            raise error("E615", message, self.timeline.place(falls[0][1], column), hint)
        for before, at in falls[:_MOST_FALLS_SHOWN]:
            message = (
                f"the running total {quoted(column)} falls from {present[before]:.10g} to {present[at]:.10g} "
                f"in row {self.timeline.rows[at].number} ({self.clock.text(self.timeline.times[at])}); "
                + ("that interval is left out" if at in self.window else "the row is outside the fit")
            )
            self.remarks.warn("W616", message, self.timeline.place(at, column))
        if rest := [str(self.timeline.rows[at].number) for _, at in falls[_MOST_FALLS_SHOWN:]]:
            self.remarks.warn(
                "W616", f"it also falls in rows {', '.join(rest)}", self.timeline.table.sheet.name
            )
        self.remarks.notes.append(f"`{column}` is a running total: its rise from row to row is fitted.")
        rises = {at: (times[before], present[at] - present[before]) for before, at in steps}
        return {at: point for at, point in rises.items() if point[1] >= 0}
