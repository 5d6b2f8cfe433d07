"""MathML's operators, in the functions that the language has."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import factorial

from seirc.model.expressions import Expr, Pi, number
from seirc.sbml.algebra import (
    ONE,
    ZERO,
    add,
    all_of,
    any_of,
    as_number,
    call,
    choose,
    compare,
    divide,
    literal,
    literal_value,
    multiply,
    negative,
    opposite,
    power,
    subtract,
)

Builder = Callable[..., Expr]

_TWO = number(2)
_LARGEST_FACTORIAL = 166  # the next is past the language's largest number
_STIRLING_SHIFT = 10
_STIRLING_SERIES = (12, -360, 1260, -1680, 1188)  # the divisors of 1/m, 1/m^3, 1/m^5, ...


def _named(function: str) -> Builder:
    return lambda *arguments: call(function, *arguments)


def _one_over(function: str) -> Builder:
    return lambda x: divide(ONE, call(function, x))


def _of_reciprocal(function: Builder) -> Builder:
    return lambda x: function(divide(ONE, x))


def _arcsinh(x: Expr) -> Expr:
    # For a large negative x the plain formula loses every digit.
    size = call("log", add(call("abs", x), call("sqrt", add(power(x, _TWO), ONE))))
    return choose(compare("<", x, ZERO), negative(size), size)


def _arccosh(x: Expr) -> Expr:
    return call("log", add(x, call("sqrt", subtract(power(x, _TWO), ONE))))


def _arctanh(x: Expr) -> Expr:
    return divide(call("log", divide(add(ONE, x), subtract(ONE, x))), _TWO)


def _ceiling(x: Expr) -> Expr:
    return negative(call("floor", negative(x)))


def _quotient(dividend: Expr, divisor: Expr) -> Expr:
    """Rounds towards zero."""
    ratio = divide(dividend, divisor)
    return choose(compare("<", ratio, ZERO), _ceiling(ratio), call("floor", ratio))


def _factorial(n: Expr) -> Expr:
    """Exact for a whole number as written; otherwise Stirling's series, good to 12 digits."""
    value = literal_value(n)
    if value is not None and value.denominator == 1 and 0 <= value <= _LARGEST_FACTORIAL:
        return number(factorial(int(value)))
    m = add(n, number(_STIRLING_SHIFT))
    series = [
        divide(ONE, multiply(number(abs(divisor)), power(m, number(2 * at + 1))))
        for at, divisor in enumerate(_STIRLING_SERIES)
    ]
    signed = [
        term if divisor > 0 else negative(term)
        for term, divisor in zip(series, _STIRLING_SERIES, strict=True)
    ]
    logarithm = add(multiply(add(m, number(Fraction(1, 2))), call("log", m)), negative(m), *signed)
    shifted = multiply(call("sqrt", multiply(_TWO, Pi())), call("exp", logarithm))
    return divide(shifted, multiply(*(add(n, number(k + 1)) for k in range(_STIRLING_SHIFT))))


def whole_where(n: Expr, value: Expr) -> Expr:
    """`value`, rounded where `n` is whole: `floor` or `==` would show the last digit of a series."""
    rounded = call("floor", add(value, literal(0.5)))
    return choose(compare("==", n, call("floor", n)), rounded, value)


def _extreme(function: str) -> Builder:
    return lambda *values: call(function, *values) if len(values) > 1 else values[0]


def _chain(operator: str) -> Builder:
    return lambda *values: all_of(*(compare(operator, left, right) for left, right in pairwise(values)))


def _odd_number_of(*conditions: Expr) -> Expr:
    count = add(*map(as_number, conditions))
    return any_of(*(compare("==", count, number(odd)) for odd in range(1, len(conditions) + 1, 2)))


_UNARY: dict[str, Builder] = {
    **{name: _named(name) for name in ("abs", "exp", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "ln": _named("log"),
    "ceiling": _named("ceil"),
    "factorial": _factorial,
    "sec": _one_over("cos"),
    "csc": _one_over("sin"),
    "cot": _one_over("tan"),
    "sech": _one_over("cosh"),
    "csch": _one_over("sinh"),
    "coth": _one_over("tanh"),
    "arcsin": _named("asin"),
    "arccos": _named("acos"),
    "arctan": _named("atan"),
    "arcsec": _of_reciprocal(_named("acos")),
    "arccsc": _of_reciprocal(_named("asin")),
    "arccot": lambda x: choose(compare("==", x, ZERO), divide(Pi(), _TWO), call("atan", divide(ONE, x))),
    "arcsinh": _arcsinh,
    "arccosh": _arccosh,
    "arctanh": _arctanh,
    "arcsech": _of_reciprocal(_arccosh),
    "arccsch": _of_reciprocal(_arcsinh),
    "arccoth": _of_reciprocal(_arctanh),
}

# Each operator's builder, and the fewest and the most arguments that it takes.
OF_NUMBERS: dict[str, tuple[Builder, int, int | None]] = {
    **{name: (builder, 1, 1) for name, builder in _UNARY.items()},
    "plus": (add, 0, None),
    "times": (multiply, 0, None),
    "minus": (lambda x, y=None: negative(x) if y is None else subtract(x, y), 1, 2),
    "divide": (divide, 2, 2),
    "power": (power, 2, 2),
    "root": (lambda degree, x: call("sqrt", x) if degree == _TWO else power(x, divide(ONE, degree)), 2, 2),
    "log": (
        lambda base, x: call("log10", x) if base == number(10) else divide(call("log", x), call("log", base)),
        2,
        2,
    ),
    "quotient": (_quotient, 2, 2),
    "rem": (lambda x, y: subtract(x, multiply(y, _quotient(x, y))), 2, 2),
    "min": (_extreme("min"), 1, None),
    "max": (_extreme("max"), 1, None),
    "eq": (_chain("=="), 1, None),
    "neq": (_chain("!="), 2, 2),
    "lt": (_chain("<"), 1, None),
    "leq": (_chain("<="), 1, None),
    "gt": (_chain(">"), 1, None),
    "geq": (_chain(">="), 1, None),
}

OF_CONDITIONS: dict[str, tuple[Builder, int, int | None]] = {
    "and": (all_of, 0, None),
    "or": (any_of, 0, None),
    "xor": (_odd_number_of, 0, None),
    "not": (opposite, 1, 1),
    "implies": (lambda premise, conclusion: any_of(opposite(premise), conclusion), 2, 2),
}
