"""Species, compartments and parameters as declarations, with their rules and initial values."""

import math

from seirc import limits
from seirc.model.expressions import Expr, Ref, Time, map_children, walk
from seirc.sbml.algebra import ONE, ZERO, add, as_number, divide, literal, multiply, negative, subtract
from seirc.sbml.document import Document, Element
from seirc.sbml.draft import Declared
from seirc.sbml.symbols import Symbols, description_of

_INLINED_TERMS = 40


def declare_quantities(symbols: Symbols) -> None:
    for identifier in symbols.elements:
        tag = symbols.tag(identifier)
        if tag != "reaction" and (tag != "speciesReference" or symbols.is_set(identifier)):
            _declare(symbols, identifier)


def attribute_value(document: Document, element: Element, value: float) -> Expr | None:
    """libSBML gives NaN for an attribute that is not set."""
    if math.isnan(value):
        return None
    if abs(value) > limits.LARGEST_NUMBER:
        document.report("E703", element, f"the language cannot express the number {value}")
        return ONE
    return literal(value)


def _declare(symbols: Symbols, identifier: str) -> None:
    draft, element, ref = symbols.draft, symbols.elements[identifier], symbols.ref(identifier)
    description = description_of(element)
    if symbols.is_unit_size(identifier):
        if not element.isSetSize() and element.getSpatialDimensionsAsDouble() != 0:
            symbols.document.report("W711", element, "it has no size, so 1 is used")
        remark = "an SBML compartment of size 1, left out of the formulas"
        draft.declare(Declared(ref.name, "let", ONE, f"{description}: {remark}" if description else remark))
        return
    divisor = symbols.divisor(identifier)
    rule = symbols.rules.get(identifier)
    formula = as_number(symbols.math(rule)) if rule is not None else ZERO
    if rule is not None and rule.isAssignment():
        if identifier in symbols.initial_assignments or identifier in symbols.event_targets:
            message = f"`{identifier}` is also set by an event or an initial assignment"
            raise symbols.document.refusal("E704", rule, message)
        draft.declare(Declared(ref.name, ref.kind, symbols.tidy(multiply(divisor, formula)), description))
        return
    initial = _initial_amount(symbols, identifier)
    if concentration := symbols.concentrations.get(identifier):
        start = symbols.tidy(divide(initial or ZERO, divisor))
        draft.declare(Declared(concentration.name, "compartment", start, f"the concentration of {ref.name}"))
        draft.declare(Declared(ref.name, "let", multiply(divisor, concentration), description))
        draft.equations[concentration.name] = formula
        return
    draft.declare(Declared(ref.name, ref.kind, initial, description))
    if rule is not None:
        draft.equations[ref.name] = symbols.tidy(multiply(divisor, formula))


def _initial_amount(symbols: Symbols, identifier: str) -> Expr | None:
    document, element = symbols.document, symbols.elements[identifier]
    if identifier in symbols.initial_assignments:
        formula = as_number(symbols.math(symbols.initial_assignments[identifier]))
        return symbols.tidy(multiply(formula, symbols.divisor(identifier)))
    tag = symbols.tag(identifier)
    value = None
    if tag == "species" and element.isSetInitialConcentration():
        value = attribute_value(document, element, element.getInitialConcentration())
        value = multiply(value, symbols.size(element)) if value and value != ZERO else value
    elif tag == "species" and element.isSetInitialAmount():
        value = attribute_value(document, element, element.getInitialAmount())
    elif tag == "parameter" and element.isSetValue():
        value = attribute_value(document, element, element.getValue())
    elif tag == "compartment" and element.isSetSize():
        value = attribute_value(document, element, element.getSize())
    elif tag == "speciesReference":
        value = attribute_value(document, element, element.getStoichiometry())
    if value is not None or (tag == "parameter" and symbols.ref(identifier).kind == "parameter"):
        return value
    assumed = 1 if tag in ("compartment", "speciesReference") else 0
    document.report("W711", element, f"it has no initial value, so {assumed} is used")
    return literal(assumed)


def declare_derivatives(symbols: Symbols) -> None:
    """The lets that stand for `rateOf`. The flows and equations must be in the draft."""
    for identifier, (ref, reader) in symbols.derivatives.items():
        value = _derivative(symbols, identifier, reader)
        description = f"the rate of change of {symbols.name(identifier)}"
        symbols.draft.declare(Declared(ref.name, "let", symbols.tidy(value), description))


def _derivative(symbols: Symbols, identifier: str, reader: Element) -> Expr:
    draft, name = symbols.draft, symbols.name(identifier)
    if concentration := symbols.concentrations.get(identifier):
        return draft.equations[concentration.name]
    if symbols.tag(identifier) == "reaction" or (identifier in symbols.rules and name not in draft.equations):
        message = f"SBML does not define `rateOf` for `{identifier}`, which a formula gives"
        raise symbols.document.refusal("E704", reader, message)
    changes = [(flow.change(name), flow.rate) for flow in draft.flows if flow.change(name)]
    terms = [(count, multiply(literal(abs(count)), rate)) for count, rate in changes]
    change = draft.equations.get(name) or add(
        *(term if count > 0 else negative(term) for count, term in terms)
    )
    divisor = symbols.divisor(identifier)
    if divisor == ONE:
        return change
    growth = _derivative(symbols, symbols.elements[identifier].getCompartment(), reader)
    dilution = ZERO if growth == ZERO else divide(multiply(symbols.ref(identifier), growth), divisor)
    return divide(subtract(change, dilution), divisor)


def fix_initial_values(symbols: Symbols) -> None:
    """An initial value cannot read a let that moves, nor a parameter the state: put in their first values."""
    draft = symbols.draft
    known: dict[tuple[str, bool], Expr] = {}

    def at_start(node: Expr, keep_state: bool) -> Expr:
        if isinstance(node, Time):
            return ZERO
        if not isinstance(node, Ref):
            return map_children(node, lambda child: at_start(child, keep_state))
        if not draft.moves(node) or (keep_state and node.kind == "compartment"):
            return node
        if (node.name, keep_state) not in known:
            value = symbols.tidy(at_start(draft.declared[node.name].value or ZERO, keep_state))
            if len(list(walk(value))) > _INLINED_TERMS:
                value = (
                    at_start(node, False)
                    if keep_state
                    else symbols.helper(f"{node.name}_at_start", value, "")
                )
            known[node.name, keep_state] = value
        return known[node.name, keep_state]

    for each in list(draft.declared.values()):
        if each.kind != "let" and each.value and draft.moves(each.value):
            each.value = symbols.tidy(at_start(each.value, each.kind == "compartment"))
