"""Cells to numbers, with the decimal mark settled by evidence."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from seirc import limits
from seirc.diagnostics import error
from seirc.files.tables.sheet import Row, Sheet, StoredNumber, quoted

Cell = tuple[Row, int]

_MISSING = frozenset(
    (
        "",
        "-",
        "--",
        "\u2014",
        ".",
        "..",
        "...",
        "\u2026",
        "?",
        ":",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nan",
    )
    + ("null", "none", "nd", "n.d.", "missing")
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    indian = (
        rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}" if group == "," else grouped.replace("group", "same")
    )
    digits = rf"(?:\d+|{grouped}|{indian})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def is_missing(text: str) -> bool:
    return text.casefold() in _MISSING


def is_number(text: str) -> bool:
    return bool(_PATTERNS["point"].fullmatch(text) or _PATTERNS["comma"].fullmatch(text))


def read_numbers(sheet: Sheet, cells: Sequence[Cell]) -> list[Decimal | None]:
    """The value of each cell, or None for a gap. The cells share one decimal mark."""
    mark = sheet.choices.decimal or _find_mark(sheet, cells)
    return [_value(sheet, cell, mark) for cell in cells]


def _value(sheet: Sheet, cell: Cell, mark: str) -> Decimal | None:
    text = cell[0].cell(cell[1])
    if isinstance(text, StoredNumber):
        mark = "point"
    if not _PATTERNS[mark].fullmatch(text):
        if is_missing(text):
            return None
        cause = f" with a decimal {mark}" if is_number(text) else ""
        hint = "write a plain number, with no unit, % sign or note"
        raise error("E510", f"{quoted(text)} is not a number{cause}", sheet.place(*cell), hint)
    exponent = text.lower().partition("e")[2].lstrip("+-0")
    if len(text) <= limits.NUMBER_DIGITS and int(exponent or 0) <= limits.LARGEST_EXPONENT:
        value = Decimal(text.translate(_TO_PLAIN[mark]))
        if abs(float(value)) <= limits.LARGEST_NUMBER:
            return value
    message = (
        f"{quoted(text)} is past the limits on numbers: {limits.NUMBER_DIGITS} digits, "
        f"a size of {limits.LARGEST_NUMBER:g} and an exponent of {limits.LARGEST_EXPONENT}"
    )
    raise error("E502", message, sheet.place(*cell))


def _witnesses(cells: Iterable[Cell]) -> dict[str, Cell]:
    """The first cell that needs a decimal point, the first that needs a comma, and the first of `either`."""
    found: dict[str, Cell] = {}
    for row, column in cells:
        text = row.cell(column)
        if ("." in text or "," in text) and not isinstance(text, StoredNumber):
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if marks:
                found.setdefault(marks[0] if len(marks) == 1 else "either", (row, column))
    return found


def _find_mark(sheet: Sheet, cells: Sequence[Cell]) -> str:
    found = _witnesses(cells)
    doubtful = found.pop("either", None)
    if len(found) == 2:
        (first, first_column), (row, column) = found.values()
        message = (
            f"{quoted(row.cell(column))} and {quoted(first.cell(first_column))} in row {first.number} "
            "have different decimal marks"
        )
        raise error("E511", message, sheet.place(row, column), "write every number with the same mark")
    if found or not doubtful:
        return next(iter(found), "point")
    texts = [row.cell(column) for row, column in cells]
    if sheet.separator in (",", " ") and _are_plain_decimals(texts):
        return "point"
    rows = {row.number: row for row, _ in cells}.values()
    beside = _witnesses((row, column) for row in rows for column in range(len(row.cells))).keys() - {"either"}
    text = doubtful[0].cell(doubtful[1])
    # A decimal point in another column proves little about `1.234`, which may still be a count.
    if (
        beside == {"comma"}
        and sheet.separator != ","
        or beside == {"point"}
        and not _outgrows_thousand(texts)
    ):
        return beside.pop()
    whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
    as_whole, as_fraction = ("point", "comma") if "," in text else ("comma", "point")
    hint = sheet.choices.hint(
        f"use --decimal {as_whole} for {whole}, or --decimal {as_fraction} for {fraction}",
        f"write the numbers without thousands marks ({whole}), or give this one a fourth decimal ({text}0)",
    )
    raise error("E511", f"{quoted(text)} could be {whole} or {fraction}", sheet.place(*doubtful), hint)


def _are_plain_decimals(texts: Sequence[str]) -> bool:
    return not any("," in text for text in texts) and not _outgrows_thousand(texts)


def _outgrows_thousand(texts: Sequence[str]) -> bool:
    """Whether the cells look like `870, 960, 1.040`: counts that gain a mark on passing 999."""
    whole = [int(text) for text in texts if len(text) <= 3 and text.isascii() and text.isdigit()]
    pointed = [float(text) for text in texts if re.fullmatch(r"\d{1,3}\.\d{3}", text, re.ASCII)]
    return len(whole) > 1 and bool(pointed) and max(whole) >= max(100, 10 * min(pointed))
