"""The value of an expression without indices: exact where it can be, otherwise a float."""

import bisect
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from seirc import limits
from seirc.model import expressions as ex

Value = Fraction | float
Lookup = Mapping[str, Any]

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ex.FUNCTIONS if name not in ("abs", "min", "max", "floor")},
    "abs": abs,
    "min": min,
    "max": max,
    "floor": lambda value: Fraction(math.floor(value)),
}
# Beyond this an exact number costs more than it is worth, and a chain of powers could fill the memory.
_EXACT_BITS = 4000


class MissingValue(LookupError):
    """The expression reads a name, or the time, that has no value."""


def evaluate(node: ex.Expr, lookup: Lookup, time: Value | None = None) -> Any:
    """A `Value`, or a bool for a condition. `lookup` maps the names of cells and variables to values.

    Raises `MissingValue`, or `ArithmeticError` where the value is undefined or too large.
    """

    def value(part: ex.Expr) -> Any:
        match part:
            case ex.Number():
                return part.value
            case ex.Ref() | ex.Variable():
                if (found := lookup.get(part.name)) is None:
                    raise MissingValue(part.name)
                return found
            case ex.Label():
                return Fraction(part.member)
            case ex.Add():
                total = 0
                for term in part.terms:
                    total = _bounded(total + value(term))
                return total
            case ex.Mul():
                result = 1
                for factor in part.factors:
                    result = _bounded(result * value(factor))
                return result
            case ex.Neg():
                return -value(part.operand)
            case ex.Div():
                return _bounded(value(part.numerator) / value(part.denominator))
            case ex.Pow():
                return _power(value(part.base), value(part.exponent))
            case ex.Call():
                return _call(part.function, [value(argument) for argument in part.arguments])
            case ex.If():
                return value(part.then if value(part.condition) else part.otherwise)
            case ex.Compare():
                return COMPARISONS[part.operator](value(part.left), value(part.right))
            case ex.Logic(operator="not"):
                return not value(part.operands[0])
            case ex.Logic():
                return (all if part.operator == "and" else any)(map(value, part.operands))
            case ex.Pi():
                return math.pi
            case ex.Time():
                if time is None:
                    raise MissingValue("t")
                return time
            case ex.Series():
                return _interpolate(part, float(value(ex.Time())))
        raise TypeError(f"{type(part).__name__} has no value of its own; flatten the model first")

    return value(node)


def describe_failure(problem: ArithmeticError) -> str:
    """What went wrong, to follow "the value of x"."""
    if isinstance(problem, ZeroDivisionError):
        return "divides by zero"
    if isinstance(problem, OverflowError):
        return f"is too large to compute: the limit is {limits.LARGEST_NUMBER:g}"
    return f"is undefined: {problem}"


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _bounded(value: Any) -> Any:
    return float(value) if type(value) is Fraction and _bits(value) > _EXACT_BITS else value


def _power(base: Value, exponent: Value) -> Value:
    whole = isinstance(exponent, Fraction) and exponent.denominator == 1
    if whole and isinstance(base, Fraction) and _bits(base) * abs(int(exponent)) <= _EXACT_BITS:
        return base ** int(exponent)
    result = float(base) ** float(exponent)
    if isinstance(result, complex):
        raise ArithmeticError(f"{float(base):g} to the power {float(exponent):g}")
    return result


def _call(function: str, arguments: list[Value]) -> Any:
    try:
        return _FUNCTIONS[function](*arguments)
    except ValueError:
        raise ArithmeticError(f"{function}({float(arguments[0]):g})") from None


def _interpolate(series: ex.Series, time: float) -> float:
    after = bisect.bisect_right(series.times, time)
    before = max(after - 1, 0)
    if series.step or after in (0, len(series.times)):
        return series.values[before]
    share = (time - series.times[before]) / (series.times[after] - series.times[before])
    return series.values[before] + share * (series.values[after] - series.values[before])
