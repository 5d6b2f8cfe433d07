"""Where the model's start lies in the table, and which rows are fitted."""

from bisect import bisect_left, bisect_right
from pathlib import Path

from seirc.diagnostics import error
from seirc.files.tables.series import first_date
from seirc.files.tables.sheet import quoted
from seirc.files.tables.timeline import Timeline
from seirc.model.expressions import Series, walk
from seirc.model.ir import Model
from seirc.model.values import run_expressions
from seirc.study.fitting.clock import Clock, When, read_time
from seirc.study.fitting.observations import Reading, Remarks, usual_step


def align(
    model: Model,
    timeline: Timeline,
    remarks: Remarks,
    *,
    start: When | None,
    since: When | None,
    until: When | None,
    interval: float | None,
    has_counts: bool,
) -> Reading:
    times, scale = timeline.times, timeline.per_model_unit(model.time_unit)
    first = 0 if since is None else bisect_left(times, read_time(timeline, since, "--from"))
    end = len(times) if until is None else bisect_right(times, read_time(timeline, until, "--to"))
    first = next((at for at in range(first, end) if _has_value(timeline, at)), end)
    if first >= end:
        raise error("E611", "no row has a value to fit", timeline.place(0), "check --from and --to")
    series = _dated_series(model) if timeline.dated else {}
    if start is not None:
        origin, reason = read_time(timeline, start, "--start"), ""
    elif not timeline.dated:
        origin, reason = float(model.start) * scale, ""
    elif series:
        origin, reason = next(iter(series.values())), f"the first date of {next(iter(series))}"
    elif has_counts:
        origin, reason = (
            times[first] - _first_step(times, first, interval, scale),
            "where the first count begins",
        )
    else:
        origin, reason = times[first], "the first date with data"
    clock = Clock(origin, scale, float(model.start), timeline.dated)
    if start is None and not timeline.dated and clock.model_time(times[first]) > model.end:
        message = (
            f"the data begin at {clock.text(times[first])}, after the model ends at {float(model.end):g}"
        )
        hint = f"say which of these times is the model's start, as in --start {clock.text(times[first])}"
        raise error("E610", message, timeline.place(first), hint)
    _state_choices(model, timeline, clock, reason, remarks)
    for file, day in series.items():
        if day != origin:
            message = f"{file} begins on {clock.text(day)}, but is shifted to the start, {clock.text(origin)}"
            remarks.warn(
                "W617", message, model.source.name, "make the series begin on the day that the model starts"
            )
    begun = max(first, bisect_left(times, origin))
    if begun >= end:
        message = f"all the data lie before the model's start, {clock.text(origin)}"
        raise error("E611", message, timeline.place(first), "give an earlier --start")
    if begun > first:
        message = f"the rows before the model's start, {clock.text(origin)}, are left out ({begun - first})"
        remarks.warn(
            "W612", message, timeline.place(first), "give an earlier --start, or choose the rows with --from"
        )
    return Reading(timeline, clock, range(begun, end), interval, remarks)


def _has_value(timeline: Timeline, position: int) -> bool:
    return any(values[position] is not None for values in timeline.values.values())


def _first_step(times: list[float], first: int, interval: float | None, scale: float) -> float:
    if interval:
        return interval * scale
    if first:
        return times[first] - times[first - 1]
    return usual_step(times) or (times[1] - times[0] if len(times) > 1 else scale)


def _dated_series(model: Model) -> dict[str, float]:
    """The first date of each `series` that has dates, since the model takes that for its start."""
    roots = [*run_expressions(model), *(each.value for each in model.lets if each.value)]
    used = {part.file: part.column for root in roots for part in walk(root) if isinstance(part, Series)}
    folder = Path(model.source.name).parent
    dates = {
        file: first_date(folder / file.replace("\\", "/"), column, model.time_unit)
        for file, column in used.items()
    }
    return {file: day for file, day in dates.items() if day is not None}


def _state_choices(model: Model, timeline: Timeline, clock: Clock, reason: str, remarks: Remarks) -> None:
    note = f"Times are from the column {quoted(timeline.time_name)}"
    if clock.scale != 1:
        note += f", converted to the model's unit ({model.time_unit})"
    cells = (row.cell(timeline.time_column) for row in timeline.rows)
    has_hours = any(":" in cell and "00:00:00" not in cell for cell in cells)
    remarks.notes.append(note + (", without the time of day." if timeline.daily and has_hours else "."))
    if timeline.dated or clock.origin != clock.start * clock.scale:
        because = f", {reason}; --start changes that" if reason else ""
        remarks.notes.append(
            f"The model starts (t = {clock.start:g}) at {clock.text(clock.origin)}{because}."
        )
    if timeline.dated and not model.time_unit:
        message = "the model has no time unit, so the dates are counted in days"
        remarks.warn("W618", message, model.source.name, "state the unit, as in `time 0..100 day`")
