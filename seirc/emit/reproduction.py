"""What the generated `r0`, `dfe` and `Rt` are made from: the threshold analysis, printed."""

import inspect
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

import sympy

from seirc.analysis.evidence import LeftOut
from seirc.analysis.formulas import to_expression
from seirc.analysis.reproduction import settling
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.analysis.threshold_results import Infection
from seirc.emit.defaults import needed_values
from seirc.emit.equations import RESERVED, Equations, definition, flow_key, loads, ordered_lets
from seirc.emit.infectious import probed_model
from seirc.emit.layout import INDENT, collection, mapping, statement, string_literal, tuple_literal
from seirc.emit.names import Names
from seirc.emit.python import Code, Printer
from seirc.emit.switch_printer import SwitchPrinter
from seirc.emit.switches import lets_read
from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.flatten import cells_of, expand_assignment
from seirc.model.ir import Model

Lines = list[str]


@dataclass
class Reproduction:
    """What the templates need. Functions are given by the lines of their bodies."""

    no_infection: bool = False
    no_dfe: bool = False
    no_r0: Lines = field(default_factory=list)  # the reason why there is none
    r0_formula: Lines = field(default_factory=list)
    dfe_formula: Lines = field(default_factory=list)
    growing_count: int = 0
    probed: Equations | None = None
    pins: Lines = field(default_factory=list)
    constants: Lines = field(default_factory=list)
    settling: str = ""


def reproduction_of(printer: SwitchPrinter, threshold: ThresholdAnalysis) -> Reproduction:
    model, infection = printer.model, threshold.infection
    if isinstance(infection, LeftOut):
        return Reproduction(no_infection=True, no_dfe=True, no_r0=_reason(infection))
    dfe, r0 = threshold.dfe, threshold.r0
    found = Reproduction(
        no_dfe=isinstance(dfe, LeftOut), no_r0=_reason(r0), probed=_probed(printer, infection)
    )
    position = {each.name: at for at, each in enumerate(threshold.model.compartments)}
    found.constants = _positions("_INFECTED", [position[name] for name in infection.infected])
    if isinstance(dfe, LeftOut):
        return found
    if threshold.is_general and not isinstance(r0, LeftOut):
        if r0.formula is not None:
            found.r0_formula = _formulas(model, [r0.formula], dfe.requires, single=True)
        state = [sympy.nan if name in dfe.growing else each.formula for name, each in dfe.state.items()]
        if all(each is not None for each in state):
            found.dfe_formula = _formulas(model, state, dfe.requires, single=False)
    found.growing_count = len(dfe.growing)
    found.pins = _pins(printer, position)
    found.constants += _search_constants(model, threshold, infection, position)
    found.settling = _settling_source()
    return found


def _reason(result: object) -> Lines:
    if not isinstance(result, LeftOut):
        return []
    pieces = textwrap.wrap(result.reason, 90, drop_whitespace=False)
    return statement("reason =", " ".join(map(string_literal, pieces)), 1)


def _positions(name: str, positions: Sequence[int]) -> Lines:
    if len(positions) > 5 and list(positions) == list(range(positions[0], positions[-1] + 1)):
        return [f"{name} = list(range({positions[0]}, {positions[-1] + 1}))"]
    return collection(f"{name} = [", map(str, positions), "]", 0, packed=True)


class _ComplexPrinter(SwitchPrinter):
    """For code that is differentiated by complex steps, and whose switches are not watched."""

    def call(self, node: ex.Call) -> Code:
        if node.function == "floor":
            return self.function("np.floor", self.function("np.real", self.code(node.arguments[0])))
        if node.function == "abs":
            node = ex.Call("max", (node.arguments[0], ex.Neg(node.arguments[0])))
        return super().call(node)


def _probed(printer: SwitchPrinter, infection: Infection) -> Equations:
    model = probed_model(printer.model, infection.infected, infection.new_infections)
    probing = _ComplexPrinter(Names(RESERVED, model.declarations), model)
    probing.library, probing.watched = "np", False
    probing.series, probing.tables = printer.series, printer.tables
    return Equations(probing)


