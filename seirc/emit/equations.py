"""The bodies of the generated functions that hold the model's equations."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import prod

from seirc.emit.layout import INDENT, collection, number_literal, statement, string_literal, tuple_literal
from seirc.emit.python import Binding, Code
from seirc.emit.switch_printer import SwitchPrinter
from seirc.emit.switches import driving_expressions, lets_read
from seirc.model import expressions as ex
from seirc.model.ir import Declaration, Flow, Model, Party, cell_name
from seirc.model.order import definition_order

# The names that the functions which hold users' names use for themselves.
RESERVED = frozenset({"np", "math", "abs", "min", "max", "t", "y", "p"}) | frozenset(
    {"switch", "given", "before", "equations", "everything"}
)
_TERMS_IN_A_GROUP = 100

Term = tuple[Fraction, Code]


def flow_key(flow: Flow) -> str:
    """`death[S]` for one of the flows of `death[X in (S, I)]`, whatever indices it has."""
    return cell_name(flow.name, flow.members)


def is_indexed(model: Model) -> bool:
    return bool(model.indices)


def ordered_lets(model: Model) -> list[Declaration]:
    return [each for each in definition_order(model) if each.kind == "let"]


def definition(printer: SwitchPrinter, let: Declaration, depth: int) -> list[str]:
    with printer.scope(let.variables) as scope:
        value = table(printer, let.value, let.shape) or printer.filled(let.value or ex.number(0), scope).text
    return statement(f"{printer.names[let.name]} =", value, depth, let.description)


def table(printer: SwitchPrinter, value: ex.Expr | None, shape: Sequence[int]) -> str | None:
    """The code of a value that is a table. A large one is named here, and written out at the module's end."""
    if not isinstance(value, ex.Table):
        return None
    if len(value.cells) > 25 and all(isinstance(cell, ex.Number) for cell in value.cells):
        return printer.tables.setdefault(
            id(value), (f"_TABLE_{len(printer.tables) + 1}", value, tuple(shape))
        )[0]
    rows = [f"{text}.0" if text.lstrip("-").isdigit() else text for text in map(printer.text, value.cells)]
    for length in reversed(shape):
        rows = [f"[{', '.join(rows[at : at + length])}]" for at in range(0, len(rows), length)]
    return f"np.array({rows[0]})"


def loads(printer: SwitchPrinter, names: Iterable[str], source: str) -> list[str]:
    return [f"{INDENT}{printer.names[name]} = {source}[{string_literal(name)}]" for name in names]


def constants(printer: SwitchPrinter, expressions: Sequence[ex.Expr]) -> list[str]:
    """Lines that fetch the parameters from `p`, and work out the constant lets, that the expressions need."""
    model = printer.model
    read = lets_read(model, expressions)
    lets = [each for each in ordered_lets(model) if each.name in read]
    roots = [*expressions, *(each.value for each in lets if each.value)]
    used = {ref.name for root in roots for ref in ex.references(root)}
    lines = loads(printer, [each.name for each in model.parameters if each.name in used], "p")
    with printer.printing("plain"):
        for let in lets:
            if not printer.switches.varies(ex.Ref(let.name, "let")):
                lines += definition(printer, let, 1)
    return lines


def state_lines(printer: SwitchPrinter, used: set[str]) -> list[str]:
    """Lines that give each compartment's name to its part of the state."""
    compartments = printer.model.compartments
    if not is_indexed(printer.model):
        names = [printer.names[each.name] if each.name in used else "_" for each in compartments]
        if len(names) > 1 and len(", ".join(names)) < 90:
            return [f"{INDENT * 2}{', '.join(names)} = y"]
        return collection("[", names, "] = y", 2, packed=True) if names else []
    lines, first = [], 0
    for each in compartments:
        stop = first + prod(each.shape)
        reshaped = f".reshape{each.shape}" if len(each.shape) > 1 else ""
        part = f"y[{first}:{stop}]{reshaped}" if each.shape else f"y[{first}]"
        lines += statement(f"{printer.names[each.name]} =", part, 2) if each.name in used else []
        first = stop
    return lines


