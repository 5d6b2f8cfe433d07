"""Fitting a matrix on the page, by naming its widest entries or listing them all."""

from dataclasses import replace

from seirc.document.maths.boxes import Grid, Operator, Row, width
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.document.nodes import Equations, Matrix, Paragraph
from seirc.document.symbols import Symbol, chain
from seirc.model.expressions import Expr, Ref, number

_MOST_ROWS = 16


def entry_name(matrix: Matrix, row: int, column: int) -> Expr:
    name, place = matrix.name, f"{row + 1},{column + 1}"
    if isinstance(name, Ref):
        return replace(name, subscripts=(number(row + 1), number(column + 1)))
    return Symbol(name.letter, f"{name.plain}[{place}]", name.style, place, name.above)


def entry_list(matrix: Matrix) -> list[Paragraph | Equations]:
    """The matrix as a list of the entries that are not zero."""
    entries = tuple(
        chain(entry_name(matrix, i, j), "=", entry)
        for i, row in enumerate(matrix.rows)
        for j, entry in enumerate(row)
        if entry != number(0)
    )
    if not entries:
        return [Equations((chain(matrix.name, "=", number(0)),))]
    return [Paragraph(("The entries of ", matrix.name, " that are not zero are")), Equations(entries)]


def fit_matrix(matrix: Matrix, notation: Notation, room: float) -> tuple[Row, list[Paragraph | Equations]]:
    """`name = (...)`, or an empty row where no grid fits, and the blocks that must follow it."""
    if max(len(matrix.rows), len(matrix.rows[0])) > _MOST_ROWS:
        return (), entry_list(matrix)
    typesetter = Typesetter(notation, room)
    cells = [[typesetter.row(entry) for entry in row] for row in matrix.rows]
    places = [(i, j) for i, row in enumerate(cells) for j in range(len(row))]
    names = {place: typesetter.row(entry_name(matrix, *place)) for place in places}
    to_name = [(i, j) for i, j in places if width(cells[i][j]) > width(names[i, j])]
    to_name.sort(key=lambda place: width(cells[place[0]][place[1]]))
    named: dict[tuple[int, int], Expr] = {}
    while True:
        row = (*typesetter.row(matrix.name), Operator("=", "relation"), Grid(tuple(map(tuple, cells))))
        if width(row) <= room:
            break
        if not to_name:
            return (), entry_list(matrix)
        i, j = to_name.pop()
        cells[i][j], named[i, j] = names[i, j], matrix.rows[i][j]
    entries = tuple(chain(entry_name(matrix, *place), "=", named[place]) for place in sorted(named))
    return row, [Paragraph(("where",)), Equations(entries)] if entries else []
