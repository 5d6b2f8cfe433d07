"""IR expressions without indices as Python source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from seirc.emit.layout import number_literal
from seirc.emit.names import Names
from seirc.model import expressions as ex

# Python's compiler recurses once for each term of a chain such as a + b + c, so long ones go in groups.
_LONGEST_CHAIN = 100


class Binding(IntEnum):
    """How tightly the outermost operator of some code binds."""

    CHOICE = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARISON = 4
    BITWISE = 5
    SUM = 6
    PRODUCT = 7
    SIGN = 8
    POWER = 9
    ATOM = 10


@dataclass(frozen=True)
class Code:
    """Source text. `axes` names the index variables along which its value is an array."""

    text: str
    binding: int = Binding.ATOM
    axes: tuple[str, ...] = ()

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def _as_exponent(node: ex.Expr) -> ex.Expr | None:
    """The x for which the expression is exp(x), where it is written as that or as `(1 + p)^n`."""
    match node:
        case ex.Call("exp", (exponent,)):
            return exponent
        case ex.Pow(base=ex.Add((ex.Number(value=1), _)), exponent=ex.Number()):
            return None  # its base may be negative
        case ex.Pow(base=ex.Add((ex.Number(value=1), small))):
            return ex.Mul((node.exponent, ex.Call("log1p", (small,))))
    return None


class Printer:
    """Prints for floats and `library`, which is `math` or `np`. Operations keep their written order."""

    library = "math"

    def __init__(self, names: Names) -> None:
        self.names = names
        self.has_conditions = False
        self.series: dict[ex.Series, str] = {}  # those met so far, with the names that the code calls them by

    def text(self, node: ex.Expr) -> str:
        return self.code(node).text

    def code(self, node: ex.Expr) -> Code:
        match node:
            case ex.Number():
                return Code(number_literal(node.value), Binding.SIGN if node.value < 0 else Binding.ATOM)
            case ex.Pi():
                return Code(f"{self.library}.pi")
            case ex.Time():
                return Code("t")
            case ex.Series():
                return Code(f"{self.series.setdefault(node, f'_SERIES_{len(self.series) + 1}')}(t)")
            case ex.Ref():
                return self.reference(node)
            case ex.Add() | ex.Call() if near_one := self._near_one(node):
                return near_one
            case ex.Add():
                return self._sum(node.terms)
            case ex.Neg():
                return self.combine("-{}", Binding.SIGN, (self.code(node.operand), Binding.POWER))
            case ex.Mul():
                return self.chain([("*", self.code(factor)) for factor in node.factors], Binding.PRODUCT)
            case ex.Div():
                parts = [("", self.code(node.numerator)), ("/", self.code(node.denominator))]
                return self.chain(parts, Binding.PRODUCT)
            case ex.Pow():
                return self.power(node)
            case ex.Call():
                return self.call(node)
            case ex.Compare():
                return self.compare(node)
            case ex.Logic():
                return self.logic(node.operator, [self.code(operand) for operand in node.operands])
            case ex.If():
                return self.choice(self.code(node.condition), self.code(node.then), self.code(node.otherwise))
        raise TypeError(f"{type(node).__name__} cannot be printed without indices; flatten the model first")

    def aligned(self, parts: Sequence[Code]) -> tuple[Sequence[Code], tuple[str, ...]]:
        """The parts, ready to meet in one operation, and the axes of its result."""
        return parts, ()

    def combine(self, pattern: str, binding: int, *operands: tuple[Code, int]) -> Code:
        """Fill `pattern` with operands, each bracketed unless it binds as tightly as its number says."""
        parts, axes = self.aligned([code for code, _ in operands])
        texts = (part.within(needed) for part, (_, needed) in zip(parts, operands, strict=True))
        return Code(pattern.format(*texts), binding, axes)

    def function(self, name: str, *arguments: Code) -> Code:
        pattern = f"{name}({', '.join('{}' for _ in arguments)})"
        return self.combine(pattern, Binding.ATOM, *((each, Binding.CHOICE) for each in arguments))

    def pairwise(self, join: Callable[[Code, Code], Code], parts: Sequence[Code]) -> Code:
        """The parts joined two at a time, by halves, since Python limits how deep brackets nest."""
        if len(parts) == 1:
            return parts[0]
        half = (len(parts) + 1) // 2
        return join(self.pairwise(join, parts[:half]), self.pairwise(join, parts[half:]))

    def chain(self, links: Sequence[tuple[str, Code]], binding: int) -> Code:
        """Operands joined by left-associative operators. The first one's operator is ignored."""
        if len(links) == 1:
            return links[0][1]
        pattern = "{}" + "".join(f" {operator} {{}}" for operator, _ in links[1:])
        operands = [(code, binding + (at > 0)) for at, (_, code) in enumerate(links)]
        return self.combine(pattern, binding, *operands)

    def _near_one(self, node: ex.Expr) -> Code | None:
        """`1 - exp(-x)` and its kin. As written they are zero for a small x, and would end an infection."""
        match node:
            case ex.Add((ex.Number(value=1), ex.Neg(operand=power))) if exponent := _as_exponent(power):
                return self.code(ex.Neg(ex.Call("expm1", (exponent,))))
            case ex.Add((power, ex.Neg(operand=ex.Number(value=1)))) if exponent := _as_exponent(power):
                return self.code(ex.Call("expm1", (exponent,)))
            case ex.Call("log", (ex.Add((ex.Number(value=1), small) | (small, ex.Number(value=1))),)):
                return self.code(ex.Call("log1p", (small,)))
        return None

    def _sum(self, terms: Sequence[ex.Expr]) -> Code:
        if len(terms) > _LONGEST_CHAIN:
            starts = range(0, len(terms), _LONGEST_CHAIN)
            return self._sum([ex.add(terms[at : at + _LONGEST_CHAIN]) for at in starts])
        links = [
            ("-", self.code(term.operand)) if at and isinstance(term, ex.Neg) else ("+", self.code(term))
            for at, term in enumerate(terms)
        ]
        return self.chain(links, Binding.SUM)

    def reference(self, node: ex.Ref) -> Code:
        return Code(self.names[node.name])

    def power(self, node: ex.Pow) -> Code:
        base, exponent = self.code(node.base), self.code(node.exponent)
        if base.text.isdigit():
            base = Code(f"{base.text}.0")  # a power of integers could fill the memory, or overflow in NumPy
        elif not exponent.text.isdigit():
            # Python's ** gives a complex number for a fractional power of a negative one.
            return self.function(f"{self.library}.pow", base, exponent)
        simple = base.text.isidentifier() and exponent.text.isdigit()
        pattern = "{}**{}" if simple else "{} ** {}"
        return self.combine(pattern, Binding.POWER, (base, Binding.ATOM), (exponent, Binding.SIGN))

    def call(self, node: ex.Call) -> Code:
        builtin = node.function in ("abs", "min", "max")
        name = node.function if builtin else f"{self.library}.{node.function}"
        return self.function(name, *map(self.code, node.arguments))

    def compare(self, node: ex.Compare) -> Code:
        return self.comparison(self.code(node.left), node.operator, self.code(node.right))

    def comparison(self, left: Code, operator: str, right: Code) -> Code:
        self.has_conditions = True
        return self.combine(
            f"{{}} {operator} {{}}", Binding.COMPARISON, (left, Binding.SUM), (right, Binding.SUM)
        )

    def logic(self, operator: str, operands: Sequence[Code]) -> Code:
        if operator == "not":
            return self.combine("not {}", Binding.NOT, (operands[0], Binding.SUM))
        binding = Binding.AND if operator == "and" else Binding.OR
        return self.chain([(operator, operand) for operand in operands], binding)

    def choice(self, condition: Code, then: Code, otherwise: Code) -> Code:
        operands = (then, Binding.OR), (condition, Binding.OR), (otherwise, Binding.CHOICE)
        return self.combine("{} if {} else {}", Binding.CHOICE, *operands)
