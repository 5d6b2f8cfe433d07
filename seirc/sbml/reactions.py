"""Reactions as flows."""

from collections import Counter
from fractions import Fraction

from seirc.model.expressions import Div, Expr, references
from seirc.model.printing import number_text
from seirc.sbml.algebra import (
    ONE,
    ZERO,
    add,
    as_number,
    literal_value,
    multiply,
    signed_terms,
)
from seirc.sbml.document import Element
from seirc.sbml.draft import Declared, DraftFlow
from seirc.sbml.quantities import attribute_value
from seirc.sbml.symbols import Symbols, description_of, participants


def translate_reactions(symbols: Symbols) -> dict[str, Expr]:
    """Add the flows and the local parameters to the draft, and give each reaction's rate by its id."""
    reactions = list(symbols.model.getListOfReactions())
    local_ids = Counter(each.getId() for reaction in reactions for each in _local_parameters(reaction))
    rates = {}
    for reaction in reactions:
        if reaction.isSetFast() and reaction.getFast():
            message = "the language cannot express a fast reaction, which is an algebraic constraint"
            symbols.document.report("E703", reaction, message)
        if reaction.isSetKineticLaw() and reaction.getKineticLaw().isSetMath():
            local = _declare_locals(symbols, reaction, local_ids)
            rates[reaction.getId()] = rate = as_number(symbols.math(reaction.getKineticLaw(), local))
            _add_flows(symbols, reaction, rate)
        else:
            symbols.document.report("W711", reaction, "it has no kinetic law, so it does nothing")
            rates[reaction.getId()] = ZERO
    return rates


def declare_read_ids(symbols: Symbols, rates: dict[str, Expr]) -> None:
    """The lets for the reactions that formulas read, and for the fixed stoichiometries that have ids."""
    for identifier, element in symbols.elements.items():
        if identifier in symbols.reaction_rates:
            name = symbols.reaction_rates[identifier].name
            description = f"the rate of the reaction {identifier}"
            symbols.draft.declare(Declared(name, "let", rates[identifier], description))
        elif symbols.tag(identifier) == "speciesReference" and not symbols.is_set(identifier):
            description = f"a stoichiometry of {element.getSpecies()}"
            if identifier in symbols.read_ids or element.getLevel() > 2:
                value = _stoichiometry(symbols, element)
                symbols.draft.declare(Declared(symbols.name(identifier), "let", value, description))


def _local_parameters(reaction: Element) -> list[Element]:
    if not reaction.isSetKineticLaw():
        return []
    law = reaction.getKineticLaw()
    return list(law.getListOfLocalParameters() if law.getLevel() > 2 else law.getListOfParameters())


def _declare_locals(symbols: Symbols, reaction: Element, uses: Counter[str]) -> dict[str, Expr]:
    """A local parameter keeps its id unless something else has it; then the reaction's id goes in front."""
    local: dict[str, Expr] = {}
    for parameter in _local_parameters(reaction):
        identifier = parameter.getId()
        if identifier in local:
            raise symbols.document.refusal("E704", parameter, "another local parameter has this id")
        is_free = uses[identifier] == 1 and identifier not in symbols.names.taken
        name = symbols.names.fresh(identifier if is_free else f"{reaction.getId()}_{identifier}")
        value = (
            attribute_value(symbols.document, parameter, parameter.getValue())
            if parameter.isSetValue()
            else None
        )
        description = description_of(parameter) or f"local to {reaction.getId()}"
        local[identifier] = symbols.draft.declare(Declared(name, "parameter", value, description))
    return local


def _stoichiometry(symbols: Symbols, party: Element) -> Expr:
    if party.isSetId() and symbols.is_set(party.getId()):
        return symbols.ref(party.getId())
    if party.isSetStoichiometryMath() and party.getStoichiometryMath().isSetMath():
        return as_number(symbols.math(party.getStoichiometryMath()))
    value = attribute_value(symbols.document, party, party.getStoichiometry() / party.getDenominator())
    if value is None:
        symbols.document.report("W711", party, "it has no stoichiometry, so 1 is used")
    return value or ONE


def _conversion_factor(symbols: Symbols, species: Element) -> Expr:
    for holder in (species, symbols.model):
        if holder.isSetConversionFactor():
            return symbols.symbol(holder.getConversionFactor(), holder)
    return ONE


def _add_flows(symbols: Symbols, reaction: Element, rate: Expr) -> None:
    """One flow where every count is a plain number. A species with any other count has a flow of its own."""
    parties = [each for each in participants(reaction) if each[1].getSpecies() in symbols.reacting]
    factors = [_conversion_factor(symbols, symbols.elements[party.getSpecies()]) for _, party in parties]
    if len(set(factors)) == 1:
        rate, factors = multiply(factors[0], rate), [ONE] * len(factors)
    name, description = symbols.name(reaction.getId()), description_of(reaction)
    whole = DraftFlow(name, {}, {}, rate, description)
    separate = []
    for (sign, party), factor in zip(parties, factors, strict=True):
        species = symbols.name(party.getSpecies())
        share = multiply(factor, _stoichiometry(symbols, party))
        count = literal_value(share)
        if count is None or "/" in number_text(count):
            sides = ({species: Fraction(1)}, {}) if sign < 0 else ({}, {species: Fraction(1)})
            own_name = symbols.names.fresh(f"{name}_{species}")
            separate.append(
                DraftFlow(own_name, *sides, multiply(share, rate), f"the part of {name} for {species}")
            )
        elif count:
            side = whole.sources if sign * count < 0 else whole.targets
            side[species] = side.get(species, 0) + abs(count)
    if any(whole.change(species) for species in (*whole.sources, *whole.targets)):
        symbols.draft.flows += _both_ways(symbols, whole) if reaction.getReversible() else [whole]
    elif not separate:
        symbols.reaction_rate(reaction.getId())  # it moves nothing, but its rate stays in the file
    symbols.draft.flows += separate


def _both_ways(symbols: Symbols, flow: DraftFlow) -> list[DraftFlow]:
    """A rate of the form `forward - back` as two flows, so that neither runs backwards."""
    forward, back = signed_terms(flow.rate)
    if not (forward and back):
        return [flow]
    forward_rate, back_rate = symbols.tidy(add(*forward)), symbols.tidy(add(*back))
    if not _reads_only(back_rate, flow.targets, flow.sources):
        return [flow]
    if not _reads_only(forward_rate, flow.sources, flow.targets):
        return [flow]
    name = symbols.names.fresh(f"{flow.name}_reverse")
    return [
        DraftFlow(flow.name, flow.sources, flow.targets, forward_rate, flow.description),
        DraftFlow(name, flow.targets, flow.sources, back_rate),
    ]


def _reads_only(rate: Expr, consumed: dict[str, Fraction], produced: dict[str, Fraction]) -> bool:
    """Whether `rate` looks like one direction of a reaction. The `p*k*S` in `(1 - p)*k*S` does not."""
    above = rate.numerator if isinstance(rate, Div) else rate
    read = {ref.name for ref in references(above)}
    return consumed.keys() <= read and read.isdisjoint(produced.keys() - consumed.keys())
