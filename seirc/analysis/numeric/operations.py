"""What each operation of a tape computes, and its partial derivatives.

All accept complex arrays, so that a complex step gives exact second derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seirc.model.evaluate import COMPARISONS


@dataclass(frozen=True)
class Operation:
    """`partials` takes the value and then the arguments; it is None where the value is a step function."""

    value: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]] | None = None


def _power_partials(value: Any, base: Any, exponent: Any) -> tuple[Any, Any]:
    along_base = np.where(exponent == 0, 0, exponent * base ** (exponent - 1))
    return along_base, np.where(value == 0, 0, value * np.log(base))


def _choice(first_wins: Callable[[Any, Any], Any]) -> Operation:
    def first(a: Any, b: Any) -> Any:
        return first_wins(a.real, b.real) | np.isnan(a)

    return Operation(lambda a, b: np.where(first(a, b), a, b), lambda _, a, b: (first(a, b), ~first(a, b)))


def _comparison(compare: Callable[[Any, Any], Any]) -> Operation:
    return Operation(lambda a, b: compare(a.real, b.real))


def _sign(a: Any) -> Any:
    return np.where(a.real < 0, -1, 1)


def _mixed(_: Any, then: Any, otherwise: Any) -> Any:
    return np.where(np.isfinite(then), 0.625 * then, 0) + np.where(
        np.isfinite(otherwise), 0.375 * otherwise, 0
    )


_SELECT = Operation(
    lambda test, a, b: np.where(test != 0, a, b), lambda _, test, a, b: (0, test != 0, test == 0)
)

OPERATIONS: dict[str, Operation] = {
    "*": Operation(np.multiply, lambda _, a, b: (b, a)),
    "/": Operation(np.divide, lambda value, a, b: (1 / b, -value / b)),
    "^": Operation(np.power, _power_partials),
    "negate": Operation(np.negative, lambda _, a: (-1,)),
    "exp": Operation(np.exp, lambda value, a: (value,)),
    "log": Operation(np.log, lambda _, a: (1 / a,)),
    "sqrt": Operation(np.sqrt, lambda value, a: (0.5 / value,)),
    "sin": Operation(np.sin, lambda _, a: (np.cos(a),)),
    "cos": Operation(np.cos, lambda _, a: (-np.sin(a),)),
    "tanh": Operation(np.tanh, lambda value, a: (1 - value * value,)),
    "asin": Operation(np.arcsin, lambda _, a: (1 / np.sqrt(1 - a * a),)),
    "acos": Operation(np.arccos, lambda _, a: (-1 / np.sqrt(1 - a * a),)),
    "atan": Operation(np.arctan, lambda _, a: (1 / (1 + a * a),)),
    "abs": Operation(lambda a: a * _sign(a), lambda _, a: (_sign(a),)),
    "floor": Operation(lambda a: np.floor(a.real)),
    "min": _choice(np.less_equal),
    "max": _choice(np.greater_equal),
    "if": _SELECT,
    "given": _SELECT,  # a parameter that is set, in place of its default
    "and": Operation(np.logical_and),
    "or": Operation(np.logical_or),
    "not": Operation(np.logical_not),
    **{name: _comparison(compare) for name, compare in COMPARISONS.items()},
}
# The same functions, of arguments that do not depend on the state.
FIXED = ("max", "floor", "exp", "tanh")
OPERATIONS |= {f"fixed {name}": OPERATIONS[name] for name in FIXED}

# To see what a rate can depend on at any time, every switch is left half open.
BLURRED: dict[str, Operation] = {
    **OPERATIONS,
    "if": Operation(_mixed, lambda _, test, a, b: (0, 0.625 * np.isfinite(a), 0.375 * np.isfinite(b))),
    "fixed max": Operation(lambda a, b: abs(a) + abs(b)),
    "fixed floor": Operation(lambda a: a),
    "fixed exp": Operation(lambda a: np.exp(np.arcsinh(a))),
    "fixed tanh": Operation(lambda a: np.tanh(np.arcsinh(a) / 4)),
}

SMOOTH = frozenset({"+", "*", "/", "negate", "exp", "log", "sin", "cos", "tanh", "atan", "given"})
