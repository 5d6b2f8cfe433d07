"""What each id of an SBML model becomes: a compartment, a parameter or a let, and under what name."""

import re
from collections.abc import Iterator, Mapping

from seirc.diagnostics import did_you_mean
from seirc.model.expressions import Expr, Kind, Ref
from seirc.sbml.algebra import ONE, cancel, divide
from seirc.sbml.document import Document, Element
from seirc.sbml.draft import Declared, Draft
from seirc.sbml.mathml import MathReader
from seirc.sbml.names import Names

_RESERVED = ("and", "or", "not", "if", "in", "where")
GUIDANCE_NAMESPACE = "urn:seirc:guidance:1"


def participants(reaction: Element) -> Iterator[tuple[int, Element]]:
    """Each reactant with -1, then each product with +1."""
    yield from ((-1, each) for each in reaction.getListOfReactants())
    yield from ((1, each) for each in reaction.getListOfProducts())


def description_of(element: Element) -> str:
    name = " ".join(element.getName().split())
    return "" if re.sub(r"\W", "_", name) == element.getId() else name


def _is_arithmetic(math: Element) -> bool:
    """Whether a formula has only numbers and + - * / ^."""
    pending = [math]
    while pending:
        node = pending.pop()
        if not (node.isNumber() or node.isOperator() or node.getName() == "power"):
            return False
        pending += map(node.getChild, range(node.getNumChildren()))
    return True


def _find_guidance(model: Element) -> Element:
    annotation = model.getAnnotation()
    parts = (
        [annotation.getChild(at) for at in range(annotation.getNumChildren())]
        if annotation is not None
        else []
    )
    return next((part for part in parts if part.getURI() == GUIDANCE_NAMESPACE), None)


