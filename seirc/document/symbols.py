"""The notation that documents need beyond the model's own expressions."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from seirc.model.expressions import Expr, Number

Style = Literal["italic", "upright", "word", "bold", "script", "code"]


@dataclass(frozen=True)
class Symbol(Expr):
    """A symbol of the document's own, such as a matrix. `plain` is its spelling on a terminal."""

    letter: str
    plain: str
    style: Style = "italic"
    below: str = ""
    above: str = ""


@dataclass(frozen=True)
class Marked(Expr):
    """A name at a special state or time, or its rate of change."""

    name: Expr
    mark: Literal["dfe", "endemic", "initial", "final", "derivative"]


@dataclass(frozen=True)
class Applied(Expr):
    """A function that the language does not have, such as `det(...)`. With no name it is a tuple."""

    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Chain(Expr):
    """`a = b ~= c`: one term more than there are relations (= ~= < <= > >= != -> <-)."""

    terms: tuple[Expr, ...]
    relations: tuple[str, ...]


R0 = Symbol("R", "R0", "script", below="0")
INFINITY = Symbol("∞", "inf", "upright")


def chain(first: Expr, *links: str | Expr) -> Chain:
    """`chain(a, "=", b, "~=", c)`."""
    terms = tuple(link for link in links if isinstance(link, Expr))
    return Chain((first, *terms), tuple(link for link in links if isinstance(link, str)))


def rounded(value: float | Fraction, digits: int = 4, scale: float = 0.0) -> Expr:
    """A number to so many significant digits. Beside `scale`, one of round-off size is 0."""
    value = float(value)
    if math.isnan(value):
        return Symbol("undefined", "undefined", "upright")
    if math.isinf(value):
        return INFINITY if value > 0 else Symbol("−∞", "-inf", "upright")
    if abs(value) <= 1e-11 * scale or value == 0:
        return Number(Fraction(0), "0")
    # Rounding twice keeps a tie such as 0.12345 from falling either way with the last bit.
    value = float(f"{value:.{digits + 5}g}")
    text = f"{value:.{digits}g}"
    if "e+" in text and abs(value) < 1e7:
        text = f"{float(f'{value:.{max(digits, 5)}g}'):.0f}"
    mantissa, _, exponent = text.partition("e")
    return Number(Fraction(text), f"{mantissa}e{int(exponent)}" if exponent else text)
