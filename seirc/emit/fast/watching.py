"""Prints the rates so that the solver can hold each switch, and see pulses and waves coming."""

from seirc.emit.fast.printer import LanePrinter
from seirc.emit.fast.storage import Storage
from seirc.emit.python import Binding, Code
from seirc.emit.switches import ZERO, Switches, parts_of
from seirc.model import expressions as ex
from seirc.model.order import reach

_AREA_STARTS = {"floors": "_FIRST_FLOOR + ", "centres": "_SWITCHES + ", "angles": "_FIRST_ANGLE + "}


class WatchingPrinter(LanePrinter):
    def __init__(self, storage: Storage, functions: set[str]) -> None:
        super().__init__(storage, functions)
        self._switches = Switches(self.model)
        self._within_switch = False
        self.equalities = False
        self.curved = False  # whether a rate is more than a wave or straight pieces in time
        self.curved_switches = False  # whether a gap could cross zero and come back within a step

    def _gap(self, area: str, node: ex.Expr, value: Code) -> str:
        row = _AREA_STARTS.get(area, "") + self.row(area, node)
        self.write(f"{self.load('gap', '_from(w, _GAP)')}[{row}] =", value.text)
        return row

    def _switch(self, area: str, node: ex.Expr, value: Code, side: str) -> str:
        """Write a switch's gap and side, and return its row."""
        row = self._gap(area, node, value)
        self.write(f"{self.load('side', '_from(w, _SIDE)')}[{row}] =", side.format(f"gap[{row}]"))
        self.curved_switches |= any(map(self._bends, parts_of(self.model, [node])))
        return row

    def _bends(self, node: ex.Expr) -> bool:
        match node:
            case ex.Ref():
                return node.kind == "compartment"
            case ex.Mul():
                return sum(map(self._switches.varies, node.factors)) > 1
            case ex.Div():
                return self._switches.varies(node.denominator)
            case ex.Call(function="abs" | "min" | "max" | "floor"):
                return False
        return isinstance(node, ex.Call | ex.Pow) and self._switches.varies(node)

    def _operands(self, *nodes: ex.Expr) -> list[Code]:
        before, self._within_switch = self._within_switch, True
        codes = list(map(self.code, nodes))
        self._within_switch = before
        return codes

    def _held(self, node: ex.Expr, left: Code, operator: str, right: Code) -> Code:
        gap = left if right.text == "0.0" else self.chain([("", left), ("-", right)], Binding.SUM)
        if operator not in ("==", "!="):
            row = self._switch("comparisons", node, gap, f"_where({{}} {operator} 0.0, 1.0, 0.0)")
            return Code(f"held[{row}] > 0.0", Binding.COMPARISON)
        self.equalities = True
        row = self._switch("comparisons", node, gap, "_where({0} == 0.0, 0.0, _where({0} > 0.0, 1.0, -1.0))")
        equal = f"(held[{row}] == 0.0) | (w[_TOUCHED + {row}] > 0.0)"
        return Code(equal, Binding.BITWISE) if operator == "==" else Code(f"~({equal})", Binding.SIGN)

    def compare(self, node: ex.Compare) -> Code:
        if not self._switches.varies(node):
            return super().compare(node)
        left, right = self._operands(node.left, node.right)
        return self._held(node, left, node.operator, right)

    def call(self, node: ex.Call) -> Code:
        name, arguments = node.function, node.arguments
        if not self._switches.varies(node) or len(arguments) > 2:
            return super().call(node)
        if name == "floor":
            [level] = self._operands(*arguments)
            return Code(f"held[{self._switch('floors', node, level, '_floor({})')}]")
        if name in ("abs", "min", "max"):
            first, *rest = (self.temporary("value", each) for each in self._operands(*arguments))
            if name == "abs":
                return self.choice(
                    self._held(node, first, "<", self.code(ZERO)), Code(f"-{first.text}"), first
                )
            return self.choice(
                self._held(node, first, "<" if name == "max" else ">", rest[0]), rest[0], first
            )
        if not reach(self.model, node).time:
            return super().call(node)
        self.functions.add(name)
        if name not in ("sin", "cos"):
            return self.function(f"_{name}", self._centred(arguments[0]))
        row = self._gap("angles", node, self.code(arguments[0]))
        if self._within_switch:  # a step ends on each crest, where the switch may flip for an instant
            self.functions.add(slope := "cos" if name == "sin" else "sin")
            self._gap("centres", node, Code(f"_{slope}(gap[{row}])"))
        return Code(f"_{name}(gap[{row}])")

    def _centred(self, node: ex.Expr) -> Code:
        """The argument of a curve in time. Its zero may be the middle of a narrow pulse."""
        found, code = reach(self.model, node), self.code(node)
        self.curved |= found.time
        if not found.time or found.compartments:
            return code
        return Code(f"gap[{self._gap('centres', node, code)}]")

    def power(self, node: ex.Pow) -> Code:
        self.curved |= reach(self.model, node).time
        return self.raised(self._centred(node.base), node.exponent)

    def code(self, node: ex.Expr) -> Code:
        if isinstance(node, ex.Div) and reach(self.model, node.denominator).time:
            self.curved = True
        if isinstance(node, ex.Mul) and len(set(node.factors)) < len(node.factors):  # a square, written out
            return self.chain([("*", self._centred(factor)) for factor in node.factors], Binding.PRODUCT)
        return super().code(node)
