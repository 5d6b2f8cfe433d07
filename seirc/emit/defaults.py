"""The generated functions that give the starting values: defaults, scenarios, and the data that they use."""

from collections.abc import Iterable, Sequence

from seirc.emit.equations import definition, table
from seirc.emit.layout import INDENT, collection, number_literal, statement, string_literal, tuple_literal
from seirc.emit.switch_printer import SwitchPrinter
from seirc.emit.switches import lets_read
from seirc.model import expressions as ex
from seirc.model.flatten import cells_of, expand_assignment
from seirc.model.ir import Assignment, Declaration, Model
from seirc.model.order import definition_order
from seirc.model.overrides import assign


def starting_lines(printer: SwitchPrinter, model: Model) -> list[str]:
    """The body of `_starting_values`, for the printer's model or a scenario of it."""
    settable = (*model.parameters, *model.compartments)
    lets = lets_read(model, [each.value for each in settable if each.value])
    lines = []
    for each in definition_order(model):
        if each.kind != "let":
            call = ", ".join(filter(None, [string_literal(each.name), _default(printer, each)]))
            lines += statement(f"{printer.names[each.name]} =", f"given({call})", 1, each.description)
        elif each.name in lets:
            lines += definition(printer, each, 1)
    entries = [f"{string_literal(each.name)}: {printer.names[each.name]}" for each in settable]
    return [*lines, *collection("return {", entries, "}", 1, packed=True)]


def _default(printer: SwitchPrinter, declared: Declaration) -> str:
    if declared.value is None:
        return ""
    with printer.scope(declared.variables) as scope:
        written = table(printer, declared.value, declared.shape)
        return written or printer.spread(printer.code(declared.value), scope.axes).text


def scenario_functions(printer: SwitchPrinter) -> list[list[str]]:
    """`_scenarios`. One whose values are not plain numbers gets its own function of starting values."""
    model = printer.model
    functions, entries = [], []
    for number, scenario in enumerate(model.scenarios, 1):
        name, changes = "_starting_values", []
        if any(any(ex.references(change.value)) for change in scenario.assignments):
            name = f"_scenario_{number}"
            functions.append(
                [f"def {name}(given):", *starting_lines(printer, assign(model, scenario.assignments))]
            )
        else:
            changes = [entry for change in scenario.assignments for entry in _entries(printer, change)]
        entries.append(f"{string_literal(scenario.name)}: ({name}, {{{', '.join(changes)}}})")
    summary = (
        f'{INDENT}"""For each scenario, the function of its starting values, and the numbers to give it."""'
    )
    return (
        [["def _scenarios():", summary, *collection("return {", entries, "}", 1)], *functions]
        if entries
        else []
    )


def _entries(printer: SwitchPrinter, change: Assignment) -> list[str]:
    declared = printer.model.declarations[change.target.name]
    if written := table(printer, change.value, declared.shape):
        return [f"{string_literal(declared.name)}: {written}"]
    cells = expand_assignment(cells_of(printer.model), change)
    return [f"{string_literal(cell.target.name)}: {printer.text(cell.value)}" for cell in cells]


def data_lines(printer: SwitchPrinter) -> list[str]:
    """The large tables and the series that the printed code has named."""
    lines = []
    for name, value, shape in printer.tables.values():
        numbers = (number_literal(cell.value) for cell in value.cells if isinstance(cell, ex.Number))
        lines += collection(
            f"{name} = np.array([", numbers, f"], dtype=float).reshape{shape}", 0, packed=True
        )
    for series, name in printer.series.items():
        lines += [f"{name} = _Series(", *_numbers(series.times), *_numbers(series.values)]
        lines += [f"{INDENT}stepped={series.step},", ")"]
    return lines


def _numbers(values: Iterable[float]) -> list[str]:
    return collection("[", map(number_literal, values), "],", 1, packed=True)


def needed_values(model: Model, names: Sequence[str]) -> dict[str, str]:
    """For each of the names that depends on parameters without a value: the code of a tuple of those."""
    sources: dict[str, dict[str, None]] = {}
    for each in definition_order(model):
        refs = ex.references(each.value) if each.value else ()
        read = [ref.name for ref in refs if ref.kind != "compartment" or each.kind == "compartment"]
        sources[each.name] = (
            {source: None for name in read for source in sources[name]} if each.value else {each.name: None}
        )
    return {name: tuple_literal(list(map(string_literal, sources[name]))) for name in names if sources[name]}
