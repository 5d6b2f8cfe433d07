"""Cells to dates, with the order of day and month settled by evidence."""

import calendar
import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from seirc.diagnostics import error
from seirc.files.tables.sheet import Row, Sheet, quoted

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_PLAIN_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_CLOCK = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([-+])(\d\d):?(\d\d)?)?$"
)
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LONGEST = 60


class Moment(NamedTuple):
    """A date and time as written. A week or a month is its first day, with `days` above 1."""

    local: datetime
    offset: timedelta = timedelta()
    days: int = 1


def readings(text: str) -> dict[str, Moment]:
    """What a cell means under each order of day, month and year. A clear date is the same under all."""
    if len(text) > _LONGEST:
        return {}
    if plain := _PLAIN_ISO.fullmatch(text):  # the commonest form, and quicker this way
        return _clear(_day(*plain.groups()))
    text = unicodedata.normalize("NFD", " ".join(text.lower().split()))
    text = re.sub("[\u0300-\u036f]", "", text)
    clock = _CLOCK.search(text)
    try:
        time, offset = _time_of_day(clock) if clock else (timedelta(), timedelta())
        days = _days(text[: clock.start()] if clock else text)
        return {order: Moment(day.local + time, offset, day.days) for order, day in days.items()}
    except ValueError:
        return {}


def _time_of_day(clock: re.Match[str]) -> tuple[timedelta, timedelta]:
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    if hour > (12 if clock[5] else 24) or minute > 59 or second > 60:
        raise ValueError(clock[0])
    if clock[5]:
        hour = hour % 12 + 12 * (clock[5] == "p")
    fraction = float((clock[4] or "0").replace(",", "."))
    offset = timedelta(hours=int(clock[7] or 0), minutes=int(clock[8] or 0))
    return timedelta(hours=hour, minutes=minute, seconds=second + fraction), -offset if clock[
        6
    ] == "-" else offset


def _days(text: str) -> dict[str, Moment]:
    if found := re.fullmatch(r"(\d{4})(?:[-/.] ?|\u5e74)(\d\d?)(?:[-/.] ?|\u6708)(\d\d?)[.\u65e5]?", text):
        return _clear(_day(*found.groups()))
    if found := re.fullmatch(r"(1[6-9]\d\d|20\d\d)(\d\d)(\d\d)", text):
        return _clear(_day(*found.groups()))
    if found := re.fullmatch(r"([12]\d{3})[- ]?w(\d\d?)", text):
        return _clear(Moment(datetime.fromisocalendar(int(found[1]), int(found[2]), 1), days=7))
    if found := re.fullmatch(r"(\d{4})[-/](\d\d)", text):
        return _clear(_whole_month(*found.groups()))
    text = _FILLER.sub(" ", text).strip(" ,.")
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        first, _, second, last = found.groups()
        orders = {"dmy": (last, second, first), "mdy": (last, first, second)}
        if len(first) == len(last):
            orders["ymd"] = (first, second, last)
        return {order: day for order, parts in orders.items() if (day := _day(*parts))}
    return _clear(_spelt_out(text))


def _spelt_out(text: str) -> Moment | None:
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or re.search(r"[^\w ,./'-]", text) or not (month := _month_number(words[0])):
        return None
    match [len(number) for number in numbers]:
        case [4]:
            return _whole_month(numbers[0], month)
        case [4, 1 | 2]:
            return _day(numbers[0], month, numbers[1])
        case [1 | 2, 2 | 4]:
            return _day(numbers[1], month, numbers[0])
    return None


@lru_cache(maxsize=256)
def _month_number(word: str) -> str:
    months = [
        number
        for number, names in enumerate(_MONTHS, start=1)
        if any(name.startswith(word) for name in names.split())
    ]
    return str(months[0]) if len(months) == 1 and len(word) >= 3 else ""


def _day(year: str, month: str, day: str) -> Moment | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        moment = Moment(datetime(century + int(year), int(month), int(day)))
    except ValueError:
        return None
    return moment if 1000 <= moment.local.year < 3000 else None


def _whole_month(year: str, month: str) -> Moment | None:
    first = _day(year, month, "1")
    return first and first._replace(days=calendar.monthrange(int(year), int(month))[1])


def _clear(moment: Moment | None) -> dict[str, Moment]:
    return dict.fromkeys(_ORDER_NAMES, moment) if moment else {}


def read_dates(sheet: Sheet, rows: Sequence[Row], column: int) -> list[Moment]:
    """The date in each row. One order of day and month must serve them all."""
    chosen = sheet.choices.date_order
    orders = [chosen] if chosen else list(_ORDER_NAMES)
    meanings = []
    for row in rows:
        meanings.append(readings(row.cell(column)))
        remaining = [order for order in orders if order in meanings[-1]]
        if not remaining:
            message = f"{quoted(row.cell(column))} is not a date"
            if meanings[-1]:
                reason = "--date-order says" if chosen else "the rows above have it"
                message += f" with the {_ORDER_NAMES[orders[0]]}, as {reason}"
            hint = "write it with its year, as in 2020-03-25, or as a week, 2020-W13"
            raise error("E520", message, sheet.place(row, column), hint)
        orders = remaining
    dates = {order: [meaning[order] for meaning in meanings] for order in orders}
    order, *rivals = _plausible(dates, dotted=all(re.match(r"\d+\.", row.cell(column)) for row in rows))
    for rival in rivals:
        for row, one, other in zip(rows, dates[order], dates[rival], strict=True):
            if one != other:
                both = " or ".join(f"{each.local.day} {each.local:%B %Y}" for each in (one, other))
                hint = sheet.choices.hint(
                    f"use --date-order {order} or --date-order {rival}",
                    f"write the dates with the year first and in full, as in {one.local:%Y-%m-%d}",
                )
                raise error(
                    "E521", f"{quoted(row.cell(column))} could be {both}", sheet.place(row, column), hint
                )
    _check_century(sheet, rows, column, dates[order])
    return dates[order]


def _plausible(dates: dict[str, list[Moment]], dotted: bool) -> list[str]:
    """Dotted dates have the day before the month. `20/01/22` has the year first only if that is tidier."""
    spans = {order: max(moments).local - min(moments).local for order, moments in dates.items()}
    orders = [order for order in dates if not (order == "mdy" and dotted and "dmy" in dates)]
    return [order for order in orders if order != "ymd" or all(spans[order] < spans[o] for o in orders[:-1])]


def _check_century(sheet: Sheet, rows: Sequence[Row], column: int, moments: list[Moment]) -> None:
    last = max(range(len(rows)), key=moments.__getitem__)
    year, text = moments[last].local.year, rows[last].cell(column)
    if str(year) not in text and year - min(moments).local.year > 75:
        message = f"{quoted(text)} could be in {year} or {year - 100}"
        raise error("E521", message, sheet.place(rows[last], column), "write the years with four digits")
