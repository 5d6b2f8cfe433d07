"""Units of time, as models and column headers name them."""

import re
from fractions import Fraction

_DAYS = {
    "second": Fraction(1, 86400),
    "minute": Fraction(1, 1440),
    "hour": Fraction(1, 24),
    "day": Fraction(1),
    "week": Fraction(7),
    "fortnight": Fraction(14),
    "month": Fraction(1461, 48),
    "year": Fraction(1461, 4),
}
_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour", "d": "day"}
_SHORT |= {"w": "week", "wk": "week", "mo": "month", "y": "year", "yr": "year"}


def days_in(unit: str) -> Fraction | None:
    """The length of a model's time unit, or None if it has none that is known."""
    word = unit.casefold()
    singular = word.removesuffix("s")
    return _DAYS.get(_SHORT.get(word) or _SHORT.get(singular) or singular)


def unit_in_header(header: str) -> str | None:
    """`week` for `Week`, `time (weeks)` and `week_number`."""
    words = {word.removesuffix("s") for word in re.findall("[a-z]+", header.casefold())}
    units = words & _DAYS.keys()
    return units.pop() if len(units) == 1 else None
