"""The annotation that carries what SBML has no place for, so that an exported model comes back whole."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from xml.etree import ElementTree

from seirc.model.expressions import Expr
from seirc.model.ir import Model
from seirc.sbml.algebra import as_number
from seirc.sbml.document import Element, libsbml
from seirc.sbml.draft import NON_NEGATIVE
from seirc.sbml.mathml import MathReader
from seirc.sbml.symbols import GUIDANCE_NAMESPACE, Symbols


def write_guidance(model: Model, ids: dict[str, str], mathml: Callable[[Expr], str]) -> str:
    root = ElementTree.Element("guidance", xmlns=GUIDANCE_NAMESPACE, end=str(model.end - model.start))
    for citation in model.citations:
        ElementTree.SubElement(root, "source", text=printable(citation))
    for each in (*model.compartments, *model.parameters):
        if (each.low, each.high) != NON_NEGATIVE:
            ends = {key: str(end) for key, end in (("low", each.low), ("high", each.high)) if end is not None}
            ElementTree.SubElement(root, "range", ends, id=ids[each.name])
    for tag, choice in (("infected", model.infected), ("new", model.new_infections)):
        for cell in choice.cells if choice else ():
            ElementTree.SubElement(root, tag, id=ids[cell])
    for assignment in model.dfe:
        ElementTree.SubElement(root, "dfe", id=ids[assignment.target.name], math=mathml(assignment.value))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode")


def printable(text: str) -> str:
    """XML cannot hold control characters, and libSBML does not escape an `&` that starts an entity."""
    return "".join(each if each.isprintable() else " " for each in text).replace("&", "&amp;")


def read_guidance(symbols: Symbols) -> None:
    """Another tool may have edited the model since, so an entry for an id that is gone is passed over."""
    draft = symbols.draft
    flows = {flow.name for flow in draft.flows}
    for entry in _entries(symbols.guidance):
        tag, name = entry.getName(), symbols.name(entry.getAttrValue("id"))
        kind = draft.declared[name].kind if name in draft.declared else None
        if tag == "source":
            draft.citations.append(entry.getAttrValue("text"))
        elif tag == "range" and kind in ("compartment", "parameter"):
            draft.declared[name].range = _fraction(entry, "low"), _fraction(entry, "high")
        elif tag == "infected" and kind == "compartment":
            draft.infected.append(name)
        elif tag == "new" and name in flows:
            draft.new_infections.append(name)
        elif tag == "dfe" and kind == "compartment":
            node = libsbml.readMathMLFromString(entry.getAttrValue("math"))
            if node is not None:
                draft.dfe[name] = as_number(MathReader(symbols, symbols.model).read(node))
    draft.end = abs(_fraction(symbols.guidance, "end") or draft.end)


def _entries(guidance: Element) -> Iterator[Element]:
    return (guidance.getChild(at) for at in range(guidance.getNumChildren()))


def _fraction(entry: Element, attribute: str) -> Fraction | None:
    numerator, _, denominator = entry.getAttrValue(attribute).partition("/")
    try:
        return Fraction(int(numerator), int(denominator or 1))
    except (ValueError, ZeroDivisionError):
        return None
