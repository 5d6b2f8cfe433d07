"""The parameters and initial values: plain numbers go in a list, and formulas are compiled.

A formula may read a parameter that differs by member, so it has to be worked out in the kernel. Each has a
number, its rule, and a row follows the rule that the caller's list gives it, or none.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import nan

from seirc.emit.fast.bodies import write_let
from seirc.emit.fast.printer import LanePrinter
from seirc.emit.fast.rewriting import as_assignments, as_loops, merged
from seirc.emit.fast.storage import Storage, is_literal
from seirc.emit.switches import lets_read
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.evaluate import evaluate
from seirc.model.flatten import cells_of
from seirc.model.ir import Assignment, Event
from seirc.model.order import definition_order


@dataclass
class Settings:
    """What the declarations, or a scenario, give each position in `numbers`."""

    numbers: dict[int, float] = field(default_factory=dict)
    rules: dict[int, int] = field(default_factory=dict)


def _literal_value(node: ex.Expr) -> float:
    try:
        return float(node.value if isinstance(node, ex.Number) else evaluate(node, {}))
    except ArithmeticError:
        return nan


class Formulas:
    def __init__(self, storage: Storage) -> None:
        self._storage, self._model = storage, storage.model
        self._rules: list[Assignment] = []
        self._cells = cells_of(self._model)
        self.declared = Settings()
        for each in (*self._model.parameters, *self._model.compartments):
            if isinstance(each.value, ex.Table) and all(map(is_literal, each.value.cells)):
                values = map(_literal_value, each.value.cells)
                self.declared.numbers.update(enumerate(values, storage.places[each.name].first))
            else:
                self._read(as_assignments(each), self.declared)
        self.scenarios = {
            each.name: self._read(list(each.assignments), Settings()) for each in self._model.scenarios
        }

    def _positions(self, change: Assignment) -> Iterator[int]:
        declared = self._model.declarations[change.target.name]
        for members in bindings(change.variables, change.guard):
            offset = 0
            for index, member in zip(
                declared.indices, self._cells.locate(change.target, members), strict=True
            ):
                offset = offset * len(index.labels) + member - index.first
            yield self._storage.places[declared.name].first + offset

    def _read(self, changes: list[Assignment], settings: Settings) -> Settings:
        rule_of: dict[int, int] = {}
        for group in as_loops([each for each in changes if not is_literal(each.value)]):
            self._rules.append(merged(group))
            rule_of |= {id(each): len(self._rules) for each in group}
        for change in changes:
            rule = rule_of.get(id(change), 0)
            value = 0.0 if rule else _literal_value(change.value)
            for position in self._positions(change):
                settings.numbers[position], settings.rules[position] = value, rule
        return settings

    def body(self, printer: LanePrinter) -> str:
        model, printer.rereads = self._model, True
        order = definition_order(model)
        rank = {each.name: at for at, each in enumerate(order)}
        times = [time for event in model.events for time in (event.start, event.period, event.end) if time]
        needed = lets_read(model, [*(rule.value for rule in self._rules), *times])

        def write_values() -> None:
            for each in order:
                if each.name in needed:
                    write_let(printer, each)
                for number, rule in enumerate(self._rules, 1):
                    if rule.target.name == each.name:
                        self._write_rule(printer, number, rule)

        # A scenario may make a value depend on a later one. Each such formula needs one more pass.
        backward = sum(
            any(rank[ref.name] >= rank[rule.target.name] for ref in ex.references(rule.value))
            for rule in self._rules
        )
        if backward:
            with printer.block("for _ in", f"range({backward + 1})"):
                write_values()
        else:
            write_values()
        for at, event in enumerate(model.events):
            printer.write(
                f"w[_FIRST + {at}], w[_PERIOD + {at}], w[_LAST + {at}] =", _schedule(printer, event)
            )
        return printer.body()

    def _write_rule(self, printer: LanePrinter, number: int, rule: Assignment) -> None:
        with printer.loops(rule.variables, rule.guard):
            row = printer.cell(rule.target, self._storage.places[rule.target.name].first)
            with printer.block("if", f"rules[{row}] == {number}"):
                printer.write(f"w[{row}] =", printer.text(rule.value))


def _schedule(printer: LanePrinter, event: Event) -> str:
    """An event's first time, period and last time. A `when` gets a first time that never comes."""
    if event.start is None:
        return "(1e300, 1.0, np.inf)"
    first = printer.text(event.start)
    if event.period is None:
        return f"({first}, 1e300, {first})"
    return f"({first}, {printer.text(event.period)}, {printer.text(event.end) if event.end else 'np.inf'})"
