"""The choices that a fit offers. Apart from the rest, so that `seirc fit --help` imports no NumPy."""

import math
from collections.abc import Mapping

from seirc.diagnostics import error
from seirc.files.tables.sheet import Choices

STARTS = 6
CHOICES = {
    "likelihood": ("normal", "poisson", "negbin"),
    "repeats": ("sum", "mean", "first", "last"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
}


def check_settings(
    observe: Mapping[str, str], likelihood: str | None, choices: Choices, interval: float | None, starts: int
) -> None:
    given = vars(choices) | {"likelihood": likelihood}
    for name, allowed in CHOICES.items():
        if given[name] not in (None, *allowed):
            raise error("E604", f"`{name}` is {given[name]!r}, and must be one of {', '.join(allowed)}")
    if not observe:
        raise error("E604", "`observe` must name at least one column")
    if interval is not None and not 0 < interval < math.inf:
        raise error("E604", f"`interval` is {interval:g}, and must be above 0")
    if not 1 <= starts <= 1000:
        raise error("E604", f"`starts` is {starts}, and must be from 1 to 1000")
