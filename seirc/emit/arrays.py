"""Indexed IR expressions as NumPy array code. Each index variable in scope is an axis."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import prod

from seirc.emit.layout import tuple_literal
from seirc.emit.names import Names
from seirc.emit.python import Binding, Code, Printer
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.evaluate import evaluate
from seirc.model.ir import Model

Factor = tuple[str, ex.Expr]  # with "*" or "/"


@dataclass(frozen=True)
class Scope:
    """The axes that some variables open. A guard that only trims them leaves no `mask`."""

    axes: tuple[str, ...]
    members: tuple[range, ...]
    mask: ex.Expr | None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.members))


def _variables_in(node: ex.Expr) -> set[str]:
    return {part.name for part in ex.walk(node) if isinstance(part, ex.Variable)}


class ArrayPrinter(Printer):
    def __init__(self, names: Names, model: Model) -> None:
        super().__init__(names)
        self.model = model
        self.tables: dict[int, tuple[str, ex.Table, tuple[int, ...]]] = {}  # named ones, by their node's id
        self.uses_positions = False
        self._axis_of: dict[str, str] = {}  # by variable; an inner variable may hide an outer one
        self._members: dict[str, range] = {}  # by axis, outermost first

    @contextmanager
    def scope(self, variables: Sequence[ex.Variable], guard: ex.Expr | None = None) -> Iterator[Scope]:
        members, mask = [variable.index.members for variable in variables], guard
        if guard and _variables_in(guard) <= {variable.name for variable in variables}:
            admitted = list(bindings(variables, guard))
            if admitted:
                columns = ([each[variable.name] for each in admitted] for variable in variables)
                members = [range(min(column), max(column) + 1) for column in columns]
                mask = None if len(admitted) == prod(map(len, members)) else guard
        outer = self._axis_of, self._members
        axes = tuple(f"axis{len(self._members) + at}" for at in range(len(variables)))
        self._axis_of = self._axis_of | {each.name: axis for each, axis in zip(variables, axes, strict=True)}
        self._members = self._members | dict(zip(axes, members, strict=True))
        try:
            yield Scope(axes, tuple(members), mask)
        finally:
            self._axis_of, self._members = outer

    def shape(self, axes: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self._members[axis]) for axis in axes)

    def masked(self, node: ex.Expr, scope: Scope) -> Code:
        return self.code(ex.If(scope.mask, node, ex.number(0)) if scope.mask else node)

    def filled(self, node: ex.Expr, scope: Scope) -> Code:
        """The expression as an array of the scope's whole shape."""
        code = self.masked(node, scope)
        if code.axes == scope.axes:
            return code
        ones = Code(f"np.ones({_one_or_tuple(scope.shape)})", axes=scope.axes)
        return self.chain([("", code), ("*", ones)], Binding.PRODUCT)

    def summed(self, code: Code, over: Sequence[str]) -> Code:
        """The sum along some of the code's axes."""
        positions = [code.axes.index(axis) for axis in over]
        kept = tuple(axis for axis in code.axes if axis not in over)
        argument = f"axis={_one_or_tuple(positions)}" if kept else ""
        return Code(f"{code.within(Binding.ATOM)}.sum({argument})", axes=kept) if over else code

    def aligned(self, parts: Sequence[Code]) -> tuple[Sequence[Code], tuple[str, ...]]:
        axes = tuple(axis for axis in self._members if any(axis in part.axes for part in parts))
        return [self.spread(part, axes) for part in parts], axes

    def spread(self, code: Code, axes: tuple[str, ...]) -> Code:
        """The code, with new axes where NumPy's broadcasting would not supply them."""
        trailing = axes[axes.index(code.axes[0]) :] if code.axes else ()
        if trailing == code.axes:
            return code
        slots = ", ".join(":" if axis in code.axes else "None" for axis in trailing)
        return Code(f"{code.within(Binding.ATOM)}[{slots}]", axes=trailing)

    def code(self, node: ex.Expr) -> Code:
        match node:
            case ex.Variable():
                axis = self._axis_of[node.name]
                return Code(
                    f"np.arange({self._members[axis].start}.0, {self._members[axis].stop})", axes=(axis,)
                )
            case ex.Label():
                return Code(str(node.member))
            case ex.Sum():
                with self.scope(node.variables, node.guard) as scope:
                    return self._matrix_product(node.body, scope) or self._plain_sum(node.body, scope)
        return super().code(node)

    def _plain_sum(self, body: ex.Expr, scope: Scope) -> Code:
        code = self.masked(body, scope)
        total = self.summed(code, [axis for axis in scope.axes if axis in code.axes])
        repeats = prod(self.shape([axis for axis in scope.axes if axis not in code.axes]))
        return (
            total if repeats == 1 else self.chain([("", Code(str(repeats))), ("*", total)], Binding.PRODUCT)
        )

    def _matrix_product(self, body: ex.Expr, scope: Scope) -> Code | None:
        """`sum(b in age, q*C[a, b]*I[b]/N[b])` as `q * (C @ (I / N))`."""
        if scope.mask or len(scope.axes) != 1:
            return None
        outside: list[Factor] = []
        matrix: list[Factor] = []
        vector: list[Factor] = []
        for operator, factor in _factors(body):
            used = {self._axis_of.get(name) for name in _free_variables(factor)}
            group = outside if scope.axes[0] not in used else vector if len(used) == 1 else matrix
            group.append((operator, factor))
        if not (matrix and vector):
            return None
        left, right = self._product(matrix), self._product(vector)
        text = f"{left.within(Binding.PRODUCT)} @ {right.within(Binding.SIGN)}"
        product = Code(text, Binding.PRODUCT, left.axes[:-1])
        return (
            self.chain([("", self._product(outside)), ("*", product)], Binding.PRODUCT)
            if outside
            else product
        )

    def _product(self, factors: list[Factor]) -> Code:
        links = sorted(((operator, self.code(each)) for operator, each in factors), key=lambda link: link[0])
        return self.chain(links if links[0][0] == "*" else [("", Code("1")), *links], Binding.PRODUCT)

    def reference(self, node: ex.Ref) -> Code:
        name = self.names[node.name]
        if view := self.view(node, name):
            return view
        positions, axes = self.positions(node)
        return Code(f"{name}[{', '.join(positions)}]", axes=axes)

    def view(self, node: ex.Ref, name: str) -> Code | None:
        """The cells of array `name` that the subscripts pick, if plain slices can pick them."""
        slots, axes = [], []
        for subscript, index in zip(node.subscripts, self._indices(node), strict=True):
            variables = _variables_in(subscript)
            if len(variables) > 1:
                return None
            if not variables:
                slots.append(str(min(max(_position(subscript, {}, index), 0), len(index.labels) - 1)))
                continue
            axis = self._axis_of[variable := variables.pop()]
            picked = [_position(subscript, {variable: Fraction(each)}, index) for each in self._members[axis]]
            first, stop = picked[0], picked[0] + len(picked)
            if axis in axes or picked != list(range(first, stop)) or first < 0 or stop > len(index.labels):
                return None
            slots.append(f"{first or ''}:{stop if stop < len(index.labels) else ''}")
            axes.append(axis)
        while slots and slots[-1] == ":":
            slots.pop()
        text = f"{name}[{', '.join(slots)}]" if slots else name
        ordered = [axis for axis in self._members if axis in axes]
        if ordered != axes:
            text += ".T" if ordered == axes[::-1] else f".transpose{tuple(map(axes.index, ordered))}"
        return Code(text, axes=tuple(ordered))

    def positions(self, node: ex.Ref) -> tuple[list[str], tuple[str, ...]]:
        """Integer arrays for any subscripts. Those out of range are clipped: a guard keeps them unused."""
        codes, self.uses_positions = [], True
        for subscript, index in zip(node.subscripts, self._indices(node), strict=True):
            code = self.code(subscript)
            codes.append(Code(f"_positions({code.text}, {index.first}, {len(index.labels)})", axes=code.axes))
        parts, axes = self.aligned(codes)
        return [part.text for part in parts], axes

    def _indices(self, node: ex.Ref) -> tuple[ex.Index, ...]:
        return self.model.declarations[node.name].indices if node.subscripts else ()

    def call(self, node: ex.Call) -> Code:
        if node.function not in ("min", "max") or not _free_variables(node):
            return super().call(node)
        join = partial(self.function, f"np.{node.function}imum")
        return self.pairwise(join, [self.code(argument) for argument in node.arguments])

    def logic(self, operator: str, operands: Sequence[Code]) -> Code:
        if not any(operand.axes for operand in operands):
            return super().logic(operator, operands)
        if operator == "not":
            return self.combine("~{}", Binding.SIGN, (operands[0], Binding.ATOM))
        pattern = (" & " if operator == "and" else " | ").join("{}" for _ in operands)
        return self.combine(pattern, Binding.BITWISE, *((operand, Binding.SUM) for operand in operands))

    def choice(self, condition: Code, then: Code, otherwise: Code) -> Code:
        if not (condition.axes or then.axes or otherwise.axes):
            return super().choice(condition, then, otherwise)
        branches = (Code(f"{each.text}.0") if each.text.isdigit() else each for each in (then, otherwise))
        return self.function("np.where", condition, *branches)


def _one_or_tuple(numbers: Sequence[int]) -> str:
    return str(numbers[0]) if len(numbers) == 1 else tuple_literal(list(map(str, numbers)))


def _position(subscript: ex.Expr, members: dict[str, Fraction], index: ex.Index) -> int:
    """Counted from 0, and -1 where it is undefined."""
    try:
        return int(evaluate(subscript, members)) - index.first
    except ArithmeticError:
        return -1


def _free_variables(node: ex.Expr) -> set[str]:
    if isinstance(node, ex.Variable):
        return {node.name}
    bound = {variable.name for variable in node.variables} if isinstance(node, ex.Sum) else set()
    return set().union(*map(_free_variables, ex.children(node))) - bound


def _factors(node: ex.Expr) -> list[Factor]:
    if isinstance(node, ex.Mul):
        return [link for factor in node.factors for link in _factors(factor)]
    if isinstance(node, ex.Div):
        return [*_factors(node.numerator), ("/", node.denominator)]
    return [("*", node)]
