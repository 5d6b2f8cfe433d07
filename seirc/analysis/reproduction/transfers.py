"""Solving with V by its structure: block after block, with nothing multiplied out."""

from collections.abc import Callable, Mapping
from functools import cache

import sympy

from seirc.analysis import graphs
from seirc.analysis.budget import WORKING, OverBudget, within

Entries = dict[tuple[int, int], sympy.Expr]
Vector = dict[int, sympy.Expr]

_MINORS = 600


class Transfers:
    """V, by the entries that are not zero. `tidy` is applied to each minor that is used."""

    def __init__(self, entries: Entries, size: int, tidy: Callable[[sympy.Expr], sympy.Expr]) -> None:
        self.entries = entries
        self.tidy = tidy
        self.blocks = graphs.blocks_in_order(graphs.from_arrows(((j, i) for i, j in entries), size))
        self.minor = cache(self._minor)

    def times_inverse(self, vector: Mapping[int, sympy.Expr], from_left: bool = False) -> Vector:
        """`V^-1 vector`, or `vector V^-1`. The first gives times spent, and the second a nested sum."""
        links: dict[int, Vector] = {}
        for (row, column), entry in self.entries.items():
            links.setdefault(column if from_left else row, {})[row if from_left else column] = entry
        solution: Vector = {}
        for block in reversed(self.blocks) if from_left else self.blocks:
            arriving = {}
            for node in block:
                earlier = [
                    -entry * solution[other]
                    for other, entry in links.get(node, {}).items()
                    if other in solution
                ]
                if (total := sympy.Add(vector.get(node, 0), *earlier)) != 0:
                    arriving[node] = total
            for node in block if arriving else ():
                pairs = {other: (node, other) if from_left else (other, node) for other in arriving}
                above = sympy.Add(
                    *(self._cofactor(block, *pairs[other]) * arriving[other] for other in arriving)
                )
                solution[node] = within(above / self.determinant(block), WORKING, "the inverse of V")
        return solution

    def determinant(self, block: list[int]) -> sympy.Expr:
        return self.tidy(self.minor(tuple(block), tuple(block)))

    def _cofactor(self, block: list[int], row: int, column: int) -> sympy.Expr:
        rows, columns = (tuple(each for each in block if each != left_out) for left_out in (row, column))
        return self.tidy((-1) ** (block.index(row) + block.index(column)) * self.minor(rows, columns))

    def _minor(self, rows: tuple[int, ...], columns: tuple[int, ...]) -> sympy.Expr:
        """Expanded along the row with the fewest entries."""
        if not rows:
            return sympy.S.One
        if self.minor.cache_info().misses > _MINORS:
            raise OverBudget(
                "too many infected compartments exchange members for V to be inverted by algebra"
            )
        filled = [[at for at, column in enumerate(columns) if (row, column) in self.entries] for row in rows]
        top = min(range(len(rows)), key=lambda at: len(filled[at]))
        others = rows[:top] + rows[top + 1 :]
        terms = [
            sympy.Mul(
                (-1) ** (top + at),
                self.entries[rows[top], columns[at]],
                self.minor(others, columns[:at] + columns[at + 1 :]),
            )
            for at in filled[top]
        ]
        return within(sympy.Add(*terms), WORKING, "a determinant of V")
