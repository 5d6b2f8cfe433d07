"""The coefficient a of Castillo-Chavez and Song as a formula, and its sign where that can be proved."""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from seirc.analysis import budget
from seirc.analysis.steady.closed_forms import ClosedForms
from seirc.analysis.steady.ring import NotRational, Ratio
from seirc.analysis.system import derivative

_LONGEST = 300

Row = dict[int, Ratio]


def criterion(forms: ClosedForms, free: Sequence[sympy.Expr], entry: sympy.Symbol) -> int | sympy.Expr | None:
    """The sign of a wherever R0 = 1; failing that, a formula that has its sign; failing that, None.

    `free` is the disease-free state, and `entry` a compartment that new infections enter.
    """
    writer, ring = forms.writer, forms.writer.ring
    numbers = list(writer.numbers)
    solutions = writer.solutions(numbers[0], ring.constant(1)) if len(numbers) == 1 else []
    if not solutions:
        return None
    try:
        a = _coefficient(forms, free, entry, *solutions[0])
        if a is None or a.top.is_zero():
            return None
        doubtful = forms.signs.doubtful(writer.factored(a))
        admissible = forms.signs.doubtful(writer.factored(solutions[0][1]))
    except (budget.OverBudget, NotRational, ZeroDivisionError):
        return None
    if known := forms.signs.given(doubtful, [admissible]) if doubtful.powers else int(doubtful.number):
        return known
    formula = writer.write(doubtful)
    return formula if budget.size(formula) <= 2 * budget.READABLE else None


def _coefficient(
    forms: ClosedForms, free: Sequence[sympy.Expr], entry: sympy.Symbol, parameter: int, critical: Ratio
) -> Ratio | None:
    """The null vectors have a 1 at `entry`, which makes their infected parts positive, and b too."""
    problem, ring = forms.symbolic.problem, forms.writer.ring
    point = dict(zip(problem.state, free, strict=True))
    ill = [index for index, symbol in enumerate(problem.state) if symbol in problem.infected]
    start = problem.state.index(entry)

    def slopes(expression: sympy.Expr) -> dict[int, sympy.Expr]:
        read = expression.free_symbols
        return {index: derivative(expression, x) for index, x in enumerate(problem.state) if x in read}

    def at_threshold(row: dict[int, sympy.Expr]) -> Row:
        ratios = {
            index: ring.ratio(each.xreplace(point)).put(parameter, critical) for index, each in row.items()
        }
        return {index: each for index, each in ratios.items() if not each.top.is_zero()}

    rows = [slopes(problem.system.rhs[symbol]) for symbol in problem.state]
    jacobian = [at_threshold(row) for row in rows]
    laws = [{index: ring.constant(weight) for index, weight in law.items()} for law in forms.symbolic.laws]
    transposed = [{i: jacobian[i][j] for i in ill if j in jacobian[i]} for j in ill]
    right = _null_vector([*jacobian, *laws], range(len(rows)), start, ring.constant(1))
    left = _null_vector(transposed, ill, start, ring.constant(1))
    if right is None or left is None:
        return None
    a = ring.constant(0)
    for k, weight in left.items():
        for i in rows[k].keys() & right.keys():
            for j, bend in at_threshold(slopes(rows[k][i])).items():
                if j in right:
                    a = _short(a + weight * right[i] * right[j] * bend)
    return a


def _null_vector(rows: list[Row], columns: Sequence[int], start: int, one: Ratio) -> Row | None:
    """The only one with a 1 at `start`, by Gaussian elimination with the shortest pivots first."""
    steps: list[tuple[int, Row]] = []
    for _ in range(len(columns) - 1):
        pivots = [
            (len(row), len(e.top), n, c) for n, row in enumerate(rows) for c, e in row.items() if c != start
        ]
        if not pivots:
            return None
        *_, number, column = min(pivots)
        pivot = rows[number]
        solved = {c: -each * pivot[column].inverse() for c, each in pivot.items() if c != column}
        rows = [_put(row, column, solved) for row in rows if row is not pivot]
        steps.append((column, solved))
    if any(rows):
        return None
    vector = {start: one}
    for column, solved in reversed(steps):
        terms = [each * vector[c] for c, each in solved.items() if c in vector]
        if terms:
            vector[column] = _short(sum(terms[1:], terms[0]))
    return vector


def _put(row: Row, column: int, solved: Row) -> Row:
    if column not in row:
        return row
    changed = {c: each for c, each in row.items() if c != column}
    for c, each in solved.items():
        term = row[column] * each
        changed[c] = _short(changed[c] + term if c in changed else term)
    return {c: each for c, each in changed.items() if not each.top.is_zero()}


def _short(ratio: Ratio) -> Ratio:
    if max(len(ratio.top), len(ratio.bottom)) > _LONGEST:
        raise budget.OverBudget("the coefficient a grows too long")
    return ratio
