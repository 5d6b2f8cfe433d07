"""Small operations on SymPy expressions, written to be fast and never to run away."""

import math
from collections.abc import Mapping
from typing import SupportsFloat

import sympy

from seirc.analysis import budget


def is_defined(expression: sympy.Expr) -> bool:
    """False once a substitution has led to 0/0, 1/0 or the root of a negative number."""
    return not expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I)


def value_at(expression: sympy.Expr, values: Mapping[sympy.Symbol, SupportsFloat]) -> float:
    """NaN where it is undefined, or where a symbol has no value."""

    def value(node: sympy.Expr) -> float:
        if node.is_Symbol:
            return float(values.get(node, math.nan))
        if node.is_Rational:
            return node.p / node.q
        if node.is_Add:
            return sum(map(value, node.args))
        if node.is_Mul:
            return math.prod(map(value, node.args))
        if node.is_Pow:
            return math.pow(value(node.base), value(node.exp))
        if isinstance(node, sympy.Max | sympy.Min):
            found = [value(each) for each in node.args]
            return (
                math.nan if math.isnan(sum(found)) else (max if isinstance(node, sympy.Max) else min)(found)
            )
        return float(node.xreplace({each: sympy.Float(value(each)) for each in node.free_symbols}))

    try:
        return value(expression)
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """Like `diff`, and many times faster on sums and products, as it asks nothing about assumptions."""
    if expression.is_Atom:
        return sympy.S.One if expression == symbol else sympy.S.Zero
    if symbol not in expression.free_symbols:
        return sympy.S.Zero
    parts = expression.args
    if expression.is_Add:
        return sympy.Add(*(derivative(part, symbol) for part in parts))
    if expression.is_Mul:
        slopes = [(index, derivative(part, symbol)) for index, part in enumerate(parts)]
        return sympy.Add(
            *(sympy.Mul(*parts[:at], slope, *parts[at + 1 :]) for at, slope in slopes if slope != 0)
        )
    if expression.is_Pow and symbol not in expression.exp.free_symbols:
        return expression.exp * expression.base ** (expression.exp - 1) * derivative(expression.base, symbol)
    return expression.diff(symbol)


def expanded_terms(expression: sympy.Expr) -> dict[sympy.Expr, sympy.Rational]:
    """Each term with its coefficient. Products of sums are multiplied out, up to a budget; powers are not."""
    if expression.is_Add:
        total: dict[sympy.Expr, sympy.Rational] = {}
        for part in expression.args:
            for term, number in expanded_terms(part).items():
                total[term] = total.get(term, 0) + number
        return {term: number for term, number in total.items() if number}
    if expression.is_Mul and any(part.is_Add for part in expression.args):
        products = [sympy.S.One]
        for part in expression.args:
            terms = expanded_terms(part)
            products = [each * term * number for each in products for term, number in terms.items()]
            if len(products) > budget.TERMS:
                return {expression: sympy.S.One}
        return expanded_terms(sympy.Add(*products))
    number, term = expression.as_coeff_Mul(rational=True)
    return {term: number} if number else {}
