"""The prover's entry points, and what can be read from an expression's shape."""

from __future__ import annotations

import sympy

from seirc.analysis.budget import size
from seirc.analysis.signs.assumptions import Assumptions, Bounds, range_of
from seirc.analysis.signs.cases import signs_by_cases
from seirc.analysis.signs.coefficients import (
    IMPOSSIBLE,
    NEGATIVE,
    NOT_NEGATIVE,
    POSITIVE,
    UNKNOWN,
    VANISHING,
    Signs,
    raised,
    times,
)
from seirc.analysis.signs.products import Steps
from seirc.analysis.symbols import Floor

STEPS = 200_000
_LONG_TERM = 100


def prove_positive(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> bool:
    """True is a proof, wherever the expression is defined. False means only that none was found."""
    return possible_signs(expression, assumptions, steps) <= POSITIVE


def prove_negative(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> bool:
    return possible_signs(expression, assumptions, steps) <= NEGATIVE


def prove_nonnegative(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> bool:
    return possible_signs(expression, assumptions, steps) <= NOT_NEGATIVE


def prove_zero(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> bool:
    return possible_signs(expression, assumptions, steps) <= VANISHING


def sign_of(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> int | None:
    """1, -1 or 0 where that sign is proved throughout, else None."""
    signs = possible_signs(expression, assumptions, steps)
    return min(signs) if len(signs) == 1 else None


def possible_signs(expression: sympy.Expr, assumptions: Assumptions, steps: int = STEPS) -> Signs:
    """The signs among -1, 0 and 1 that could not be ruled out. None are left if the assumptions clash."""
    expression = sympy.S.One * expression
    if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        return UNKNOWN
    budget = Steps(steps)
    shape = _Shape(assumptions.ranges, budget)
    signs = shape.signs(expression)
    if len(signs) == 1:
        return signs
    signed = [factor for factor in sympy.Mul.make_args(expression) if len(shape.signs(factor)) == 1]
    doubtful = sympy.Mul(*(factor for factor in sympy.Mul.make_args(expression) if factor not in signed))
    if doubtful.is_Add and not assumptions.conditions and signs == UNKNOWN:
        return signs  # the shape has tried this sum already
    return signs & times(shape.signs(sympy.Mul(*signed)), signs_by_cases(doubtful, assumptions, shape))


class _Shape:
    """Signs that follow from sums and products of signed parts, without the side conditions."""

    def __init__(self, ranges: Bounds, steps: Steps) -> None:
        self.ranges = dict(ranges)
        self.steps = steps
        self._signs: dict[sympy.Expr, Signs] = {}

    def signs(self, node: sympy.Expr) -> Signs:
        if node not in self._signs:
            self._signs[node] = self._read(node)
        return self._signs[node]

    def _read(self, node: sympy.Expr) -> Signs:
        if node.is_Number or node.is_NumberSymbol:
            return frozenset({int(sympy.sign(node))})
        if node.is_Symbol:
            low, high = range_of(node, self.ranges)
            if low is not None and low >= 0:
                return VANISHING if high == 0 else POSITIVE
            return NEGATIVE if high is not None and high <= 0 else UNKNOWN
        if node.is_Mul:
            signs = POSITIVE
            for factor in node.args:
                signs = times(signs, self.signs(factor))
            return signs
        if node.is_Add:
            return self._read_sum(node)
        if node.is_Pow:
            base = self.signs(node.base)
            if node.exp.is_Integer:
                return raised(base, int(node.exp))
            if base == POSITIVE:
                return POSITIVE
            is_root = node.exp.is_Rational and node.exp.q == 2
            return NOT_NEGATIVE if is_root or base <= NOT_NEGATIVE else UNKNOWN
        return self._read_function(node)

    def _read_sum(self, node: sympy.Expr) -> Signs:
        # Long terms with a sign are kept whole, in case the short ones have the same sign together.
        long = [term for term in node.args if size(term) > _LONG_TERM and len(self.signs(term)) == 1]
        short = [sympy.Add(*(term for term in node.args if term not in long))]
        terms = [self.signs(term) for term in (long + short if 0 < len(long) < len(node.args) else node.args)]
        for sign in (1, -1):
            if all(-sign not in term for term in terms):
                return frozenset({sign} if frozenset({sign}) in terms else {0, sign})
        return signs_by_cases(node, Assumptions(self.ranges), self)

    def _read_function(self, node: sympy.Expr) -> Signs:
        if isinstance(node, sympy.exp):
            return POSITIVE
        if isinstance(node, sympy.Abs):
            return frozenset(map(abs, self.signs(node.args[0])))
        if isinstance(node, sympy.tanh | sympy.atan | sympy.asin):
            return self.signs(node.args[0])
        if isinstance(node, sympy.log):
            return self.signs(node.args[0] - 1)
        if isinstance(node, sympy.floor | Floor) and self.signs(node.args[0]) <= NOT_NEGATIVE:
            return NOT_NEGATIVE
        if isinstance(node, sympy.Piecewise):
            return IMPOSSIBLE.union(*(self.signs(branch.expr) for branch in node.args))
        if isinstance(node, sympy.Max | sympy.Min):
            pick = max if isinstance(node, sympy.Max) else min
            signs = self.signs(node.args[0])
            for argument in node.args[1:]:
                signs = frozenset(pick(a, b) for a in signs for b in self.signs(argument))
            return signs
        return UNKNOWN
