"""Columns of values against time, in order and with one row for each time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby, pairwise
from pathlib import Path

from seirc.diagnostics import Diagnostic, error
from seirc.files.tables.dates import Moment, read_dates, readings
from seirc.files.tables.header import Table, find_table
from seirc.files.tables.numbers import is_missing, is_number, read_numbers
from seirc.files.tables.opening import Columns, open_sheet
from seirc.files.tables.sheet import Choices, Row, listed, name_key, quoted
from seirc.files.tables.units import days_in, unit_in_header

EPOCH = datetime(1899, 12, 30)  # day 0 of spreadsheets
_UNIX_EPOCH = 25569
_DATE_NAME = re.compile(r"dat[ae]|datum|fecha|stamp")
_TIME_NAME = re.compile(r"time|temps|tiempo|tempo|zeit|tijd|^(tag|jour|dia|giorno|woche|semaine|semana)$")


@dataclass(frozen=True)
class Timeline:
    """`times` rise strictly. They are days from `EPOCH` if `dated`, and otherwise as the column has them."""

    table: Table
    time_column: int
    dated: bool
    times: list[float]
    rows: list[Row]
    values: dict[str, list[float | None]]  # by the name asked for; None is a gap
    daily: bool  # the times are whole days, whatever hours the cells give
    warnings: list[Diagnostic]

    @property
    def time_name(self) -> str:
        return self.table.header.cell(self.time_column)

    def place(self, position: int, name: str | None = None) -> str:
        column = self.time_column if name is None else self.table.column(name)
        return self.table.sheet.place(self.rows[position], column)

    def per_model_unit(self, unit: str) -> float:
        """How much `times` grow in one unit of the model's time. A model without a unit counts in days."""
        model = days_in(unit)
        if self.dated and unit and model is None:
            hint = "use hour, day, week, month or year in the model's `time` line, or give times as numbers"
            raise error("E523", f"dates cannot be converted to the unit {quoted(unit)}", self.place(0), hint)
        column = days_in("day" if self.dated else unit_in_header(self.time_name) or "")
        return float(model / column) if model and column else 1.0


def day_number(moment: datetime) -> float:
    return (moment - EPOCH) / timedelta(days=1)


