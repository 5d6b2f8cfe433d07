"""Expressions of a flat model as libSBML's trees."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from seirc.model import expressions as ex
from seirc.sbml.algebra import add, literal, multiply, subtract
from seirc.sbml.document import Element, libsbml

_TYPES = {
    "<": "RELATIONAL_LT",
    "<=": "RELATIONAL_LEQ",
    ">": "RELATIONAL_GT",
    ">=": "RELATIONAL_GEQ",
    "==": "RELATIONAL_EQ",
    "!=": "RELATIONAL_NEQ",
    **{name: f"LOGICAL_{name.upper()}" for name in ("and", "or", "not")},
    **{name: f"FUNCTION_{name.upper()}" for name in ex.FUNCTIONS},
    **{f"a{name}": f"FUNCTION_ARC{name.upper()}" for name in ("sin", "cos", "tan")},
    "log": "FUNCTION_LN",
}
_LARGEST_INTEGER = 2**31 - 1


class FormulaWriter:
    """SBML's time starts at 0, so the model's time is that plus `start`."""

    def __init__(self, ids: Mapping[str, str], start: Fraction, series: Mapping[ex.Series, str]) -> None:
        self.ids = ids
        self.start = start
        self.series = series

    def tree(self, node: ex.Expr) -> Element:
        match node:
            case ex.Number(value=value):
                return self._number(value)
            case ex.Ref(name=name):
                return _leaf("NAME", self.ids[name])
            case ex.Series():
                return _leaf("NAME", self.series[node])
            case ex.Pi():
                return _branch("CONSTANT_PI")
            case ex.Time():
                time = _leaf("NAME_TIME", "time")
                return _branch("PLUS", time, self._number(self.start)) if self.start else time
            case ex.Add(terms=(*earlier, ex.Neg(operand=last))) if len(earlier) == 1:
                return _branch("MINUS", self.tree(earlier[0]), self.tree(last))
            case ex.If():
                return _branch(
                    "FUNCTION_PIECEWISE", *map(self.tree, (node.then, node.condition, node.otherwise))
                )
            case ex.Call(function="sqrt"):
                return _branch("FUNCTION_ROOT", self._number(Fraction(2)), self.tree(node.arguments[0]))
            case ex.Call(function=name) | ex.Compare(operator=name) | ex.Logic(operator=name):
                kind = _TYPES[name]
            case _:
                kinds = {ex.Add: "PLUS", ex.Neg: "MINUS", ex.Mul: "TIMES", ex.Div: "DIVIDE", ex.Pow: "POWER"}
                kind = kinds[type(node)]
        return _branch(kind, *map(self.tree, ex.children(node)))

    def _number(self, value: Fraction) -> Element:
        node = libsbml.ASTNode()
        is_small_integer = value.denominator == 1 and abs(value) <= _LARGEST_INTEGER
        node.setValue(int(value) if is_small_integer else float(value))
        return node


def _branch(kind: str, *children: Element) -> Element:
    node = libsbml.ASTNode(getattr(libsbml, f"AST_{kind}"))
    for child in children:
        node.addChild(child)
    return node


def _leaf(kind: str, name: str) -> Element:
    node = _branch(kind)
    node.setName(name)
    return node


def lookup(key: ex.Expr, bounds: Sequence[float], piece: Callable[[int], ex.Expr]) -> ex.Expr:
    """`piece(n)`, where n of the rising `bounds` are at most `key`. Bisection keeps it shallow."""

    def between(low: int, high: int) -> ex.Expr:
        if low == high:
            return piece(low)
        middle = (low + high) // 2
        below = ex.Compare("<", key, literal(bounds[middle]))
        return ex.If(below, between(low, middle), between(middle + 1, high))

    return between(0, len(bounds))


def series_formula(series: ex.Series) -> ex.Expr:
    times, values = series.times, series.values

    def piece(passed: int) -> ex.Expr:
        before = max(passed - 1, 0)
        if series.step or passed in (0, len(times)) or values[passed] == values[before]:
            return literal(values[before])
        slope = (values[passed] - values[before]) / (times[passed] - times[before])
        return add(
            literal(values[before]), multiply(literal(slope), subtract(ex.Time(), literal(times[before])))
        )

    return lookup(ex.Time(), times, piece)


def later_times(series: ex.Series, start: Fraction) -> tuple[float, ...]:
    return series.times[bisect_right(series.times, start) :]
