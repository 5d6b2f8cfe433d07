"""Prints the equations so that the generated solver can find each of their switches.

Where every switch has a time that is known beforehand, the equations are printed as written and the times are
listed. Otherwise each goes through the solver's `switch` object, which holds it to one side during a step and
watches for the crossing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod

from seirc.emit.arrays import ArrayPrinter
from seirc.emit.names import Names
from seirc.emit.python import Code
from seirc.emit.switches import Switches, driving_expressions, is_floor, parts_of, sides_of
from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.model.order import reach

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class SwitchPrinter(ArrayPrinter):
    def __init__(self, names: Names, model: Model) -> None:
        super().__init__(names, model)
        self.switches = Switches(model)
        found = [
            part for part in parts_of(model, driving_expressions(model)) if self.switches.is_switch(part)
        ]
        searched = [part for part in found if self.switches.times(part) is None]
        self.watched = bool(searched) or any(event.condition for event in model.events)
        edges = [part for part in searched if reach(model, part).compartments]
        self.state_watched = bool(edges)
        self.flat_edges = all(self.switches.is_flat(side) for part in edges for side in ex.children(part))
        # A switch on a wave with no fixed period could be skipped whole, so the solver stops at each quarter.
        self._waves = {
            part
            for part in parts_of(model, searched)
            if isinstance(part, ex.Call) and part.function in ("sin", "cos")
            if self.switches.line(part.arguments[0]) is None
        }
        self.stops: dict[str, ex.Expr] = {}  # by their code
        self.frequencies: dict[str, ex.Expr] = {}
        self.knots: dict[str, None] = {}
        self.may_pulse = False  # whether a rate could rise and fall in time between two long steps
        self.slot_count = 0
        self.methods: set[str] = set()
        self._slots: dict[tuple[object, ...], int] = {}
        self._role = "plain"

    @contextmanager
    def printing(self, role: str) -> Iterator[None]:
        """Within this, code is "driving" (its switches count), "output" (it follows those) or "plain"."""
        before, self._role = self._role, role
        try:
            yield
        finally:
            self._role = before

    def code(self, node: ex.Expr) -> Code:
        code = super().code(node)
        if self._role == "driving" and isinstance(node, ex.Series):
            self.knots[self.series[node]] = None
        elif self._role == "driving" and isinstance(node, ex.Compare | ex.Call | ex.Pow | ex.Div):
            self._note_times(node)
        return code

    def _note_times(self, node: ex.Expr) -> None:
        if not reach(self.model, node).time:
            return
        centre, frequency = self.switches.centre(node), self.switches.frequency(node)
        with self.printing("plain"):
            for time in filter(None, (*(self.switches.times(node) or ()), centre)):
                self.stops[self.text(time)] = time
            if frequency:
                self.frequencies[self.text(frequency)] = frequency
        curved = node.denominator if isinstance(node, ex.Div) else node
        if not (frequency or self.switches.is_switch(node)) and reach(self.model, curved).time:
            self.may_pulse = True

    def compare(self, node: ex.Compare) -> Code:
        if not self._is_watched(node):
            return super().compare(node)
        (left, right), operator = sides_of(node)[0], node.operator
        # `100 < I` and `I > 100` are one switch.
        if not self.switches.varies(left):
            left, right, operator = right, left, _MIRRORED[operator]
        sides = self.code(left), self.code(right)
        if sign := self._held("sign", *sides):
            return self.comparison(sign, operator, Code("0"))
        return self.comparison(sides[0], operator, sides[1])

    def call(self, node: ex.Call) -> Code:
        if self._role == "driving" and node in self._waves:
            angle = self.code(node.arguments[0])
            return self.function(f"{self.library}.{node.function}", self._held("angle", angle) or angle)
        if not self._is_watched(node):
            return super().call(node)
        if is_floor(node):
            level = self.code(node.arguments[0])
            return self._held("floor", level) or self.function(f"{self.library}.floor", level)
        if self._role == "output":
            return super().call(node)
        method, parts = (
            ("distance", sides_of(node)[0]) if node.function == "abs" else (node.function, node.arguments)
        )
        return self.pairwise(lambda a, b: self._held(method, a, b) or a, [self.code(part) for part in parts])

    def _is_watched(self, node: ex.Expr) -> bool:
        return self.watched and self._role != "plain" and self.switches.is_switch(node)

    def _held(self, method: str, *arguments: Code) -> Code | None:
        """A call of the `switch` object. Outputs get None for a switch that the rates do not have."""
        parts, axes = self.aligned(arguments)
        key = (method, self.shape(axes), *(part.text for part in parts))
        if key not in self._slots:
            if self._role == "output":
                return None
            self.methods.add(method)
            self._slots[key] = self.slot_count
            self.slot_count += prod(self.shape(axes))
        return self.function(f"switch.{method}", Code(str(self._slots[key])), *arguments)
