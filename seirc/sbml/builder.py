"""An SBML Level 3 model under construction, and the ids that a flat model's names get in it."""

import re
import unicodedata

from seirc.model.expressions import Expr, Ref, Series, walk
from seirc.model.ir import Model
from seirc.model.values import run_expressions
from seirc.sbml.algebra import literal_value
from seirc.sbml.document import Element, libsbml
from seirc.sbml.formulas import FormulaWriter
from seirc.sbml.guidance import printable
from seirc.sbml.names import Names

_VALID_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")


def spelled_in_ascii(name: str) -> str:
    """`S[young]` as `S_young`, and `μ₁` as `mu1`."""
    letters = []
    for character in unicodedata.normalize("NFKD", name.removesuffix("]")):
        if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
            word = greek[2].lower().replace("lamda", "lambda")
            letters.append(word if greek[1] == "SMALL" else word.capitalize())
        elif character.isascii():
            letters.append(character if character.isalnum() else "_")
        elif not unicodedata.combining(character):
            letters.append(f"u{ord(character):04x}" if character.isalnum() else "_")
    spelled = "".join(letters)
    return spelled if _VALID_ID.fullmatch(spelled) else f"_{spelled}"


class Builder:
    def __init__(self, flat: Model) -> None:
        self.flat = flat
        self.document = libsbml.SBMLDocument(3, 2)
        self.model = self.document.createModel()
        cells = [*flat.declarations, *(flow.name for flow in flat.flows)]
        self.ids = {name: name for name in cells if _VALID_ID.fullmatch(name)}
        self.names = Names(self.ids)
        self.ids |= {name: self.names.fresh(spelled_in_ascii(name)) for name in cells if name not in self.ids}
        self.expressions = [*run_expressions(flat), *(each.value for each in flat.lets if each.value)]
        found = (part for node in self.expressions for part in walk(node) if isinstance(part, Series))
        self.series = {
            each: self.names.fresh(spelled_in_ascii(f"{each.column}_series")) for each in dict.fromkeys(found)
        }
        self.tree = FormulaWriter(self.ids, flat.start, self.series).tree

    def label(self, element: Element, name: str, description: str) -> None:
        """Give the element the id of the cell `name`, and a name that keeps any other spelling."""
        element.setId(self.ids[name])
        parts = [name if name != self.ids[name] else "", description]
        if any(parts):
            element.setName(printable(": ".join(filter(None, parts))))

    def parameter(self, name: str, description: str, constant: bool) -> Element:
        parameter = self.model.createParameter()
        self.label(parameter, name, description)
        parameter.setConstant(constant)
        return parameter

    def initial_assignment(self, name: str, value: Expr) -> None:
        """For a value that is more than a number."""
        if literal_value(value) is None:
            assignment = self.model.createInitialAssignment()
            assignment.setSymbol(self.ids[name])
            assignment.setMath(self.tree(value))

    def rule(self, name: str, description: str, value: Expr) -> None:
        self.parameter(name, description, constant=False)
        rule = self.model.createAssignmentRule()
        rule.setVariable(self.ids[name])
        rule.setMath(self.tree(value))

    def helper(self, wanted: str, description: str, value: Expr, constant: bool) -> Ref:
        """A parameter that the model does not have."""
        name = self.names.fresh(wanted)
        self.ids[name] = name
        parameter = self.parameter(name, description, constant)
        if (plain := literal_value(value)) is not None:
            parameter.setValue(float(plain))
        self.initial_assignment(name, value)
        return Ref(name, "parameter")
