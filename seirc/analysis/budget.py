"""Symbolic work is bounded by the size of expressions, so that it ends alike on every machine."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sympy

READABLE = 120  # nodes in a formula that is shown beside many others, such as an elasticity
FORMULA = 1500  # nodes in a main result, such as R0
WORKING = 20_000  # nodes in an expression that is only worked with
TERMS = 400  # terms of a polynomial that is multiplied out
COMPARTMENTS = 48  # a model with more of these, or with larger rates, is analysed by numbers alone
RATES = 6000  # nodes in all the rates, with the lets written out


class OverBudget(Exception):
    """The message is a clause that says what grew too large."""


@lru_cache(maxsize=20_000)
def size(expression: sympy.Basic) -> int:
    """The number of nodes, with shared parts counted each time that they appear."""
    return 1 + sum(map(size, expression.args))


def within(expression: sympy.Expr, limit: int, what: str) -> sympy.Expr:
    if size(expression) > limit:
        raise OverBudget(f"{what} is too long to write out")
    return expression
