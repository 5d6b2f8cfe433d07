"""R0 in closed form, from the structure of the next-generation matrix.

States at infection whose new cases always come in the same proportions count as one type. The matrix
between types has the spectral radius of K, and is often a single number.
"""

from dataclasses import dataclass

import sympy

from seirc.analysis import budget, graphs
from seirc.analysis.factoring import is_zero
from seirc.analysis.formulas import common_factor
from seirc.analysis.reproduction.linearisation import Linearisation, dot
from seirc.analysis.reproduction.transfers import Vector
from seirc.analysis.signs import Assumptions, prove_positive

_TYPES = 10


@dataclass(frozen=True)
class Type:
    """New cases arise at the rate `infectivity` times the infected, and are spread as `entering`."""

    entering: Vector
    infectivity: Vector


@dataclass(frozen=True)
class Block:
    """Types that infect one another. `excess` is zero where their `radius` is 1, and has no root in it."""

    types: list[Type]
    matrix: list[list[sympy.Expr]]
    structure: str
    radius: sympy.Expr | None = None
    excess: sympy.Expr | None = None


def find_blocks(linear: Linearisation) -> list[Block]:
    """Those that cause no cases of their own kind are left out."""
    rows = {row: entries for row in linear.point.split.at_infection.tolist() if (entries := linear.row(row))}
    types = [Type(*_merged(linear, group)) for group in _proportional(rows)]
    count = len(linear.gains)
    progress = graphs.from_arrows(((column, row) for row, column in linear.V), count)
    reached = [graphs.downstream(progress, graphs.mask(each.entering, count)) for each in types]
    arrows = [
        (j, i)
        for i, each in enumerate(types)
        for j in range(len(types))
        if reached[j][list(each.infectivity)].any()
    ]
    blocks = graphs.components(graphs.from_arrows(arrows, len(types))) if types else []
    return [
        _block(linear, [types[at] for at in block])
        for block in blocks
        if len(block) > 1 or (block[0],) * 2 in arrows
    ]


def _proportional(rows: dict[int, Vector]) -> list[dict[int, Vector]]:
    """The rows, in groups that are multiples of one another."""
    groups: list[dict[int, Vector]] = []
    for index, row in rows.items():
        group = next((each for each in groups if _is_multiple(row, next(iter(each.values())))), None)
        if group is None:
            groups.append(group := {})
        group[index] = row
    return groups


def _merged(linear: Linearisation, rows: dict[int, Vector]) -> tuple[Vector, Vector]:
    """Weights and a base, such that each of these proportional rows is its weight times the base."""
    index, first = next(iter(rows.items()))
    if len(rows) == 1:
        return {index: sympy.S.One}, first
    column = next(iter(first))
    shared = common_factor([row[column] for row in rows.values()])
    weights = {at: row[column] / shared for at, row in rows.items()}
    return weights, {at: linear.tidy(entry / weights[index]) for at, entry in first.items()}


def _is_multiple(row: Vector, other: Vector) -> bool:
    first = next(iter(row))
    return row.keys() == other.keys() and all(
        is_zero(row[at] * other[first] - other[at] * row[first]) for at in row
    )


def _block(linear: Linearisation, types: list[Type]) -> Block:
    if len(types) > _TYPES:
        return Block(types, [], "matrix")
    matrix = [[linear.offspring(row.infectivity, column.entering) for column in types] for row in types]
    reduced = _reduced(linear, _reduced(linear, matrix))
    if len(reduced) == 1:
        return Block(types, matrix, "routes", reduced[0][0], reduced[0][0] - 1)
    filled = [[entry for entry in row if entry != 0] for row in reduced]
    if all(len(row) == 1 for row in filled):
        product = linear.tidy(sympy.Mul(*(row[0] for row in filled)))
        return Block(types, matrix, "cycle", product ** sympy.Rational(1, len(filled)), product - 1)
    if len(reduced) == 2:
        (a, b), (c, d) = reduced
        return Block(types, matrix, "two groups", _larger_root(linear, a, b, c, d), b * c - (1 - a) * (1 - d))
    return Block(types, matrix, "matrix")


def _reduced(linear: Linearisation, matrix: list[list[sympy.Expr]]) -> list[list[sympy.Expr]]:
    """The transpose of a matrix with the same spectral radius, in which proportional rows are merged."""
    rows = {
        at: {column: entry for column, entry in enumerate(row) if entry != 0} for at, row in enumerate(matrix)
    }
    groups = _proportional({at: row for at, row in rows.items() if row})
    if len(groups) == len(matrix):
        return [list(column) for column in zip(*matrix, strict=True)]
    pairs = [_merged(linear, group) for group in groups]
    return [[linear.tidy(dot(base, weights)) for _, base in pairs] for weights, _ in pairs]


def _larger_root(
    linear: Linearisation, a: sympy.Expr, b: sympy.Expr, c: sympy.Expr, d: sympy.Expr
) -> sympy.Expr:
    shared = common_factor([each for each in (a, b, c, d) if each != 0])
    if not prove_positive(shared, Assumptions(linear.point.system.ranges)):
        shared = sympy.S.One
    a, b, c, d = (each / shared for each in (a, b, c, d))
    if (a == d or is_zero(a - d)) and (b == c or is_zero(b - c)):  # two groups that are alike
        return linear.tidy(shared * (a + b))
    total = a + d + sympy.sqrt(((a - d) if a != 0 else d) ** 2 + 4 * linear.tidy(b * c))
    # Left to itself, SymPy would halve each term.
    return shared * total / 2 if shared != 1 else sympy.Mul(sympy.S.Half, total, evaluate=False)


def largest(blocks: list[Block]) -> sympy.Expr | None:
    radii = list(dict.fromkeys(block.radius for block in blocks))
    if None in radii:
        return None
    formula = sympy.Max(*radii, evaluate=False) if len(radii) > 1 else radii[0] if radii else sympy.S.Zero
    return formula if budget.size(formula) <= budget.FORMULA else None
