"""IR expressions as Numba code for lanes. Sums, guards and switches become statements of their own."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import nan, prod

from seirc.diagnostics import SeircError
from seirc.emit.fast.rewriting import Lookup, Scope, cell_count, free_variables
from seirc.emit.fast.storage import Storage
from seirc.emit.layout import INDENT, statement
from seirc.emit.names import Names
from seirc.emit.python import Binding, Code, Printer
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.evaluate import evaluate
from seirc.model.flatten import cells_of

_RESERVED = "t y w dy flow held side gap numbers rules due event loss at rate_ranges"
_BUILT_IN = "abs int min max range math np"
_LARGEST_WRITTEN_POWER = 8


def _strides(shape: Sequence[int]) -> list[int]:
    return [prod(shape[at + 1 :]) for at in range(len(shape))]


def _plus(text: str, offset: int) -> str:
    return f"{text} {'+' if offset > 0 else '-'} {abs(offset)}" if text and offset else text or str(offset)


def _reads_only_indices(node: ex.Expr) -> bool:
    return not any(isinstance(part, ex.Ref | ex.Time | ex.Series | Lookup) for part in ex.walk(node))


def _is_whole(node: ex.Expr) -> bool:
    """Whether integer arithmetic gives its value."""
    kinds = ex.Variable | ex.Label | ex.Add | ex.Neg | ex.Mul | ex.Compare | ex.Logic
    return all(
        part.value.denominator == 1 and abs(part.value) < 10**4
        if isinstance(part, ex.Number)
        else isinstance(part, kinds)
        for part in ex.walk(node)
    )


class LanePrinter(Printer):
    """Prints the body of one function. Both branches of an `if` are worked out, and then one is picked."""

    def __init__(self, storage: Storage, functions: set[str]) -> None:
        self.storage, self.model = storage, storage.model
        super().__init__(Names(f"{_RESERVED} {_BUILT_IN}".split(), self.model.declarations))
        self.functions = functions  # those of the C library that the module needs
        self.scope: Scope = ()
        self.local: set[str] = set()  # the lets that this function has worked out
        self.rereads = False  # whether single values change while the function runs
        self._lines: list[str] = []
        self._loads: dict[str, str] = {}
        self._depth = 1
        self._whole = False

    def body(self) -> str:
        loads = [f"{INDENT}{name} = {value}" for name, value in self._loads.items()]
        return "\n".join([*loads, *self._lines]) or f"{INDENT}return"

    def write(self, head: str, value: str) -> None:
        self._lines += statement(head, value, self._depth)

    def temporary(self, wanted: str, value: Code) -> Code:
        if value.text.isidentifier():
            return value
        self.write(f"{(name := self.names.fresh(wanted))} =", value.text)
        return Code(name)

    def load(self, name: str, value: str) -> str:
        self._loads[name] = value
        return name

    @contextmanager
    def block(self, keyword: str, head: str) -> Iterator[None]:
        *lines, last = statement(keyword, head, self._depth)
        self._lines += [*lines, f"{last}:"]
        self._depth += 1
        yield
        self._depth -= 1

    @contextmanager
    def loops(self, variables: Scope, guard: ex.Expr | None = None) -> Iterator[None]:
        outer = self.scope
        if variables:
            first, members = variables[0], variables[0].index.members
            self.scope = (*outer, first)
            head = f"range({members.start}, {members.stop})" if members.start else f"range({members.stop})"
            with self.block(f"for {self._counter(first)} in", head), self.loops(variables[1:], guard):
                yield
        elif guard:
            with self.block("if", self._exactly(guard).text):
                yield
        else:
            yield
        self.scope = outer

    def _counter(self, variable: ex.Variable) -> str:
        return self.names[f"{variable.name}]"]  # apart from a declared name of the same spelling

    def position(self, variables: Scope, first: int = 0) -> str:
        """The place of the loops' cell in a table over these variables."""
        strides = _strides([len(each.index.labels) for each in variables])
        pairs = list(zip(strides, variables, strict=True))
        terms = [f"{stride} * {self._counter(each)}".removeprefix("1 * ") for stride, each in pairs]
        return _plus(" + ".join(terms), first - sum(stride * each.index.first for stride, each in pairs))

    def cell(self, ref: ex.Ref, first: int = 0) -> str:
        """The place of a reference's cell, where the declaration's first cell is at `first`."""
        declared, terms = self.model.declarations[ref.name], []
        for subscript, index, stride in zip(
            ref.subscripts, declared.indices, _strides(declared.shape), strict=True
        ):
            first -= stride * index.first
            if isinstance(subscript, ex.Label):
                subscript = ex.number(subscript.member)
            if isinstance(subscript, ex.Number):
                first += stride * min(max(int(subscript.value), index.first), index.members[-1])
                continue
            text = self._exactly(subscript, missing=index.first).text
            if type(subscript) is not ex.Variable or subscript.index != index:
                # The branch that is not picked may run off the index.
                text = f"min(max(int({text}), {index.first}), {index.members[-1]})"
            terms.append(f"{stride} * {text}".removeprefix("1 * "))
        return _plus(" + ".join(terms), first)

    def _exactly(self, node: ex.Expr, missing: float = nan) -> Code:
        """An expression of index variables, in integers or else from a table made with exact arithmetic."""
        if isinstance(node, Lookup):
            return LanePrinter.code(self, node)
        if _is_whole(node) or not _reads_only_indices(node):
            before, self._whole = self._whole, True
            code = LanePrinter.code(self, node)
            self._whole = before
            return code
        variables, cells, values = free_variables(node, self.scope), cells_of(self.model), []
        for members in bindings(variables):
            try:
                values.append(float(evaluate(cells.expression(node, members), {})))
            except (ArithmeticError, SeircError):
                values.append(missing)
        found = f"numbers[{self.position(variables, self.storage.keep(tuple(values)))}]"
        return (
            Code(f"{found} > 0", Binding.COMPARISON)
            if isinstance(node, ex.Compare | ex.Logic)
            else Code(found)
        )

    def code(self, node: ex.Expr) -> Code:
        match node:
            case ex.Number() if not self._whole:
                return Code(repr(float(node.value)), Binding.SIGN if node.value < 0 else Binding.ATOM)
            case Lookup():
                return Code(f"numbers[{self.position((node,), self.storage.keep(node.values))}]")
            case ex.Variable():
                return Code(self._counter(node) if self._whole else f"(1.0 * {self._counter(node)})")
            case ex.Label():
                return self.code(ex.number(node.member))
            case ex.Series():
                return self.series_value(node)
            case ex.Sum():
                return self.total(node)
            case ex.Compare() | ex.Call(function="floor") if not self._whole and _reads_only_indices(node):
                return self._exactly(node)
        return super().code(node)

    def piece(self, node: ex.Series) -> tuple[str, str, str]:
        """The value, slope and starting time of the piece of a series that is in force."""
        first = 4 * self.storage.series.setdefault(node, len(self.storage.series))
        value, slope, origin = (f"w[{_plus('_PIECES', first + at)}]" for at in range(3))
        return value, slope, origin

    def series_value(self, node: ex.Series) -> Code:
        value, slope, origin = self.piece(node)
        return Code(value) if node.step else Code(f"{value} + {slope} * (t - {origin})", Binding.SUM)

    def total(self, node: ex.Sum) -> Code:
        name = self.temporary("total", Code("_reals(0.0)"))
        with self.loops(node.variables, node.guard):
            if isinstance(node.body, ex.Mul):
                *first, last = node.body.factors
                operands = f"{self.text(ex.multiply(first))}, {self.text(last)}, {name.text}"
                self.write(f"{name.text} =", f"_multiply_add({operands})")
            else:
                self.write(f"{name.text} +=", self.text(node.body))
        return name

    def reference(self, node: ex.Ref) -> Code:
        place, name = self.storage.places[node.name], self.names[node.name]
        source, first = ("numbers" if place.shared else "w"), place.first
        if node.kind == "compartment" and not self.rereads:
            source, first = "y", first - self.storage.state
        if node.subscripts:
            # The name points to where the cell with all subscripts zero would be.
            declared = self.model.declarations[node.name]
            shift = sum(a * b.first for a, b in zip(_strides(declared.shape), declared.indices, strict=True))
            return Code(f"{self.load(name, f'_from({source}, {first - shift})')}[{self.cell(node, shift)}]")
        if self.rereads:
            return Code(f"{source}[{first}]")
        return Code(name if node.name in self.local else self.load(name, f"{source}[{first}]"))

    def power(self, node: ex.Pow) -> Code:
        return self.raised(self.code(node.base), node.exponent)

    def raised(self, base: Code, exponent: ex.Expr) -> Code:
        if isinstance(exponent, ex.Number) and exponent.value in range(1, _LARGEST_WRITTEN_POWER + 1):
            return self.chain([("*", self.temporary("base", base))] * int(exponent.value), Binding.PRODUCT)
        self.functions.add("pow")
        return self.function("_pow", base, self.code(exponent))

    def call(self, node: ex.Call) -> Code:
        if node.function in ("min", "max") and len(node.arguments) > 2:
            return self.code(paired(node))
        self.functions.add(node.function)
        name = {"abs": "abs", "min": "_smaller", "max": "_larger"}.get(node.function, f"_{node.function}")
        return self.function(name, *map(self.code, node.arguments))

    def logic(self, operator: str, operands: Sequence[Code]) -> Code:
        if self._whole:
            return super().logic(operator, operands)
        if operator == "not":
            return Code(f"~_flags({operands[0].text})", Binding.SIGN)
        return self.chain(
            [("&" if operator == "and" else "|", Code(f"({each.text})")) for each in operands],
            Binding.BITWISE,
        )

    def choice(self, condition: Code, then: Code, otherwise: Code) -> Code:
        return self.function("_where", condition, then, otherwise)

    def row(self, area: str, node: ex.Expr) -> str:
        """A new place in an area of rows, for each cell that the expression has within the loops."""
        variables = free_variables(node, self.scope)
        return self.position(variables, self.storage.take(area, cell_count(variables)))


def paired(node: ex.Call) -> ex.Call:
    """`min(a, b, c, d)` as `min(min(a, b), min(c, d))`."""
    half = len(node.arguments) // 2
    parts = (node.arguments[:half], node.arguments[half:])
    return replace(
        node, arguments=tuple(each[0] if len(each) == 1 else replace(node, arguments=each) for each in parts)
    )
