"""The factors of a characteristic polynomial, found from the structure of the matrix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import sympy

from seirc.analysis.budget import OverBudget
from seirc.analysis.factoring import factored, is_zero
from seirc.analysis.formulas import length
from seirc.analysis.graphs import components

Rows = Sequence[Sequence[sympy.Expr]]
Coefficients = tuple[sympy.Expr, ...]  # a1 to an, of x^n + a1*x^(n - 1) + ... + an

LARGEST_BLOCK = 7
_MOST_PRODUCTS = 300
_FACTORED_TERMS = 60


def submatrix(matrix: Rows, kept: Sequence[int]) -> Rows:
    return [[matrix[row][column] for column in kept] for row in kept]


def weighted(weights: Sequence[sympy.Expr], terms: Sequence[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(weight * term for weight, term in zip(weights, terms, strict=True)))


def blocks_of(matrix: Rows) -> list[Rows]:
    pattern = np.array([[entry != 0 for entry in row] for row in matrix])
    return [submatrix(matrix, block) for block in components(pattern)] if matrix else []


def cancelled(expression: sympy.Expr) -> sympy.Expr:
    """The shorter of the expression and its lowest terms."""
    if expression.is_Atom:
        return expression
    try:
        return min(factored(expression), expression, key=length)
    except OverBudget:
        return expression


def with_total_fixed(matrix: Rows, weights: Mapping[int, sympy.Expr], pivot: int) -> Rows:
    """The matrix without the pivot's row and column, where the pivot moves to keep a weighted sum at zero."""
    kept = [index for index in range(len(matrix)) if index != pivot]

    def entry(row: Sequence[sympy.Expr], column: int) -> sympy.Expr:
        if row[pivot] == 0 or column not in weights:
            return row[column]
        return cancelled(row[column] - row[pivot] * weights[column] / weights[pivot])

    return [[entry(matrix[row], column) for column in kept] for row in kept]


def least_read(matrix: Rows, columns: Sequence[int]) -> int:
    """The last of the columns with the fewest entries: taking it out changes the matrix least."""
    return min(reversed(columns), key=lambda column: sum(row[column] != 0 for row in matrix))


def characteristic_factors(matrix: Rows) -> list[Coefficients]:
    """Monic factors whose product is det(x - matrix). Raises `OverBudget` for a large block."""
    return [factor for block in blocks_of(matrix) for factor in _block_factors(block)]


def _block_factors(block: Rows) -> list[Coefficients]:
    if len(block) == 1:
        return [(-block[0][0],)]
    if len(block) > LARGEST_BLOCK + 2:
        raise _too_large(block)
    totals, left = list(_decaying_totals(block)), list(range(len(block)))
    if not totals:
        return _split_further(_coefficients(block))
    for _, members in totals:
        weights = {left.index(each): sympy.S.One for each in members}
        pivots = dict.fromkeys((max(weights), least_read(block, list(weights))))
        options = {pivot: with_total_fixed(block, weights, pivot) for pivot in pivots}
        pivot, block = min(options.items(), key=lambda each: sum(length(x) for row in each[1] for x in row))
        del left[pivot]
    return [*((-rate,) for rate, _ in totals), *characteristic_factors(block)]


def _too_large(block: Rows) -> OverBudget:
    return OverBudget(f"{len(block)} compartments act on each other, which gives too long a polynomial")


def _decaying_totals(block: Rows) -> Iterator[tuple[sympy.Expr, list[int]]]:
    """Sums of compartments that change in proportion to themselves, as a population does by deaths."""
    groups: dict[sympy.Expr, list[int]] = {}
    for column, entries in enumerate(zip(*block, strict=True)):
        groups.setdefault(cancelled(sympy.Add(*entries)), []).append(column)
    for rate, members in groups.items():
        sums = (sympy.Add(*(block[row][column] for row in members)) for column in range(len(block)))
        if len(members) > 1 and all(
            is_zero(each - rate * int(at in members)) for at, each in enumerate(sums)
        ):
            yield rate, members


def _coefficients(block: Rows) -> Coefficients:
    """As sums of products of whole entries, so that a rate such as `gamma + mu` stays in one piece."""
    if len(block) > LARGEST_BLOCK:
        raise _too_large(block)
    # A product of det(x - block) so far: the columns that it has used, its sign and its entries.
    products: list[tuple[tuple[int, ...], int, tuple[sympy.Expr, ...]]] = [((), 1, ())]
    for row, entries in enumerate(block):
        choices = [(row, ()), *((column, (-entry,)) for column, entry in enumerate(entries) if entry != 0)]
        products = [
            ((*used, column), sign * (-1) ** sum(other > column for other in used), taken + entry)
            for used, sign, taken in products
            for column, entry in choices
            if column not in used
        ]
        if len(products) > _MOST_PRODUCTS * (1 if row == len(block) - 1 else 10):
            raise _too_large(block)
    return tuple(
        sympy.Add(*(sympy.Mul(sign, *taken) for _, sign, taken in products if len(taken) == count))
        for count in range(1, len(block) + 1)
    )


def _split_further(coefficients: Coefficients) -> list[Coefficients]:
    """Factors that the structure does not show, such as those of two groups with the same rates."""
    if is_zero(coefficients[-1]):
        rest = coefficients[:-1]
        return [(sympy.S.Zero,), *(_split_further(rest) if rest else [])]
    x = sympy.Dummy("x")
    whole = sympy.Add(*(each * x**power for power, each in enumerate((*reversed(coefficients), 1))))
    try:
        parts = [part.as_base_exp() for part in sympy.Mul.make_args(factored(whole, _FACTORED_TERMS))]
    except OverBudget:
        return [coefficients]
    factors = [base for base, power in parts if base.has(x) for _ in range(int(power))]
    if len(factors) < 2:
        return [coefficients]
    listed = (sympy.Poly(factor, x).all_coeffs() for factor in factors)
    return [tuple(cancelled(each / leading) for each in others) for leading, *others in listed]
