"""Prints bounds of the rates over a window of time, which exact stochastic simulation draws from."""

from collections.abc import Sequence
from math import prod

from seirc.emit.fast.printer import LanePrinter, paired
from seirc.emit.fast.storage import Storage
from seirc.emit.python import Code
from seirc.model import expressions as ex
from seirc.model.order import reach


class RangePrinter(LanePrinter):
    """`code` gives the value of what does not vary in time, and `bounds` a pair (low, high) of anything."""

    def __init__(self, storage: Storage, functions: set[str]) -> None:
        super().__init__(storage, functions)
        self.ranged: set[str] = set()  # the functions whose ranges the module needs
        self._spare: dict[str, int] = {}

    def _apply(self, name: str, *arguments: Code) -> Code:
        self.ranged.add(name)
        return self.function(f"_range_{name}", *arguments)

    def _fold(self, name: str, nodes: Sequence[ex.Expr]) -> Code:
        """In the written order, so that the bounds round as the rates do."""
        timed = next(at for at, node in enumerate(nodes) if reach(self.model, node).time)
        steady = [(ex.add if name == "add" else ex.multiply)(nodes[:timed])] if timed else []
        result, *rest = map(self.bounds, [*steady, *nodes[timed:]])
        for each in rest:
            result = self.temporary("bounds", self._apply(name, result, each))
        return result

    def bounds(self, node: ex.Expr) -> Code:
        if not reach(self.model, node).time:
            return self.function("_point", self.code(node))
        match node:
            case ex.Time():
                return Code("t")
            case ex.Series():
                value, slope, origin = (Code(f"_point({each})") for each in self.piece(node))
                since = self._apply("add", Code("t"), self._apply("negate", origin))
                return self._apply("add", value, self._apply("multiply", slope, since))
            case ex.Ref():
                return Code(f"({self.ends(node)})" if node.subscripts else self.names[node.name])
            case ex.Add():
                return self._fold("add", node.terms)
            case ex.Mul():
                return self._fold("multiply", node.factors)
            case ex.Pow() if node.exponent == ex.number(2):
                return self._apply("square", self.bounds(node.base))
            case ex.Call() if len(node.arguments) > 2:
                return self.bounds(paired(node))
            case ex.If():
                branches = self.bounds(node.then), self.bounds(node.otherwise)
                return self._apply("if", self.truth(node.condition), *branches)
            case ex.Sum():
                total = self.temporary("total", Code("_point(0.0)"))
                with self.loops(node.variables, node.guard):
                    self.write(f"{total.text} =", self._apply("add", total, self.bounds(node.body)).text)
                return total
        names = {ex.Neg: "negate", ex.Div: "divide", ex.Pow: "pow"}
        name = node.function if isinstance(node, ex.Call) else names[type(node)]
        self.functions.add(name)
        return self._apply(name, *map(self.bounds, ex.children(node)))

    def ends(self, ref: ex.Ref) -> str:
        """The two rows that hold the bounds of a cell of an indexed let."""
        size = prod(self.model.declarations[ref.name].shape)
        if ref.name not in self._spare:
            self._spare[ref.name] = self.storage.take("spare", 2 * size)
        return ", ".join(f"w[_SPARE + {self.cell(ref, self._spare[ref.name] + at)}]" for at in (0, size))

    def truth(self, node: ex.Expr) -> Code:
        """A pair (surely, possibly)."""
        if not reach(self.model, node).time:
            flags = self.temporary("holds", self.function("_flags", self.code(node))).text
            return Code(f"({flags}, {flags})")
        if isinstance(node, ex.Compare):
            orders = {"!=": "<>", "==": "="}.get(node.operator, node.operator)
            admitted = (Code(f"_flags({order in orders})") for order in "<=>")
            return self._apply("compare", self.bounds(node.left), self.bounds(node.right), *admitted)
        assert isinstance(node, ex.Logic)
        pairs = [self.temporary("holds", self.truth(each)).text for each in node.operands]
        if node.operator == "not":
            return Code(f"(~{pairs[0]}[1], ~{pairs[0]}[0])")
        joint = " & " if node.operator == "and" else " | "
        surely, possibly = (joint.join(f"{pair}[{at}]" for pair in pairs) for at in (0, 1))
        return Code(f"({surely}, {possibly})")
