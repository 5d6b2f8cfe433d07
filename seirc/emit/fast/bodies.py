"""The bodies of the compiled functions that hold the model."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from seirc.emit.fast.printer import LanePrinter
from seirc.emit.fast.ranges import RangePrinter
from seirc.emit.fast.rewriting import as_assignments, as_loops, cell_count, merged
from seirc.emit.python import Code
from seirc.emit.switches import driving_expressions, lets_read
from seirc.model import expressions as ex
from seirc.model.ir import Assignment, Declaration, Flow, Model
from seirc.model.order import definition_order, reach

_TERMS_IN_A_STATEMENT = 50


def _moving_lets(model: Model, expressions: Iterable[ex.Expr]) -> list[Declaration]:
    """The lets to work out afresh for these expressions. The constant ones wait in their rows."""
    needed = lets_read(model, expressions)
    lets = (each for each in definition_order(model) if each.name in needed)
    return [each for each in lets if not reach(model, ex.Ref(each.name, "let")).constant]


def _cells(printer: LanePrinter, let: Declaration) -> Iterator[Assignment]:
    """The assignments of a let, each given while the printer is inside its loops."""
    for change in map(merged, as_loops(as_assignments(let))):
        with printer.loops(change.variables):
            yield change


def write_let(printer: LanePrinter, let: Declaration, keep: bool = False) -> None:
    """A single value stays in a variable, and goes to its row as well if it is to be kept."""
    for change in _cells(printer, let):
        value = printer.text(change.value)
        printer.local.add(let.name)
        printer.write(f"{printer.text(change.target)} =", value)
        if keep and not let.variables:
            printer.write(f"w[{printer.storage.places[let.name].first}] =", printer.text(change.target))


@contextmanager
def _flow_row(printer: LanePrinter, flow: Flow, first: int) -> Iterator[str]:
    if flow.guard is None:
        with printer.loops(flow.variables):
            yield printer.position(flow.variables, first)
        return
    row = printer.temporary("row", Code(str(first))).text
    with printer.loops(flow.variables, flow.guard):
        yield row
        printer.write(f"{row} +=", "1")


def rates(printer: LanePrinter) -> str:
    model = printer.model
    for let in _moving_lets(model, driving_expressions(model)):
        write_let(printer, let)
    for flow, first in printer.storage.flows:
        with _flow_row(printer, flow, first) as row:
            printer.write(f"{printer.load('flow', '_from(w, _FLOW)')}[{row}] =", printer.text(flow.rate))
    for at, event in enumerate(model.events):
        if event.condition:
            printer.write(f"w[_TRIGGER + {at}] =", f"_where({printer.text(event.condition)}, 1.0, 0.0)")
    return printer.body()


def rate_ranges(printer: RangePrinter) -> str:
    model = printer.model
    conditions = [
        each.condition for each in model.events if each.condition and reach(model, each.condition).time
    ]
    for let in _moving_lets(model, [*(flow.rate for flow in model.flows), *conditions]):
        if not reach(model, ex.Ref(let.name, "let")).time:
            write_let(printer, let)
            continue
        for change in _cells(printer, let):
            target = printer.ends(change.target) if let.variables else printer.names[let.name]
            printer.write(f"{target} =", printer.bounds(change.value).text)
    for flow, first in printer.storage.flows:
        with _flow_row(printer, flow, first) as row:
            place = f"{printer.load('rate_ranges', '_from(w, _RATE_RANGES)')}[{row}]"
            printer.write(f"{place}, rate_ranges[_FLOW_COUNT + {row}] =", printer.bounds(flow.rate).text)
    truths = [printer.temporary("holds", printer.truth(each)).text for each in conditions]
    printer.write("return", " | ".join(f"{truth}[0] ^ {truth}[1]" for truth in truths) or "_flags(False)")
    return printer.body()


def lets(printer: LanePrinter) -> str:
    for each in definition_order(printer.model):
        if each.kind == "let":
            write_let(printer, each, keep=True)
    return printer.body()


def _changes(flow: Flow) -> dict[ex.Ref, Fraction]:
    net: dict[ex.Ref, Fraction] = {}
    for sign, parties in ((-1, flow.sources), (1, flow.targets)):
        for party in parties:
            net[party.compartment] = net.get(party.compartment, 0) + sign * party.count
    return {ref: count for ref, count in net.items() if count}


def _net(terms: Iterable[tuple[Fraction, str]]) -> str:
    gains: list[str] = []
    losses: list[str] = []
    for count, row in terms:
        (gains if count > 0 else losses).append(f"{float(abs(count))!r} * flow[{row}]".removeprefix("1.0 * "))
    lost = " + ".join(losses)
    return " + ".join(
        [*gains, *([f"loss * ({lost})" if len(losses) > 1 else f"loss * {lost}"] if losses else [])]
    )


def balance(printer: LanePrinter) -> str:
    storage = printer.storage

    def target(ref: ex.Ref) -> str:
        return f"dy[{printer.cell(ref, storage.places[ref.name].first - storage.state)}]"

    single: dict[str, list[tuple[Fraction, str]]] = {}
    for flow, first in storage.flows:
        for ref, count in _changes(flow).items() if not flow.variables and flow.guard is None else ():
            single.setdefault(target(ref), []).append((count, str(first)))
    cleared = len(single) < storage.lets - storage.state or bool(printer.model.indices)
    if cleared:
        with printer.block("for at in", "range(_STATES)"):
            printer.write("dy[at] =", "0.0")
    for place, terms in single.items():
        for at in range(0, len(terms), _TERMS_IN_A_STATEMENT):
            printer.write(f"{place} {'+=' if at else '='}", _net(terms[at : at + _TERMS_IN_A_STATEMENT]))
    for flow, first in storage.flows:
        if (flow.variables or flow.guard) and (changes := _changes(flow)):
            with _flow_row(printer, flow, first) as row:
                for ref, count in changes.items():
                    printer.write(f"{target(ref)} +=", _net([(count, row)]))
    return printer.body()


def assignments(printer: LanePrinter) -> str:
    printer.rereads = True
    for at, event in enumerate(printer.model.events):
        if event.assignments:
            with printer.block("if", f"event == {at}"):
                _assign_together(printer, event.assignments)
    return printer.body()


def _assign_together(printer: LanePrinter, changes: Sequence[Assignment]) -> None:
    """Every right-hand side reads the values from before the event."""
    if not any(change.variables for change in changes):  # or a later one may have to overrule an earlier
        changes = [
            merged(group) for group in as_loops(list({each.target: each for each in changes}.values()))
        ]
    pending = [(each, printer.storage.take("spare", cell_count(each.variables))) for each in changes]
    for change, first in pending:
        with printer.loops(change.variables, change.guard):
            printer.write(
                f"w[_SPARE + {printer.position(change.variables, first)}] =", printer.text(change.value)
            )
    for change, first in pending:
        with printer.loops(change.variables, change.guard):
            target, value = (
                printer.text(change.target),
                f"w[_SPARE + {printer.position(change.variables, first)}]",
            )
            printer.write(f"{target} =", f"_where(due, {value}, {target})")
