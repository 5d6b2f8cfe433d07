"""The language's mathematical functions, in terms of the few that the IR keeps."""

from collections.abc import Callable
from functools import partial

from seirc.model.expressions import FUNCTIONS, Add, Call, Div, Expr, Mul, Neg, number


def _call(function: str, *arguments: Expr) -> Expr:
    return Call(function, arguments)


_DERIVED: dict[str, Callable[..., Expr]] = {
    "ln": partial(_call, "log"),
    "log10": lambda x: Div(_call("log", x), _call("log", number(10))),
    "tan": lambda x: Div(_call("sin", x), _call("cos", x)),
    "sinh": lambda x: Div(Add((_call("exp", x), Neg(_call("exp", Neg(x))))), number(2)),
    "cosh": lambda x: Div(Add((_call("exp", x), _call("exp", Neg(x)))), number(2)),
    "ceil": lambda x: Neg(_call("floor", Neg(x))),
    "mod": lambda x, y: Add((x, Neg(Mul((y, _call("floor", Div(x, y))))))),
}
MATHEMATICAL: dict[str, Callable[..., Expr]] = {name: partial(_call, name) for name in FUNCTIONS} | _DERIVED


def argument_counts(function: str) -> tuple[int, int | None]:
    """The fewest and the most arguments that a function takes."""
    if function in ("min", "max"):
        return 2, None
    return (2, 2) if function == "mod" else (1, 1)
