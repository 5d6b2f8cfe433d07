"""Expressions to boxes. Every decision about brackets is made here, for LaTeX and MathML alike."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction

from seirc.document.maths import boxes as b
from seirc.document.maths.boxes import COMMA, Atom, Box, Fenced, Operator, Row, Scripts, separated
from seirc.document.maths.names import Notation, label
from seirc.document.symbols import R0, Applied, Chain, Marked, Symbol, rounded
from seirc.model import expressions as e
from seirc.model.printing import number_text

_RELATIONS = {"==": "=", "~=": "≈", "<=": "≤", ">=": "≥", "!=": "≠", "->": "→", "<-": "←"}
_FENCES = {"abs": "||", "floor": "⌊⌋"}
_FUNCTIONS = {"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_LONGEST_NUMBER = 40
MINUS, PLUS, SIGN = Operator("−", "binary"), Operator("+", "binary"), Operator("−", "sign")
_GAP, _DOT = Operator("", "times"), Operator("·", "times")


class _Binding(IntEnum):
    LOGIC = 0
    RELATION = 1
    SUM = 2  # also whatever begins with a minus sign
    OPEN = 3  # `a/b` or a summation, which would swallow a factor that followed
    PRODUCT = 4
    POWER = 5
    ATOM = 6


_Piece = tuple[Row, _Binding]


def _at_least(binding: _Binding, piece: _Piece) -> Row:
    return piece[0] if piece[1] >= binding else (Fenced(piece[0]),)


def _applied(function: str, arguments: list[Row]) -> _Piece:
    body = Fenced(separated(arguments, COMMA))
    return ((Atom(function), body), _Binding.POWER) if function else ((body,), _Binding.ATOM)


def _raised(base: _Piece, above: Row) -> _Piece:
    (box,) = _at_least(_Binding.ATOM, base)
    if not isinstance(box, Scripts):
        return (Scripts(box, above=above),), _Binding.POWER
    return (Scripts(Fenced((box,)), above=above) if box.above else replace(box, above=above),), _Binding.POWER


def _core(box: Box) -> Box:
    return _core(box.base) if isinstance(box, Scripts) else box


def _is_word(box: Box) -> bool:
    return isinstance(core := _core(box), Atom) and core.style in ("word", "code")


def _needs_dot(left: Box, right: Box) -> bool:
    """Side by side, words would run together, and `2` and a fraction would be a mixed number."""
    left, right = _core(left), _core(right)
    if _is_word(left) or _is_word(right):
        return True
    after_number = isinstance(left, Atom) and left.text[0].isdigit()
    return after_number if isinstance(right, b.Stack) else isinstance(right, Atom) and right.text[0].isdigit()


def _without_sign(node: e.Expr) -> e.Expr | None:
    """`x` for `-x`, also where the sign sits on the first factor or the numerator."""
    match node:
        case e.Neg(operand):
            return operand
        case e.Number(value, text) if value < 0:
            return e.Number(-value, text.lstrip("-−"))
        case e.Mul((first, *rest)) if (positive := _without_sign(first)) is not None:
            return e.Mul((positive, *rest))
        case e.Div(numerator, denominator) if (positive := _without_sign(numerator)) is not None:
            return e.Div(positive, denominator)
    return None


def length(*formulas: e.Expr) -> float:
    """Of the formulas written on one line, in ems. A page holds about 40."""
    typesetter = Typesetter(Notation(), math.inf, display=False)
    return sum(b.width(typesetter.row(formula)) for formula in formulas)


@dataclass(frozen=True)
class Typesetter:
    """Whatever cannot be broken, such as a fraction, is written on the line where it exceeds `room` ems."""

    notation: Notation
    room: float
    display: bool = True

    def row(self, node: e.Expr) -> Row:
        return self._piece(node)[0]

    def _small(self, node: e.Expr) -> Row:
        return replace(self, display=False).row(node)

    def _piece(self, node: e.Expr) -> _Piece:
        if (positive := _without_sign(node)) is not None:
            return (SIGN, *_at_least(_Binding.OPEN, self._piece(positive))), _Binding.SUM
        match node:
            case e.Number():
                return self._number(node)
            case e.Add(terms):
                return self._sum(terms)
            case e.Mul(factors):
                return self._product(factors)
            case e.Div(numerator, denominator):
                return self._fraction(numerator, denominator)
            case e.Pow(base, exponent):
                above = self._small(exponent)
                if b.width(above) > self.room / 2:
                    return _applied("pow", [self.row(base), above])
                return _raised(self._piece(base), above)
            case e.Call(function, arguments):
                return self._call(function, [self._piece(each) for each in arguments])
            case Applied(function, arguments):
                return _applied(function, [self.row(each) for each in arguments])
            case e.Compare(operator, left, right):
                return self._piece(Chain((left, right), (operator,)))
            case Chain(terms, relations):
                row = self.row(terms[0])
                for relation, term in zip(relations, terms[1:], strict=True):
                    row += (Operator(_RELATIONS.get(relation, relation), "relation"), *self.row(term))
                return row, _Binding.RELATION
            case e.Logic("not", (operand,)):
                return _applied("not", [self.row(operand)])
            case e.Logic(operator, operands):
                rows = [_at_least(_Binding.RELATION, self._piece(each)) for each in operands]
                return separated(rows, Operator(operator, "relation")), _Binding.LOGIC
            case e.If():
                return self._cases(node)
            case e.Sum():
                return self._summation(node)
            case Marked():
                return self._marked(node)
            case e.Quantity():
                return self._quantity(node)
            case e.Series(column=column):
                return (Scripts(Atom("data"), (label(column),)), Fenced(self.row(e.Time()))), _Binding.POWER
        return (self._name(node),), _Binding.ATOM

    def _name(self, node: e.Expr) -> Box:
        match node:
            case e.Ref(name, _, subscripts):
                return self.notation.box(name, map(self._small, subscripts))
            case e.Variable(name):
                return self.notation.box(name)
            case e.Label(index, member):
                return label(index.label(member))
            case e.Time() | e.Pi():
                return Atom("t" if isinstance(node, e.Time) else "π", "italic")
            case Symbol(letter, _, style, below, above):
                scripts = [(label(text),) if text else () for text in (below, above)]
                atom = label(letter) if style == "upright" else Atom(letter, style)
                return Scripts(atom, *scripts) if below or above else atom
        raise TypeError(f"cannot typeset {type(node).__name__}")

    def _number(self, node: e.Number) -> _Piece:
        value, text = node.value, node.text.lower() or number_text(node.value)
        if len(text) > _LONGEST_NUMBER and 1e-300 < value < 1e300:
            return self._piece(rounded(value, 12))
        if "/" in text:
            parts = (self._number(e.Number(Fraction(part))) for part in value.as_integer_ratio())
            return self._quotient(*parts)
        mantissa, _, exponent = text.partition("e")
        if len(mantissa) > _LONGEST_NUMBER and mantissa.isdigit():
            mantissa, exponent = (
                f"{mantissa[0]}.{mantissa[1:12]}",
                str(int(exponent or 0) + len(mantissa) - 1),
            )
        if not exponent:
            return (Atom(mantissa),), _Binding.ATOM
        power = Scripts(Atom("10"), above=self._small(e.number(int(exponent))))
        if mantissa == "1":
            return (power,), _Binding.POWER
        return (Atom(mantissa), Operator("×", "times"), power), _Binding.PRODUCT

    def _sum(self, terms: tuple[e.Expr, ...]) -> _Piece:
        row = list(_at_least(_Binding.SUM, self._piece(terms[0])))
        for term in terms[1:]:
            positive = _without_sign(term)
            row.append(PLUS if positive is None else MINUS)
            row += _at_least(_Binding.OPEN, self._piece(term if positive is None else positive))
        return tuple(row), _Binding.SUM

    def _product(self, factors: tuple[e.Expr, ...]) -> _Piece:
        *pieces, last = map(self._piece, factors)
        rows = [_at_least(_Binding.PRODUCT, piece) for piece in pieces] + [_at_least(_Binding.OPEN, last)]
        row = list(rows[0])
        for factor in rows[1:]:
            row += (_DOT if _needs_dot(row[-1], factor[0]) else _GAP, *factor)
        return tuple(row), _Binding.OPEN if last[1] == _Binding.OPEN else _Binding.PRODUCT

    def _fraction(self, numerator: e.Expr, denominator: e.Expr) -> _Piece:
        """Fractions within fractions are hard to read, so only the outermost that fits is stacked."""
        inner = replace(self, display=False)
        piece = self._quotient(inner._piece(numerator), inner._piece(denominator))
        if self.display and piece[1] == _Binding.OPEN:
            return inner._quotient(self._piece(numerator), self._piece(denominator))
        return piece

    def _quotient(self, numerator: _Piece, denominator: _Piece) -> _Piece:
        stack = b.Stack(numerator[0], denominator[0])
        if self.display and stack.width <= self.room - 2:
            return (stack,), _Binding.POWER
        above, below = _at_least(_Binding.PRODUCT, numerator), _at_least(_Binding.POWER, denominator)
        return (*above, Operator("/", "slash"), *below), _Binding.OPEN

    def _call(self, function: str, arguments: list[_Piece]) -> _Piece:
        first = arguments[0][0]
        if function in _FENCES:
            return (Fenced(first, _FENCES[function]),), _Binding.ATOM
        if function != "sqrt":
            return _applied(_FUNCTIONS.get(function, function), [row for row, _ in arguments])
        if b.Root(first).width <= self.room:
            return (b.Root(first),), _Binding.POWER
        return _raised(arguments[0], self._small(e.Number(Fraction(1, 2), "1/2")))

    def _cases(self, node: e.Expr) -> _Piece:
        branches = []
        while isinstance(node, e.If):
            branches.append((self.row(node.condition), self.row(node.then)))
            node = node.otherwise
        row = self.row(node)
        lines = [(then, (Atom("if "), *condition)) for condition, then in branches]
        grid = b.Grid((*lines, (row, (Atom("otherwise"),))), cases=True)
        if self.display and grid.width <= self.room - 2 and len(lines) < 20:
            return (grid,), _Binding.RELATION
        for condition, then in reversed(branches):
            row, _ = _applied("if", [condition, then, row])
        return row, _Binding.POWER

    def _summation(self, node: e.Sum) -> _Piece:
        ranges: list[Row] = [
            (self._name(each), Operator("∈", "relation"), label(each.index.name)) for each in node.variables
        ]
        guard = [self._small(node.guard)] if node.guard else []
        body = _at_least(_Binding.OPEN, self._piece(node.body))
        return (b.Summation(separated(ranges + guard, COMMA)), *body), _Binding.OPEN

    def _marked(self, node: Marked) -> _Piece:
        name = self._piece(node.name)
        if node.mark in ("dfe", "endemic"):
            return _raised(name, (Atom("∘" if node.mark == "dfe" else "∗"),))
        if node.mark != "derivative":
            time = Fenced((Atom("0" if node.mark == "initial" else "∞"),))
            return (*_at_least(_Binding.ATOM, name), time), _Binding.POWER
        (changing,) = _at_least(_Binding.ATOM, name)
        above = (Atom("d"), *[_GAP] * _is_word(changing), changing), _Binding.ATOM
        return self._quotient(above, ((Atom("d"), self._name(e.Time())), _Binding.ATOM))

    def _quantity(self, node: e.Quantity) -> _Piece:
        match node.function:
            case "R0":
                return self._piece(R0)
            case "derivative" | "dfe" | "endemic":
                return self._marked(Marked(node.arguments[0], node.function))
        subject: list[Row] = [(label(node.subject) if node.arguments else self.notation.box(node.subject),)]
        return _applied(node.function, subject + [self.row(each) for each in node.arguments])
