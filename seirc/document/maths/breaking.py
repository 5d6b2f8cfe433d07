"""Breaking a formula into lines, at the loosest operator that leaves a line reasonably full."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from seirc.document.maths.boxes import Box, Fenced, Operator, Row, Scripts, width
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.document.symbols import Chain

_RELUCTANCE = {"relation": 0, "comma": 1, "binary": 2, "slash": 3, "times": 4}
_INSIDE_BRACKETS = 5
_LEAST_FILL = 0.3
_MARGIN = 1.5  # ems, for the indent and the sign that begin a continued line


def _opened(row: Row, room: float, depth: int = 0) -> Iterator[tuple[Box, int]]:
    """Each box with its depth, once the brackets around anything too wide are boxes of their own."""
    for box in row:
        fenced = box.base if isinstance(box, Scripts) else box
        if not isinstance(fenced, Fenced) or box.width <= room:
            yield box, depth
            continue
        close = Operator(fenced.brackets[1], "close")
        yield Operator(fenced.brackets[0], "open"), depth
        yield from _opened(fenced.body, room, depth + 1)
        yield replace(box, base=close) if isinstance(box, Scripts) else close, depth


def _cost(place: tuple[int, float, int], room: float) -> tuple[bool, int, int]:
    """Of a break. Between the terms of a sum, a short line is no fault."""
    position, before, reluctance = place
    return before < _LEAST_FILL * room and reluctance != _RELUCTANCE["binary"], reluctance, -position


def break_lines(row: Row, room: float, *, mark_products: bool = True) -> list[Row]:
    """Lines of at most `room` ems, except where a single box is wider.

    A line that begins in the middle of a product gets a multiplication sign, unless the lines are
    only offered to a renderer that may well run them together again.
    """
    if width(row) <= room:
        return [row]
    room -= _MARGIN
    lines: list[list[Box]] = []
    line: list[Box] = []
    breaks: list[tuple[int, float, int]] = []  # position in the line, width before it, reluctance
    used, within_term = 0.0, False
    for box, depth in _opened(row, room - _MARGIN):
        role = box.role if isinstance(box, Operator) else ""
        if within_term and role == "binary" and depth == 0:  # the tail of a term would seem to begin the next
            lines.append(line)
            line, breaks, used, within_term = [], [], 0.0, False
        if line and role in _RELUCTANCE:
            breaks.append((len(line) + (role == "comma"), used, _RELUCTANCE[role] + _INSIDE_BRACKETS * depth))
        line.append(box)
        used += box.width
        while used > room and (usable := [each for each in breaks if 0 < each[0] < len(line)]):
            cut, _, reluctance = min(usable, key=lambda each: _cost(each, room))
            within_term = mark_products and reluctance > _RELUCTANCE["binary"]
            lines.append(line[:cut])
            line, removed = line[cut:], width(tuple(line[:cut]))
            breaks = [(at - cut, before - removed, cost) for at, before, cost in breaks if at > cut]
            used -= removed
    lines.append(line)
    for line in lines[1:]:
        if mark_products and isinstance(line[0], Operator) and line[0].role == "times":
            line[0] = Operator("×", "binary")
    return [tuple(line) for line in lines]


@dataclass(frozen=True)
class Aligned:
    """An equation, split at its first relation. `left` is empty where it is too wide to align on."""

    left: Row
    right: Row


def align(rows: tuple[Chain, ...], notation: Notation, room: float) -> tuple[list[Aligned], float]:
    """The equations of one display, and the room that is left for their right-hand sides."""
    lefts = [Typesetter(notation, room).row(row.terms[0]) for row in rows]
    lefts = [left if width(left) <= room / 3 else () for left in lefts]
    room -= max(map(width, lefts))
    typesetter = Typesetter(notation, room - 2 * _MARGIN)
    pairs = zip(lefts, rows, strict=True)
    return [Aligned(left, typesetter.row(row)[len(left) :]) for left, row in pairs], room