def read_timeline(
    source: Path | Columns,
    names: Sequence[str],
    choices: Choices,
    *,
    time: str | None = None,
    where: Mapping[str, str] | None = None,
    unit: str = "",
    period_ends: bool = False,
) -> Timeline:
    """The columns `names`, in the rows that match `where`.

    A week or a month stands for its first day, or with `period_ends` for its last.
    """
    where = where or {}
    headers = [*names, *where, *([time] if time else [])]
    sheet = open_sheet(source, [*headers, *where.values()], choices)
    table = _matching(find_table(sheet, headers), where)
    columns = {name: table.column(name) for name in names}
    time_column = table.column(time) if time else _find_time_column(table, list(columns.values()))
    rows, warnings = _data_rows(table, time_column, list(columns.values()))
    moments = _moments(table, rows, time_column)
    daily = False
    if moments is None:
        times = [float(value or 0) for value in read_numbers(sheet, [(row, time_column) for row in rows])]
    else:
        daily = (days_in(unit) or 1) >= 1 and _are_daily_reports(moments)
        times = [
            (day_number(each.local) // 1 if daily else day_number(each.local - each.offset))
            + period_ends * (each.days - 1)
            for each in moments
        ]
    values = {name: read_numbers(sheet, [(row, column) for row in rows]) for name, column in columns.items()}
    order = sorted(range(len(rows)), key=times.__getitem__)
    groups = [list(group) for _, group in groupby(order, key=times.__getitem__)]
    if not choices.repeats:
        _refuse_repeats(table, time_column, [[rows[each] for each in group] for group in groups])
    return Timeline(
        table,
        time_column,
        moments is not None,
        [times[group[0]] for group in groups],
        [rows[group[0]] for group in groups],
        {
            name: [_merged([column[each] for each in group], choices.repeats) for group in groups]
            for name, column in values.items()
        },
        daily,
        warnings,
    )


def _matching(table: Table, where: Mapping[str, str]) -> Table:
    for name, wanted in where.items():
        column = table.column(name)
        cells = [row.cell(column) for row in table.rows]
        # Not `positions_of`: one exact spelling must not drop the rows that were typed in another case.
        spellings = {cell for cell in set(cells) if name_key(cell) == name_key(wanted)}
        kept = [position for position, cell in enumerate(cells) if cell in spellings]
        if not kept:
            known = [cell for cell in dict.fromkeys(cells) if cell]
            hint = table.sheet.encoding_hint if not wanted.isascii() else ""
            message = f"no row has {quoted(wanted)} in the column {quoted(name)}"
            place = table.sheet.place(table.header, column)
            raise error("E504", message, place, hint or f"the column holds {listed(known, 10) or 'nothing'}")
        table = replace(table, rows=[table.rows[position] for position in kept])
    return table


def _find_time_column(table: Table, taken: list[int]) -> int:
    """The column called `t` or `time`, or else of dates, or named like a time, or else the first."""

    def rank(column: int) -> int | None:
        name = table.header.cells[column]
        key = name_key(name)
        sample = [row.cell(column) for row in table.rows[:20]]
        dated, numeric = any(map(readings, sample)), any(map(is_number, sample))
        named = bool(_DATE_NAME.search(key))
        tests = (
            key in ("t", "time") and (dated or numeric),
            dated and key == "date",
            dated and (named or not numeric),
            (named or bool(_TIME_NAME.search(key) or unit_in_header(name))) and numeric,
            bool(name) and not any(table.header.cells[:column]),
        )
        return tests.index(True) if any(tests) else None

    candidates = [column for column in range(min(len(table.header.cells), 1000)) if column not in taken]
    ranks = {column: found for column in candidates if (found := rank(column)) is not None}
    best = [column for column in ranks if ranks[column] == min(ranks.values())]
    if len(best) == 1:
        return best[0]
    names = [table.header.cells[column] for column in best]
    message = f"the times could be in any of {listed(names)}" if best else "no column holds times or dates"
    hint = table.sheet.choices.hint("name the column with --time COLUMN", "call the column of times `time`")
    raise error("E522", message, table.sheet.place(table.header), hint)


def _data_rows(table: Table, time_column: int, columns: list[int]) -> tuple[list[Row], list[Diagnostic]]:
    """Leave out rows of units, footnotes and totals. Any other row with a number needs a time."""
    rows, warnings = [], []
    for row in table.rows:
        time = row.cell(time_column)
        if is_number(time) or readings(time):
            rows.append(row)
        elif any(row.cell(column).lstrip("+-.,")[:1].isdigit() for column in columns):
            place = table.sheet.place(row, time_column)
            if row.is_total and not time[:1].isdigit():
                warnings.append(Diagnostic("W525", "this row of totals is left out", place))
            elif is_missing(time):
                raise error("E520", "this row has a value but no time", place, "give its time, or remove it")
            else:
                hint = "write a number, a date with its year such as 2020-03-25, or a week such as 2020-W13"
                raise error("E520", f"{quoted(time)} is neither a date nor a number", place, hint)
    if not rows:
        raise error("E504", "there are no rows of data below this header", table.sheet.place(table.header))
    return rows, warnings


def _moments(table: Table, rows: list[Row], column: int) -> list[Moment] | None:
    """The dates of the rows, or None if the column holds plain numbers."""
    cells = [row.cell(column) for row in rows]
    if not all(map(is_number, cells)) or all(map(readings, cells)):
        dated = sum(bool(readings(cell)) for cell in cells[:100])
        return read_dates(table.sheet, rows, column) if 2 * dated >= len(cells[:100]) else None
    name = name_key(table.header.cell(column))
    if not _DATE_NAME.search(name):
        return None
    # Dates that lost their format: a spreadsheet's serial days, or Unix seconds or milliseconds.
    numbers = [float(value or 0) for value in read_numbers(table.sheet, [(row, column) for row in rows])]
    for low, high, per_day, origin in (
        (1e4, 8e4, 1, 0),
        (1e8, 4e9, 864e2, _UNIX_EPOCH),
        (1e11, 4e12, 864e5, _UNIX_EPOCH),
    ):
        if low <= min(numbers) and max(numbers) <= high:
            return [Moment(EPOCH + timedelta(days=origin + number / per_day)) for number in numbers]
    return None


def _are_daily_reports(moments: list[Moment]) -> bool:
    """Whether each date has one time of day at most, and those differ by under half a day from row to row."""
    days = sorted({day_number(moment.local) for moment in moments})
    return all(one // 1 != other // 1 and abs(one % 1 - other % 1) < 0.5 for one, other in pairwise(days))


def _refuse_repeats(table: Table, time_column: int, groups: list[list[Row]]) -> None:
    repeated = next((group for group in groups if len(group) > 1), None)
    if repeated is None:
        return
    first, second = repeated[:2]
    option = "combine such rows with --repeats sum, mean, first or last"
    for column, name in enumerate(table.header.cells):
        one, other = first.cell(column), second.cell(column)
        if column != time_column and name and one != other and one[:1].isalpha() and not is_missing(one):
            option = f"keep one group with --where {quoted(f'{name}={one}')}, or {option}"
            break
    message = f"{quoted(second.cell(time_column))} repeats the time of row {first.number}"
    hint = table.sheet.choices.hint(option, "keep one row for each time")
    raise error("E524", message, table.sheet.place(second, time_column), hint)


def _merged(values: list[Decimal | None], repeats: str | None) -> float | None:
    present = [float(value) for value in values if value is not None]
    if not present or repeats == "sum" and len(present) < len(values):
        return None  # a sum with a part missing would pass for a low count
    if repeats in ("sum", "mean"):
        return sum(present) / (len(present) if repeats == "mean" else 1)
    return present[-1 if repeats == "last" else 0]
