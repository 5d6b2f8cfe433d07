"""Writes a flat model's expressions down as one list of elementary operations, sharing equal parts."""

from functools import reduce
from math import nan, pi

from seirc.analysis.numeric.operations import FIXED
from seirc.model import expressions as ex
from seirc.model.evaluate import evaluate
from seirc.model.ir import Model
from seirc.model.order import definition_order


class Recording:
    """A node is a position in the lists. An input has the operation "" and a value in `inputs`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.operations: list[str] = []
        self.arguments: list[tuple[int, ...]] = []
        self.levels: list[int] = []
        self.varies: list[bool] = []  # with the state
        self.inputs: dict[int, float] = {}
        self.series: list[tuple[ex.Series, int]] = []
        self.overrides: dict[str, tuple[int, int]] = {}  # whether a derived parameter is set, and to what
        self._shared: dict[object, int] = {}
        self.time = self._input(float(model.start))
        self.state = [self._input(0.0, varies=True) for _ in model.compartments]
        self.names = {each.name: node for each, node in zip(model.compartments, self.state, strict=True)}
        self._at_start: dict[str, int] = {}
        for each in definition_order(model):
            if each.kind == "parameter":
                self.names[each.name] = self._parameter(each.name, each.value)

    def record(self, node: ex.Expr, at_start: bool = False) -> int:
        """With `at_start`, compartments stand for their initial values."""

        def record(part: ex.Expr) -> int:
            match part:
                case ex.Ref():
                    return self._reference(part, at_start)
                case ex.Mul():
                    return self._chain("*", list(map(record, part.factors)))
                case ex.Div():
                    return self._apply("/", record(part.numerator), record(part.denominator))
                case ex.Add():
                    return self._apply("+", *map(record, part.terms)) if part.terms else self._constant(0)
                case ex.Number():
                    return self._constant(float(part.value))
                case ex.Neg():
                    return self._apply("negate", record(part.operand))
                case ex.Pow():
                    return self._apply("^", record(part.base), record(part.exponent))
                case ex.Call(function="min" | "max"):
                    return self._chain(part.function, list(map(record, part.arguments)))
                case ex.Call():
                    return self._apply(part.function, *map(record, part.arguments))
                case ex.If():
                    return self._apply("if", *map(record, ex.children(part)))
                case ex.Compare():
                    return self._apply(part.operator, record(part.left), record(part.right))
                case ex.Logic(operator="not"):
                    return self._apply("not", record(part.operands[0]))
                case ex.Logic():
                    return self._chain(part.operator, list(map(record, part.operands)))
                case ex.Pi():
                    return self._constant(pi)
                case ex.Time():
                    return self._constant(float(self.model.start)) if at_start else self.time
                case ex.Series():
                    return self._series(part, at_start)
            raise TypeError(f"{type(part).__name__} is no part of a flat model's equations")

        return record(node)

    def _parameter(self, name: str, default: ex.Expr | None) -> int:
        if default is None or isinstance(default, ex.Number):
            return self._input(float(default.value) if default else nan)
        self.overrides[name] = (self._input(0.0), self._input(0.0))
        return self._apply("given", *self.overrides[name], self.record(default, at_start=True))

    def _reference(self, ref: ex.Ref, at_start: bool) -> int:
        known = self._at_start if at_start and ref.kind != "parameter" else self.names
        if ref.name not in known:
            value = self.model.declarations[ref.name].value
            known[ref.name] = self.record(value, at_start) if value else self._constant(0)
        return known[ref.name]

    def _series(self, series: ex.Series, at_start: bool) -> int:
        if at_start:
            return self._constant(evaluate(series, {}, self.model.start))
        if series not in self._shared:
            self._shared[series] = self._input(0.0)
            self.series.append((series, self._shared[series]))
        return self._shared[series]

    def _constant(self, value: float) -> int:
        if value not in self._shared:
            self._shared[value] = self._input(value)
        return self._shared[value]

    def _input(self, value: float, varies: bool = False) -> int:
        self.inputs[len(self.operations)] = value
        return self._append("", (), 0, varies)

    def _chain(self, operation: str, arguments: list[int]) -> int:
        return reduce(lambda left, right: self._apply(operation, left, right), arguments)

    def _apply(self, operation: str, *arguments: int) -> int:
        key = (operation, arguments)
        if key not in self._shared:
            varies = any(map(self.varies.__getitem__, arguments))
            name = f"fixed {operation}" if operation in FIXED and not varies else operation
            level = 1 + max(map(self.levels.__getitem__, arguments))
            self._shared[key] = self._append(name, arguments, level, varies)
        return self._shared[key]

    def _append(self, operation: str, arguments: tuple[int, ...], level: int, varies: bool) -> int:
        self.operations.append(operation)
        self.arguments.append(arguments)
        self.levels.append(level)
        self.varies.append(varies)
        return len(self.operations) - 1
