"""The section that restates the model: compartments, flows, equations, parameters and events."""

from seirc.document.inline import Code, Text, joined, listed, say
from seirc.document.maths.names import is_cut_short
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Bullets, Matrix, Paragraph, Section
from seirc.document.symbols import INFINITY, Applied, Symbol, chain
from seirc.model import expressions as ex
from seirc.model.ir import Assignment, Declaration, Event, Flow, Model, Party, cell_name
from seirc.model.values import starting_values
from seirc.report.balances import is_anonymous, variables_of
from seirc.report.overview import equations
from seirc.report.wording import LISTED_CELLS, MOST_ROWS, Cell, cell_values, given, name, table

_OUTSIDE = Symbol("∅", "", "upright")
_MATRIX_ROWS = 6
_LONGEST_RATE = 120  # ems


def description(model: Model) -> Section:
    compartments = [
        (_heading(each, model), _meaning(each), _value(each, model)) for each in model.compartments
    ]
    flows = [
        (str(k), Code(cell_name(f.name, f.members)), _movement(f), _rate(f), f.description)
        for k, f in enumerate(model.flows, 1)
    ]
    parameters = [
        (_heading(each, model), _meaning(each), _value(each, model), _range(each))
        for each in model.parameters
    ]
    lets = [
        (
            _heading(each, model),
            each.description,
            _value(each, model) if isinstance(each.value, ex.Table) else None,
        )
        for each in model.lets
        if each.description or isinstance(each.value, ex.Table)
    ]
    unit = say(" The unit of time is one {}.", model.time_unit.removesuffix("s")) if model.time_unit else ()
    blocks: list[Block] = [
        *(Paragraph(_index(index)) for index in model.indices),
        *table({"Compartment": "l", "Meaning": "l", "Initial value": "r"}, compartments),
        Paragraph(_on_flows(model) + unit + _recovered(model)),
        *table({"": "r", "Flow": "l", "From, to": "l", "Rate": "l", "Meaning": "l"}, flows),
        *equations(model),
        *table({"Quantity": "l", "Meaning": "l", "Value": "r"}, lets),
    ]
    if parameters:
        values = table({"Parameter": "l", "Meaning": "l", "Value": "r", "Range": "r"}, parameters)
        ranges = " unless the table gives another range" * any(row[-1] for row in parameters)
        lead = Paragraph(say("Parameters are non-negative{}.", ranges))
        blocks.append(Section("Parameters", (lead, *values, *_matrices(model))))
    if model.events:
        blocks.append(
            Section("Events", (Bullets(tuple(_event(e, model) for e in model.events[:MOST_ROWS])),))
        )
    return Section("The model", tuple(blocks))


def _on_flows(model: Model) -> Text:
    is_open = any(not (flow.sources and flow.targets) for flow in model.flows)
    outside = say(", and {} is the outside of the model", _OUTSIDE) if is_open else ()
    return say("Each rate is the total rate of its flow{}.", outside)


def _recovered(model: Model) -> Text:
    if not any(flow.recovered for flow in model.flows):
        return ()
    return say(
        " The flows were recovered from the equations as typed: equal and opposite terms became transfers,"
        " and a term with no partner became a flow from or to the outside."
    )


def _index(index: ex.Index) -> Text:
    members = (
        say("from {} to {}", index.labels[0], index.labels[-1])
        if index.numeric
        else say("over {}", listed(index.labels, 20))
    )
    return say(
        "The index {}{} runs {}.", Code(index.name), index.description and f" ({index.description})", members
    )


def _heading(each: Declaration, model: Model) -> ex.Expr:
    return ex.Ref(each.name, each.kind, variables_of(each, model))


def _meaning(each: Declaration) -> Text:
    """With the name in full, where formulas cut it short."""
    return joined([*[Code(each.name)] * is_cut_short(each.name), *filter(None, [each.description])], ": ")


def _is_matrix(each: Declaration, model: Model) -> bool:
    small = len(each.shape) == 2 and max(each.shape) <= _MATRIX_ROWS and isinstance(each.value, ex.Table)
    return small and each.kind == "parameter" and None not in map(starting_values(model).get, each.cells)


def _value(each: Declaration, model: Model) -> Cell:
    if each.value is None:
        return "none given"
    if _is_matrix(each, model):
        return "below"
    known = starting_values(model)
    values = [value for value in map(known.get, each.cells) if value is not None]
    if isinstance(each.value, ex.Table) and len(values) < len(each.cells):
        return joined(each.value.cells[:LISTED_CELLS]) + (", …",) * (len(each.cells) > LISTED_CELLS)
    if not values or isinstance(each.value, ex.Number):
        return each.value
    if len(set(values)) == 1:
        shown = given(values[0])
        if each.variables or isinstance(each.value, ex.Neg):
            return shown
        return chain(each.value, "=" if shown == ex.Number(values[0]) else "~=", shown)  # type: ignore[arg-type]
    return cell_values(values, given)


def _matrices(model: Model) -> list[Block]:
    known = starting_values(model)
    blocks: list[Block] = []
    for each in filter(lambda each: _is_matrix(each, model), model.parameters):
        cells, across = [given(known[cell] or 0) for cell in each.cells], each.shape[1]
        rows = tuple(tuple(cells[start : start + across]) for start in range(0, len(cells), across))
        down, along = (Code(index.name) for index in each.indices)
        blocks += [
            Paragraph(say("With rows by {} and columns by {},", down, along)),
            Matrix(name(each.name), rows),
        ]
    return blocks


def _range(each: Declaration) -> Cell:
    if (each.low, each.high) == (0, None):
        return None
    low = ex.Neg(INFINITY) if each.low is None else given(each.low)
    return say("{} to {}", low, INFINITY if each.high is None else given(each.high))


def _side(parties: tuple[Party, ...]) -> ex.Expr:
    terms = [p.compartment if p.count == 1 else ex.Mul((ex.Number(p.count), p.compartment)) for p in parties]
    return ex.add(terms) if terms else _OUTSIDE


def _movement(flow: Flow) -> Text:
    moved = chain(_side(flow.sources), "->", _side(flow.targets))
    return say("{} if {}", moved, flow.guard) if flow.guard else (moved,)


def _rate(flow: Flow) -> Cell:
    return flow.rate if length(flow.rate) <= _LONGEST_RATE else "see the equations"


def assignments(changes: tuple[Assignment, ...], relation: str = "=") -> Text:
    def written(change: Assignment) -> Text:
        value = (
            Applied("", change.value.cells[:LISTED_CELLS])
            if isinstance(change.value, ex.Table)
            else change.value
        )
        if isinstance(change.value, ex.Table) and len(change.value.cells) > LISTED_CELLS:
            return say("a new table for {}", name(change.target.name))
        named = not any(map(is_anonymous, change.variables))
        equation = chain(change.target if named else name(change.target.name), relation, value)
        return say("{} if {}", equation, change.guard) if change.guard else (equation,)

    return listed(map(written, changes), MOST_ROWS)


def _event(event: Event, model: Model) -> Text:
    unit = model.time_unit.removesuffix("s") or "time"
    if event.condition:
        when = say("Each time that {} turns true", event.condition)
    elif event.period:
        when = say("At intervals of {}", event.period)
        for word, time in (("from", event.start), ("until", event.end)):
            when += say(" {} {} {}", word, unit, time) if time else ()
    else:
        when = say("At {} {}", unit, event.start or ())
    described = f" ({event.description})" if event.description else ""
    return say("{}{}: {}.", when, described, assignments(event.assignments, "<-"))
