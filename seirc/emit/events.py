"""The generated functions that say what each event does, and when events and switches fall."""

import re
from collections.abc import Iterable

from seirc.emit.equations import constants, loads, table
from seirc.emit.layout import INDENT, collection, one_line, statement, string_literal
from seirc.emit.switch_printer import SwitchPrinter
from seirc.model import expressions as ex
from seirc.model.flatten import cells_of, expand_assignment
from seirc.model.ir import Assignment, Event


def event_text(event: Event) -> str:
    """The statement on one line, less its comments and its description."""
    text = " ".join(line.partition("#")[0] for line in event.span.text.splitlines())
    return one_line(re.sub(r"[\"“][^\"“”]*[\"”]\s*$", "", text), 70)


def event_functions(printer: SwitchPrinter) -> list[list[str]]:
    numbered = dict(enumerate(printer.model.events, 1))
    functions = [_effect(printer, number, event) for number, event in numbered.items()]
    if timed := {number: event for number, event in numbered.items() if event.start}:
        times = [time for event in timed.values() for time in (event.start, event.period, event.end) if time]
        entries = [f"{number}: ({', '.join(_timing(printer, event))})" for number, event in timed.items()]
        summary = "The first time, the period and the last time of each `at` and `every` event."
        functions.append(
            _function(printer, "_schedule", summary, times, collection("return {", entries, "}", 1))
        )
    return functions


def event_table(printer: SwitchPrinter) -> list[str]:
    events = enumerate(printer.model.events, 1)
    entries = [
        f"{number}: ({string_literal(event_text(event))}, _event_{number})" for number, event in events
    ]
    return collection("_EVENTS = {", entries, "}", 0) if entries else []


def switch_functions(printer: SwitchPrinter) -> list[list[str]]:
    """Call this once the equations have been printed, which is how the switches are collected."""
    functions = []
    if printer.stops or printer.knots:
        entries = [*printer.stops, *(f"{name}.knots" for name in printer.knots)]
        summary = "The solver stops at these times, where a rate jumps, bends or may have a narrow peak."
        returned = collection("return [", entries, "]", 1, packed=True)
        functions.append(_function(printer, "_switch_times", summary, printer.stops.values(), returned))
    if printer.frequencies:
        summary = "The angular frequencies of the waves in the rates."
        returned = collection("return [", printer.frequencies, "]", 1, packed=True)
        functions.append(_function(printer, "_frequencies", summary, printer.frequencies.values(), returned))
    return functions


def _function(
    printer: SwitchPrinter, name: str, summary: str, used: Iterable[ex.Expr], returned: list[str]
) -> list[str]:
    return [f"def {name}(p):", f'{INDENT}"""{summary}"""', *constants(printer, list(used)), *returned]


def _timing(printer: SwitchPrinter, event: Event) -> list[str]:
    first, period, last = (time and printer.text(time) for time in (event.start, event.period, event.end))
    return [first or "", period, last or "np.inf"] if period else [first or "", "1", first or ""]


def _effect(printer: SwitchPrinter, number: int, event: Event) -> list[str]:
    """A function from the values before the event to those that it changes."""
    changes = [each for change in event.assignments for each in _assignable(printer, change)]
    read = {ref.name: None for change in changes for ref in ex.references(change.value)}
    lines, results = [], {}
    for change in changes:
        declared = printer.model.declarations[change.target.name]
        if not declared.shape:
            results[declared.name] = printer.text(change.value)
            continue
        if declared.name not in results:
            results[declared.name] = printer.names[f"new {declared.name}"]
            lines.append(f"{INDENT}{results[declared.name]} = before[{string_literal(declared.name)}].copy()")
        with printer.scope(change.variables, change.guard) as scope:
            view = printer.view(change.target, results[declared.name])
            assert view
            value = table(printer, change.value, declared.shape)
            value = value or printer.spread(printer.code(change.value), scope.axes).text
        lines += statement(f"{view.text}{'' if view.text.endswith(']') else '[...]'} =", value, 1)
    entries = [f"{string_literal(name)}: {code}" for name, code in results.items()]
    header = [f"def _event_{number}(t, before):", f"{INDENT}# {event_text(event)}"]
    return [*header, *loads(printer, read, "before"), *lines, *collection("return {", entries, "}", 1)]


def _assignable(printer: SwitchPrinter, change: Assignment) -> Iterable[Assignment]:
    """The assignment itself where it fills a slice of its array, or else one for each cell."""
    with printer.scope(change.variables, change.guard) as scope:
        view = printer.view(change.target, "")
        if view and view.axes == scope.axes and not scope.mask:
            return [change]
    return expand_assignment(cells_of(printer.model, flat=False), change)
