"""Tables that fit the width of the text and run over pages."""

from seirc.document.inline import Code, Text
from seirc.document.latex.inline import Writer
from seirc.document.nodes import Table

_ROOM = 45.0  # the width of the text in the ems of a table's smaller type
_BETWEEN = 1.2
_MOST_LINES = 30  # in one cell, since a row cannot run over a page
KEPT_TOGETHER = 12  # rows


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


def table(block: Table, writer: Writer) -> str:
    heads, *body = ([writer.width(cell) + 0.3 for cell in row] for row in (block.header, *block.rows))
    wanted = list(map(max, heads, *body))
    if sum(wanted) + _BETWEEN * len(wanted) > _ROOM:  # headings of several words may take two lines
        wanted = list(map(max, [min(head, max(6.0, 0.65 * head)) for head in heads], *body))
    widths = _column_widths(wanted)
    kinds = (f"{kind.upper()}{{{width:.1f}em}}" for kind, width in zip(block.alignment, widths, strict=True))

    def line(cells: tuple[Text, ...], end: str = "\\\\") -> str:
        sized = zip(cells, widths, strict=True)
        written = (
            writer.text(_clipped(cell, writer, _MOST_LINES * room), room - 0.1) for cell, room in sized
        )
        return f"{' & '.join(written)} {end}"

    short = len(block.rows) <= KEPT_TOGETHER and all(sum(row) < _ROOM for row in body)
    return "\n".join(
        [
            f"\\begin{{datatable}}{{{''.join(kinds)}}}",
            f"\\toprule {line(block.header)} \\midrule \\endhead",
            *(
                line(row, "\\\\*" if short or k in (0, len(block.rows) - 2) else "\\\\")
                for k, row in enumerate(block.rows)
            ),
            "\\bottomrule",
            "\\end{datatable}",
        ]
    )