class Equations:
    """The sections of the function `_equations`, each a list of lines."""

    def __init__(self, printer: SwitchPrinter) -> None:
        self._printer, model = printer, printer.model
        self._model = model
        self.flow_members: dict[str, tuple[range, ...]] = {}  # along each axis of a flow's array
        self._flow_names = {flow_key(flow): printer.names.fresh(flow_key(flow)) for flow in model.flows}
        self._whole: dict[str, list[Term]] = {each.name: [] for each in model.compartments}
        self._partial: dict[str, list[str]] = {each.name: [] for each in model.compartments}
        self._changes = {each.name: printer.names.fresh(f"d{each.name}") for each in model.compartments}

        driving = driving_expressions(model)
        needed = lets_read(model, driving)
        moving = [let for let in ordered_lets(model) if printer.switches.varies(ex.Ref(let.name, "let"))]
        self.constants = constants(printer, [*driving, *(ex.Ref(let.name, "let") for let in model.lets)])
        with printer.printing("driving"):
            self.lets = [line for let in moving if let.name in needed for line in definition(printer, let, 2)]
            self.flows = [line for flow in model.flows for line in self._flow(flow)]
            self.triggers = self._triggers()
        with printer.printing("output"):
            self.outputs = [
                line for let in moving if let.name not in needed for line in definition(printer, let, 3)
            ]
        named = {**{let.name: printer.names[let.name] for let in model.lets}, **self._flow_names}
        entries = [f"{string_literal(name)}: {code}" for name, code in named.items()]
        self.outputs += collection("return {", entries, "}", 3)
        self.derivatives = self._array_derivatives() if is_indexed(model) else self._scalar_derivatives()
        roots = [*driving, *(let.value for let in model.lets if let.value)]
        self.state = state_lines(printer, {ref.name for root in roots for ref in ex.references(root)})

    def _flow(self, flow: Flow) -> list[str]:
        name = self._flow_names[flow_key(flow)]
        with self._printer.scope(flow.variables, flow.guard) as scope:
            self.flow_members[flow_key(flow)] = scope.members
            for sign, parties in ((-1, flow.sources), (1, flow.targets)):
                for party in parties:
                    self._add_term(party, sign * party.count, Code(name, axes=scope.axes))
            return statement(f"{name} =", self._printer.filled(flow.rate, scope).text, 2, flow.description)

    def _add_term(self, party: Party, count: Fraction, rate: Code) -> None:
        printer, ref = self._printer, party.compartment
        change = self._changes[ref.name]
        view = printer.view(ref, change)
        positions, axes = ([], view.axes) if view else printer.positions(ref)
        rate = printer.summed(rate, [axis for axis in rate.axes if axis not in axes])
        if view and view.text == change:
            self._whole[ref.name].append((count, rate))
        elif view:
            target = view.text if view.text.endswith("]") else f"{view.text}[...]"
            self._partial[ref.name] += statement(
                f"{target} {'+' if count > 0 else '-'}=", _total([(abs(count), rate)]), 2
            )
        else:
            arguments = [change, tuple_literal(positions), _total([(count, rate)])]
            self._partial[ref.name] += collection("np.add.at(", arguments, ")", 2)

    def _triggers(self) -> list[str]:
        events = enumerate(self._model.events, 1)
        entries = [
            f"{number}: {self._printer.text(each.condition)}" for number, each in events if each.condition
        ]
        return collection("switch.conditions = {", entries, "}", 2) if entries else []

    def _scalar_derivatives(self) -> list[str]:
        changes = self._changes
        lines = [
            line for name in changes for line in statement(f"{changes[name]} =", _total(self._whole[name]), 2)
        ]
        return [*lines, *collection("return [", changes.values(), "]", 2, packed=True)]

    def _array_derivatives(self) -> list[str]:
        lines, parts = [], []
        for each in self._model.compartments:
            change, whole, partial = (
                self._changes[each.name],
                self._whole[each.name],
                self._partial[each.name],
            )
            if each.shape and (partial or not whole):
                lines += statement(f"{change} =", f"np.zeros({each.shape}, y.dtype)", 2)
                lines += (statement(f"{change} +=", _total(whole), 2) if whole else []) + partial
            else:
                lines += statement(f"{change} =", _total(whole), 2)
            parts.append({0: f"[{change}]", 1: change}.get(len(each.shape), f"{change}.ravel()"))
        return [*lines, *collection("return np.concatenate([", parts or ["[]"], "])", 2, packed=True)]


def _total(terms: Sequence[Term]) -> str:
    """Gains first, then losses. What a flow takes from a compartment and gives back is left out."""
    net: dict[Code, Fraction] = {}
    for count, rate in terms:
        net[rate] = net.get(rate, 0) + count
    signed = [
        f"{'+' if count > 0 else '-'} {'' if abs(count) == 1 else f'{number_literal(abs(count))} * '}"
        f"{rate.within(Binding.SIGN)}"
        for rate, count in sorted(net.items(), key=lambda entry: entry[1] < 0)
        if count
    ]
    if terms and not signed:
        return f"0 * {terms[0][1].text}"
    groups = [
        _without_lead(signed[at : at + _TERMS_IN_A_GROUP]) for at in range(0, len(signed), _TERMS_IN_A_GROUP)
    ]
    return groups[0] if len(groups) == 1 else " + ".join(f"({group})" for group in groups) or "0.0"


def _without_lead(signed: Sequence[str]) -> str:
    text = " ".join(signed)
    return text[2:] if text.startswith("+") else f"-{text[2:]}"
