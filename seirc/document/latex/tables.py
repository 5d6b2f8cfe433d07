"""Tables that fit the width of the text and run over pages."""

import math
from dataclasses import replace
from itertools import pairwise
from operator import truediv

from seirc.document.inline import Code, Text
from seirc.document.latex.inline import Writer
from seirc.document.nodes import Table

_ROOM = 45.0  # the width of the text in the ems of a table's smaller type
_BETWEEN = 1.2
_MOST_LINES = 30  # in one cell, since a row cannot run over a page
_KEPT_TOGETHER, _FEWEST = 10, 3  # rows: of a table that never runs over a page, and on a page if it does


def _column_widths(wanted: list[float]) -> list[float]:
    """Narrow columns get what they want; the others share the rest."""
    room = _ROOM - _BETWEEN * (len(wanted) - 1)
    widths = list(wanted)
    for done, column in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[column] = min(wanted[column], room / (len(wanted) - done))
        room -= widths[column]
    return widths


def _clipped(cell: Text, writer: Writer, room: float) -> Text:
    kept: Text = ()
    for part in cell:
        wanted = writer.width((part,))
        if wanted > room:
            text = part if isinstance(part, str) else part.text if isinstance(part, Code) else ""
            start = text[: int(len(text) * room / wanted)]
            return (*kept, Code(start) if isinstance(part, Code) else start, "… (cut short)")
        kept, room = (*kept, part), room - wanted
    return kept


def _wanted(block: Table, writer: Writer, body: list[list[float]]) -> list[float]:
    """Where room is short, a heading of several words takes two lines."""
    heads = [writer.width(cell) + 0.3 for cell in block.header]
    if sum(map(max, heads, *body)) + _BETWEEN * (len(heads) - 1) > _ROOM:
        words = (writer.narrowest(cell) + 0.3 for cell in block.header)
        heads = [max(word, 0.6 * head) for word, head in zip(words, heads, strict=True)]
    return list(map(max, heads, *body))


def _pieces(heights: list[int]) -> list[range]:
    """The runs of rows that stay on one page: all of a short table, or else the first few and the last."""
    count = len(heights)
    if count <= _KEPT_TOGETHER and sum(heights) <= _KEPT_TOGETHER + 2:
        return [range(count)]
    edge = _FEWEST if max(heights) == 1 else 2 if max(heights) <= 4 else 1
    cuts = [0, *range(edge, count - edge + 1), count]
    return [range(start, end) for start, end in pairwise(cuts)]


def table(block: Table, writer: Writer) -> tuple[str, int]:
    """The table, and the lines of it that must fit on the page where it starts."""
    writer = replace(writer, display=block.stacked)
    body = [[writer.width(cell) + 0.3 for cell in row] for row in block.rows]
    widths = _column_widths(_wanted(block, writer, body))
    kinds = (f"{side.upper()}{{{width:.1f}em}}" for side, width in zip(block.alignment, widths, strict=True))
    heights = [math.ceil(max(map(truediv, row, widths))) * (1 + block.stacked) for row in body]
    gap = " \\apart{7pt}" if block.stacked else " \\apart{2pt}" if sum(heights) > len(heights) + 1 else ""

    def line(cells: tuple[Text, ...]) -> str:
        sized = zip(cells, widths, strict=True)
        return " & ".join(
            writer.text(_clipped(cell, writer, _MOST_LINES * room), room - 0.1) for cell, room in sized
        )

    ends = [gap] * (len(body) - 1) + [" \\apart{2pt}" * block.stacked + " \\bottomrule"]
    rows = [f"{line(row)} \\\\{end}" for row, end in zip(block.rows, ends, strict=False)]
    rows[0] = "\\apart{2pt}" * block.stacked + rows[0]
    pieces = _pieces(heights)
    lines = [
        f"\\begin{{datatable}}{{{''.join(kinds)}}}{{{line(block.header)}}}",
        *("\\rows{" + "\n".join(rows[k] for k in piece) + "}" for piece in pieces),
        "\\end{datatable}",
    ]
    first = sum(heights[k] for k in pieces[0])
    return "\n".join(lines), 3 + min(first + first // 6, _MOST_LINES)
