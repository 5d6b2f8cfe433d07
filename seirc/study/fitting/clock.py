"""From the times or dates of a table to the model's time."""

from dataclasses import dataclass
from datetime import date, timedelta

from seirc.diagnostics import error
from seirc.files.tables.dates import readings
from seirc.files.tables.sheet import quoted
from seirc.files.tables.timeline import EPOCH, Timeline, day_number

When = str | float | date


@dataclass(frozen=True)
class Clock:
    """The table's time `origin` is the model's time `start`; `scale` of its units make the model's."""

    origin: float
    scale: float
    start: float
    dated: bool

    def model_time(self, time: float) -> float:
        if not self.dated and self.origin == self.start and self.scale == 1:
            return time  # to the last bit, since it may be the time of an event
        return self.start + (time - self.origin) / self.scale

    def table_time(self, time: float) -> float:
        return self.origin + (time - self.start) * self.scale

    def text(self, time: float) -> str:
        """A time of the table, as a user would write it."""
        if not self.dated:
            return f"{time:.10g}"
        moment = EPOCH + timedelta(minutes=round(time * 1440))
        return f"{moment:%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def read_time(timeline: Timeline, when: When, option: str) -> float:
    """The value of `--start`, `--from` or `--to`, on the table's own scale."""
    text = str(when).strip()
    if not timeline.dated:
        try:
            if abs(number := float(text)) < 1e300:
                return number
        except ValueError:
            pass
        message = (
            f"{option} is {quoted(text)}, but the column {quoted(timeline.time_name)} holds plain numbers"
        )
        raise error(
            "E610", message, timeline.place(0), "give a number, or name a column of dates with --time"
        )
    meanings = readings(text)
    order = timeline.table.sheet.choices.date_order or ("dmy" if "." in text[:3] else "")
    moments = {meanings[order]} if order in meanings else set(meanings.values())
    if len(moments) != 1:
        cause = "could have the day or the month first" if moments else "is not a date"
        message = f"the column {quoted(timeline.time_name)} holds dates, and {option} {quoted(text)} {cause}"
        raise error("E610", message, timeline.place(0), "write it as in 2020-03-25")
    (moment,) = moments
    if timeline.daily:
        return day_number(moment.local) // 1 + (moment.days - 1) * (option == "--to")
    return day_number(moment.local - moment.offset)