def _formulas(
    model: Model, formulas: Sequence[sympy.Expr], requires: Sequence[sympy.Expr], single: bool
) -> Lines:
    """The body of a function of `p`, which gives NaN where the formulas do not apply."""
    printer = Printer(Names(RESERVED))
    printer.library = "np"
    nodes = [None if each is sympy.nan else to_expression(each, model) for each in formulas]
    conditions = [ex.Compare(">", to_expression(each, model), ex.number(0)) for each in requires]
    read = {ref.name for node in (*nodes, *conditions) if node for ref in ex.references(node)}
    families = [each for each in model.parameters if not read.isdisjoint(each.cells)]
    lines = []
    if needed := needed_values(model, [each.name for each in families]):
        lines += collection(
            "_require(p, {", [f"{string_literal(k)}: {v}" for k, v in needed.items()], "})", 1
        )
    for each in families:
        for cell, members in zip(each.cells, bindings(each.variables), strict=True):
            if cell in read:
                at = ", ".join(str(members[one.name] - one.index.first) for one in each.variables)
                lines.append(
                    f"{INDENT}{printer.names[cell]} = p[{string_literal(each.name)}]{at and f'[{at}]'}"
                )
    for condition in conditions:
        lines += statement("if not", f"({printer.text(condition)})", 1)
        lines[-1:] = [f"{lines[-1]}:", f"{INDENT * 2}return {'np.nan' if single else '[np.nan]'}"]
    texts = [printer.text(node) if node else "np.inf" for node in nodes]
    return lines + (statement("return", texts[0], 1) if single else collection("return [", texts, "]", 1))


def _pins(printer: SwitchPrinter, position: dict[str, int]) -> Lines:
    """The body of a function from the starting values to what the `dfe` statements say."""
    model = printer.model
    flat, indexed = cells_of(model), cells_of(model, flat=False)
    pins = [cell for each in model.dfe for cell in expand_assignment(indexed, each)]
    if not pins:
        return []
    read = lets_read(model, [each.value for each in pins])
    lets = [each for each in ordered_lets(model) if each.name in read]
    roots = [*(each.value for each in pins), *(each.value for each in lets if each.value)]
    names = {ref.name: None for root in roots for ref in ex.references(root) if ref.kind != "let"}
    entries = [f"{position[flat.name(each.target, {})]}: {printer.text(each.value)}" for each in pins]
    lines = [line for let in lets for line in definition(printer, let, 1)]
    return [*loads(printer, names, "p"), *lines, *collection("return {", entries, "}", 1)]


def _search_constants(
    model: Model,
    threshold: ThresholdAnalysis,
    infection: Infection,
    position: dict[str, int],
) -> Lines:
    origins = [
        f"{position[name]}: {[position[each] for each in hosts]}" for name, hosts in infection.origins.items()
    ]
    reference = threshold.numbers.reference
    sizes = {} if isinstance(reference, LeftOut) else reference.split.sizes
    touching: dict[str, dict[str, None]] = {each.name: {} for each in model.compartments}
    for flow in model.flows:
        for party in (*flow.sources, *flow.targets):
            touching[party.compartment.name][flow_key(flow)] = None
    flows = {name: tuple_literal(list(map(string_literal, keys))) for name, keys in touching.items()}
    return [
        *collection("_ORIGINS = {", origins, "}", 0, packed=True),
        *_positions(
            "_COUNTERS", [at for at, read in enumerate(threshold.numeric.layout.is_read) if not read]
        ),
        *collection(
            "_STAND_IN_STATE = {", (f"{at}: {size}" for at, size in sizes.items()), "}", 0, packed=True
        ),
        *mapping("_FLOWS_AT", flows),
    ]


def _settling_source() -> str:
    """The analysis's own search for an equilibrium, with its names made private."""
    source = inspect.getsource(settling)
    source = source[source.index("\nField =") :].strip()
    public = re.findall(r"^(?:def |class |)([A-Za-z]\w*)(?=\(| =)", source, re.MULTILINE)
    return re.sub(rf"(?<![\w.])({'|'.join(public)})\b(?=[(,) ]*[(,)=])", r"_\1", source)