class Symbols:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.model = document.model
        self.draft = Draft()
        self.elements = self._collect_elements()
        self.names = Names([*self.elements, *_RESERVED])
        self.renamed = {word: self.names.fresh(f"{word}_") for word in _RESERVED if word in self.elements}
        for word, name in self.renamed.items():
            document.report(
                "W712", self.elements[word], f"`{word}` is a reserved word, so it is now `{name}`"
            )

        rules = list(self.model.getListOfRules())
        for rule in rules:
            if rule.isAlgebraic():
                hint = "solve it for one variable, and write that as an assignment rule"
                document.report("E703", rule, "the language cannot express an algebraic rule", hint)
        self.rules = self._by_target([rule for rule in rules if not rule.isAlgebraic()])
        self.initial_assignments = self._by_target(list(self.model.getListOfInitialAssignments()))
        self.event_targets = {
            target
            for event in self.model.getListOfEvents()
            for target in self._by_target(list(event.getListOfEventAssignments()))
        }
        self.reacting = {
            party.getSpecies()
            for reaction in self.model.getListOfReactions()
            if reaction.isSetKineticLaw() and reaction.getKineticLaw().isSetMath()
            for _, party in participants(reaction)
            if self._is_changed_by_reactions(party)
        }
        self.guidance = _find_guidance(self.model)
        if self.guidance is not None:  # an exported compartment stays one, even if no flow touches it
            species = self.model.getListOfSpecies()
            free = {
                each.getId() for each in species if not (each.getConstant() or each.getBoundaryCondition())
            }
            self.reacting |= free - self.rules.keys()
        self.read_ids: set[str] = set()
        self.reaction_rates: dict[str, Ref] = {}  # lets, for the reactions whose ids are read
        self.derivatives: dict[str, tuple[Ref, Element]] = {}  # lets for `rateOf`, each with its first reader
        self.concentrations = {
            identifier: Ref(self.names.fresh(f"{identifier}_concentration"), "compartment")
            for identifier in self.rules
            if self._is_held_as_concentration(identifier)
        }
        self.sizes = [self.ref(each.getId()) for each in self.model.getListOfCompartments()]

    def _collect_elements(self) -> dict[str, Element]:
        reactions = list(self.model.getListOfReactions())
        named_parties = [party for each in reactions for _, party in participants(each) if party.isSetId()]
        elements: dict[str, Element] = {}
        for element in (
            *self.model.getListOfSpecies(),
            *self.model.getListOfCompartments(),
            *self.model.getListOfParameters(),
            *reactions,
            *named_parties,
        ):
            if elements.setdefault(element.getId(), element) is not element:
                raise self.document.refusal("E704", element, "another element has this id")
        return elements

    def _by_target(self, setters: list[Element]) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for setter in setters:
            target = setter.getSymbol() if hasattr(setter, "getSymbol") else setter.getVariable()
            self.element(target, setter)
            if self.tag(target) == "reaction":
                raise self.document.refusal("E704", setter, "a reaction cannot be assigned to")
            if not setter.isSetMath():
                self.document.report("W711", setter, "it has no <math>, so it does nothing")
            elif found.setdefault(target, setter) is not setter:
                raise self.document.refusal("E704", setter, f"`{target}` is set twice")
        return found

    def _is_changed_by_reactions(self, party: Element) -> bool:
        species = self.element(party.getSpecies(), party, "species")
        if species.getBoundaryCondition():
            return False
        if species.getConstant() or species.getId() in self.rules:
            state = "is constant" if species.getConstant() else "has a rule"
            hint = 'give the species boundaryCondition="true"'
            raise self.document.refusal(
                "E704", party, f"the species {state}, so no reaction may change it", hint
            )
        return True

    def _is_held_as_concentration(self, identifier: str) -> bool:
        """A rate rule for a concentration gives no rule for the amount where the size moves as well."""
        if not self.has_rate_rule(identifier) or not self._is_concentration(identifier):
            return False
        return self.elements[identifier].getCompartment() in self.rules

    def _is_concentration(self, identifier: str) -> bool:
        """Also in no dimensions: Level 3 makes no exception for them, and Level 2 allows them no size."""
        return self.tag(identifier) == "species" and not self.elements[identifier].getHasOnlySubstanceUnits()

    def element(self, identifier: str, reader: Element, tag: str = "") -> Element:
        if identifier not in self.elements or (tag and self.tag(identifier) != tag):
            message = f"no {tag or 'element'} has the id `{identifier}`"
            raise self.document.refusal("E704", reader, message, did_you_mean(identifier, self.elements))
        return self.elements[identifier]

    def tag(self, identifier: str) -> str:
        return str(self.elements[identifier].getElementName())

    def name(self, identifier: str) -> str:
        return self.renamed.get(identifier, identifier)

    def has_rate_rule(self, identifier: str) -> bool:
        return identifier in self.rules and self.rules[identifier].isRate()

    def is_set(self, identifier: str) -> bool:
        """Whether a rule, an initial assignment or an event gives it a value."""
        return any(identifier in each for each in (self.rules, self.initial_assignments, self.event_targets))

    def is_unit_size(self, identifier: str) -> bool:
        """A compartment of size 1 for good, which is left out of every formula."""
        element = self.elements[identifier]
        if self.tag(identifier) != "compartment" or self.is_set(identifier):
            return False
        return not element.isSetSize() or element.getSize() == 1

    def ref(self, identifier: str) -> Ref:
        """The name that holds the id's value; for a species, its amount."""
        kind: Kind = "parameter"
        if identifier in self.reacting or self.has_rate_rule(identifier):
            kind = "let" if identifier in self.concentrations else "compartment"
        elif identifier in self.rules:
            # A rule such as mu = 1/365 is how some editors store a value. The analysis needs it by name.
            is_value = self.tag(identifier) == "parameter" and _is_arithmetic(
                self.rules[identifier].getMath()
            )
            kind = "parameter" if is_value else "let"
        elif self.is_unit_size(identifier):
            kind = "let"
        elif self.tag(identifier) == "speciesReference" and not self.is_set(identifier):
            kind = "let"  # flows hold this number as written, so `--set` must not seem to change it
        return Ref(self.name(identifier), kind)

    def size(self, species: Element) -> Expr:
        compartment = self.element(species.getCompartment(), species, "compartment")
        return ONE if self.is_unit_size(compartment.getId()) else self.ref(compartment.getId())

    def divisor(self, identifier: str) -> Expr:
        """What the id's amount is divided by where it stands in a formula."""
        return self.size(self.elements[identifier]) if self._is_concentration(identifier) else ONE

    def symbol(self, identifier: str, reader: Element) -> Expr:
        """What the id means in a formula."""
        self.element(identifier, reader)
        self.read_ids.add(identifier)
        if self.tag(identifier) == "reaction":
            return self.reaction_rate(identifier)
        if self.is_unit_size(identifier):
            return ONE
        return self.concentrations.get(identifier) or divide(self.ref(identifier), self.divisor(identifier))

    def reaction_rate(self, identifier: str) -> Ref:
        if identifier not in self.reaction_rates:
            self.reaction_rates[identifier] = Ref(self.names.fresh(f"{identifier}_rate"), "let")
        return self.reaction_rates[identifier]

    def rate_of(self, identifier: str, reader: Element) -> Expr:
        self.element(identifier, reader)
        if identifier not in self.derivatives:
            self.derivatives[identifier] = Ref(self.names.fresh(f"rate_of_{identifier}"), "let"), reader
        return self.derivatives[identifier][0]

    def helper(self, name: str, value: Expr, description: str) -> Expr:
        return self.draft.declare(Declared(self.names.fresh(name), "let", value, description))

    def math(self, element: Element, local: Mapping[str, Expr] | None = None) -> Expr:
        """The element's formula: a number or a condition, as it was written."""
        return self.tidy(MathReader(self, element, local).read(element.getMath()))

    def tidy(self, node: Expr) -> Expr:
        return cancel(node, self.sizes)
