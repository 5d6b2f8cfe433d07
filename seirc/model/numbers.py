"""Numbers as written, and the limits on their size."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction

from seirc import limits
from seirc.diagnostics import Span, error
from seirc.model import expressions as ex
from seirc.model.evaluate import MissingValue, describe_failure, evaluate


def read_number(span: Span) -> ex.Number:
    text = span.text.replace("−", "-")
    try:
        decimal = Decimal(text) if len(text) <= limits.NUMBER_DIGITS else None
    except InvalidOperation:
        decimal = None
    if decimal is None or abs(decimal.adjusted()) > Decimal(repr(limits.LARGEST_NUMBER)).adjusted():
        bounds = f"{1 / limits.LARGEST_NUMBER:g} and {limits.LARGEST_NUMBER:g}"
        hint = f"numbers lie between {bounds} in size, and have at most {limits.NUMBER_DIGITS} digits"
        raise error("E208", "this number is too large, too small or too long", span, hint)
    return ex.Number(Fraction(decimal), text, span=span)


def last_digit(number: ex.Number) -> Fraction:
    """One unit of the last digit written."""
    return Fraction(10) ** int(Decimal(number.text).as_tuple().exponent)


def constant_value(node: ex.Expr) -> Fraction | None:
    """The value of an expression of numbers alone, or None if it reads anything else."""
    try:
        value = evaluate(node, {})
        if not abs(float(value)) <= limits.LARGEST_NUMBER:
            raise OverflowError
    except (MissingValue, TypeError):
        return None
    except ArithmeticError as problem:
        raise error("E208", f"this {describe_failure(problem)}", node.span) from None
    return Fraction(value)


def check_power(power: ex.Pow) -> None:
    constant_value(power)
    exponent = constant_value(power.exponent)
    if exponent is not None and abs(exponent) > limits.LARGEST_EXPONENT:
        message = f"this exponent is larger than the limit of {limits.LARGEST_EXPONENT}"
        raise error("E208", message, power.exponent.span, "write `a^b` as `exp(b*log(a))`")
