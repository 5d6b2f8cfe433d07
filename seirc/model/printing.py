"""Expressions in the language's own syntax. What is printed parses back to the same value."""

import re
from fractions import Fraction

from seirc.model import expressions as ex

_OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(9)


def to_text(node: ex.Expr, shadowed: frozenset[str] = frozenset()) -> str:
    """`shadowed` holds the model's own names: where one is `t`, `pi` or `R0`, the built-in is a call."""
    taken = shadowed | {ref.name for ref in ex.references(node)}
    return _Printer(taken).at(node, _OR)


def quote(text: str) -> str:
    """Any text as a string of the language, on one line."""
    escaped = re.sub(r'(\\?)"', lambda found: '\\\\"' if found[1] else '""', " ".join(text.splitlines()))
    return f'"{escaped} "' if escaped.endswith("\\") else f'"{escaped}"'


def number_text(value: Fraction) -> str:
    """A decimal where that is exact, otherwise a ratio."""
    places = next((n for n in range(40) if 10**n % value.denominator == 0), None)
    if places is None:
        return f"{value.numerator}/{value.denominator}"
    digits = str(abs(value.numerator) * 10**places // value.denominator)
    sign = "-" if value < 0 else ""
    if places - len(digits) >= 4:
        return f"{sign}{digits[0]}{'.' if digits[1:] else ''}{digits[1:]}e-{places - len(digits) + 1}"
    digits = digits.rjust(places + 1, "0")
    return f"{sign}{digits[:-places]}.{digits[-places:]}" if places else f"{sign}{digits}"


class _Printer:
    def __init__(self, taken: frozenset[str]) -> None:
        self.taken = taken

    def at(self, node: ex.Expr, level: int) -> str:
        """The node's text, in brackets if it binds less tightly than `level`."""
        text, own = self._print(node)
        return text if own >= level else f"({text})"

    def _list(self, nodes: tuple[ex.Expr, ...]) -> str:
        return ", ".join(self.at(node, _OR) for node in nodes)

    def _print(self, node: ex.Expr) -> tuple[str, int]:
        match node:
            case ex.Number():
                text = node.text or number_text(node.value)
                return text, _PRODUCT if "/" in text or node.value < 0 else _ATOM
            case ex.Add():
                rest = (
                    f" - {self.at(term.operand, _PRODUCT)}"
                    if isinstance(term, ex.Neg)
                    else f" + {self.at(term, _PRODUCT)}"
                    for term in node.terms[1:]
                )
                return self.at(node.terms[0], _SUM) + "".join(rest), _SUM
            case ex.Neg():
                operand = self.at(node.operand, _PRODUCT)
                return (f"-({operand})" if operand.startswith("-") else f"-{operand}"), _PRODUCT
            case ex.Mul():
                rest = (self.at(factor, _SIGN) for factor in node.factors[1:])
                return "*".join([self.at(node.factors[0], _PRODUCT), *rest]), _PRODUCT
            case ex.Div():
                return f"{self.at(node.numerator, _PRODUCT)}/{self.at(node.denominator, _SIGN)}", _PRODUCT
            case ex.Pow():
                return f"{self.at(node.base, _ATOM)}^{self.at(node.exponent, _ATOM)}", _POWER
            case ex.Compare():
                return f"{self.at(node.left, _SUM)} {node.operator} {self.at(node.right, _SUM)}", _COMPARE
            case ex.Logic(operator="not"):
                return f"not {self.at(node.operands[0], _NOT)}", _NOT
            case ex.Logic():
                level = _AND if node.operator == "and" else _OR
                return f" {node.operator} ".join(self.at(each, level + 1) for each in node.operands), level
        return self._atom(node), _ATOM

    def _atom(self, node: ex.Expr) -> str:
        match node:
            case ex.Ref():
                return f"{node.name}[{self._list(node.subscripts)}]" if node.subscripts else node.name
            case ex.Variable():
                return node.name
            case ex.Label():
                label = node.index.label(node.member)
                return label if label.isidentifier() else quote(label)
            case ex.Pi():
                return "pi()" if "pi" in self.taken else "pi"
            case ex.Time():
                return "time()" if "t" in self.taken else "t"
            case ex.Call():
                return f"{node.function}({self._list(node.arguments)})"
            case ex.If():
                return f"if({self._list((node.condition, node.then, node.otherwise))})"
            case ex.Sum():
                bindings = ", ".join(f"{each.name} in {each.index.name}" for each in node.variables)
                guard = f" if {self.at(node.guard, _OR)}" if node.guard else ""
                return f"sum({bindings}{guard}, {self.at(node.body, _OR)})"
            case ex.Series():
                texts = [node.file, node.column, *(["step"] if node.step else [])]
                return f"series({', '.join(map(quote, texts))})"
            case ex.Table():
                return f"[{self._list(node.cells)}]"
            case ex.Quantity(function="R0"):
                return "R0()" if "R0" in self.taken else "R0"
            case ex.Quantity(function="derivative"):
                return f"{self._list(node.arguments)}'"
            case ex.Quantity():
                return (
                    f"{node.function}({', '.join(filter(None, [node.subject, self._list(node.arguments)]))})"
                )
        raise TypeError(f"cannot print {type(node).__name__}")
