"""One element's MathML as an expression, with function definitions inlined."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Protocol

from seirc import limits
from seirc.model.expressions import Expr, Pi, Time, walk
from seirc.sbml import algebra
from seirc.sbml.algebra import ONE, ZERO, as_condition, as_number, call, choose, literal
from seirc.sbml.document import Document, Element, libsbml
from seirc.sbml.operators import OF_CONDITIONS, OF_NUMBERS, whole_where

_CONSTANTS: dict[int, Expr] = {
    libsbml.AST_CONSTANT_E: call("exp", ONE),
    libsbml.AST_CONSTANT_PI: Pi(),
    libsbml.AST_CONSTANT_TRUE: algebra.TRUE,
    libsbml.AST_CONSTANT_FALSE: algebra.FALSE,
    libsbml.AST_NAME_TIME: Time(),
    libsbml.AST_NAME_AVOGADRO: literal(6.02214179e23),  # the value that Level 3 fixes
}
_PIECES_PER_LINE = 20
_EXPONENTS = 1000  # past this, any mantissa rounds to 0
# Before Level 3 Version 2, tools marked a stand-in function definition with an annotation.
_STAND_IN = re.compile(r"<(?:\w+:)?(symbols|distribution)\b[^>]*definition=\"([^\"]*)\"")


class Scope(Protocol):
    """What the ids of a model stand for."""

    document: Document

    def symbol(self, identifier: str, reader: Element) -> Expr: ...

    def rate_of(self, identifier: str, reader: Element) -> Expr: ...

    def helper(self, name: str, value: Expr, description: str) -> Expr: ...


class MathReader:
    """Reads the maths of `element`. `local` holds the local parameters, which shadow the model's ids."""

    def __init__(self, scope: Scope, element: Element, local: Mapping[str, Expr] | None = None) -> None:
        self.scope = scope
        self.document = scope.document
        self.element = element
        self.local = local or {}
        self.calls: list[str] = []
        self.steps = 0

    def read(self, node: Element) -> Expr:
        result = self._node(node, {})
        if next(islice(walk(result), limits.SBML_FORMULA_TERMS, None), None) is not None:
            raise self._too_large()
        return result

    def _too_large(self) -> Exception:
        message = f"with its functions inlined, the formula has over {limits.SBML_FORMULA_TERMS:,} terms"
        return self.document.refusal("E705", self.element, message)

    def _invalid(self, message: str) -> Exception:
        return self.document.refusal("E704", self.element, message)

    def _inexpressible(self, what: str) -> Expr:
        self.document.report("E703", self.element, f"the language cannot express {what}")
        return ONE

    def _node(self, node: Element, bound: Mapping[str, Element]) -> Expr:
        """`bound` maps a function's arguments to the caller's node and the caller's own `bound`."""
        self.steps += 1
        if self.steps > limits.SBML_FORMULA_TERMS:
            raise self._too_large()
        kind = node.getType()
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return self._number(node)
        if kind == libsbml.AST_NAME:
            return self._name(_identifier(node), bound)
        arguments = _arguments(node)
        if kind == libsbml.AST_FUNCTION:
            return self._call(_identifier(node), arguments, bound)
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            return self._rate_of(arguments, bound)
        values = [self._node(argument, bound) for argument in arguments]
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return self._piecewise(values)
        if kind == libsbml.AST_FUNCTION_DELAY:
            if len(values) == 2 and values[1] == ZERO:
                return values[0]
            return self._inexpressible("a value at an earlier time (the `delay` csymbol)")
        return self._operator(node.getOperatorName() or node.getName() or "lambda", values)

    def _number(self, node: Element) -> Expr:
        if node.isInteger():
            return literal(Fraction(node.getInteger()))
        if node.isRational() and node.getDenominator():
            return algebra.divide(
                literal(Fraction(node.getNumerator())), literal(Fraction(node.getDenominator()))
            )
        value = node.getReal()
        if node.getType() == libsbml.AST_REAL_E and math.isfinite(value):
            value = float(Decimal(repr(node.getMantissa())).scaleb(max(node.getExponent(), -_EXPONENTS)))
        if not abs(value) <= limits.LARGEST_NUMBER:
            return self._inexpressible(f"the number {value}")
        return literal(value)

    def _name(self, name: str, bound: Mapping[str, Element]) -> Expr:
        if name in bound:
            # The argument belongs to the caller, so `f(f(x))` is no recursion.
            argument, outer, calls = bound[name]
            inner, self.calls = self.calls, calls
            value = self._node(argument, outer)
            self.calls = inner
            return value
        if name in self.local and not self.calls:
            return self.local[name]
        return self.scope.symbol(name, self.element)

    def _call(self, name: str, arguments: list[Element], bound: Mapping[str, Element]) -> Expr:
        definition = self.document.model.getFunctionDefinition(name)
        if definition is None or definition.getBody() is None:
            raise self._invalid(f"the function `{name}` has no definition")
        if stand_in := _STAND_IN.search(definition.getAnnotationString()):
            if stand_in.group(2).endswith("/Derivative"):
                return self._rate_of(arguments, bound)
            if stand_in.group(1) == "distribution":
                return self._inexpressible(f"a random draw (the function `{name}`)")
        if name in self.calls:
            raise self._invalid(f"the function `{name}` calls itself")
        names = [_identifier(definition.getArgument(at)) for at in range(definition.getNumArguments())]
        if len(names) != len(arguments):
            raise self._invalid(f"the function `{name}` takes {len(names)} arguments, not {len(arguments)}")
        outer, self.calls = self.calls, [*self.calls, name]
        passed = {each: (argument, bound, outer) for each, argument in zip(names, arguments, strict=True)}
        value = self._node(definition.getBody(), passed)
        self.calls = outer
        return value

    def _rate_of(self, arguments: list[Element], bound: Mapping[str, Element]) -> Expr:
        if len(arguments) != 1 or arguments[0].getType() != libsbml.AST_NAME:
            raise self._invalid("`rateOf` takes one id")
        name = _identifier(arguments[0])
        if name in bound:
            return self._rate_of([bound[name][0]], bound[name][1])
        return ZERO if name in self.local else self.scope.rate_of(name, self.element)

    def _piecewise(self, values: list[Expr]) -> Expr:
        pieces = [
            (as_condition(values[at + 1]), as_number(values[at])) for at in range(0, len(values) - 1, 2)
        ]
        result = as_number(values[-1]) if len(values) % 2 else ZERO
        if len(values) % 2 == 0 and all(condition != algebra.TRUE for condition, _ in pieces):
            message = "a <piecewise> has no <otherwise>, so it is 0 where no piece applies"
            self.document.report("W711", self.element, message)
        for count, (condition, value) in enumerate(reversed(pieces)):
            if count and count % _PIECES_PER_LINE == 0:
                result = self.scope.helper("later_pieces", result, "the rest of a long piecewise formula")
            result = choose(condition, value, result)
        return result

    def _operator(self, name: str, values: list[Expr]) -> Expr:
        if name not in OF_NUMBERS and name not in OF_CONDITIONS:
            return self._inexpressible(f"<{name}> in a formula")
        builder, fewest, most = OF_NUMBERS.get(name) or OF_CONDITIONS[name]
        if len(values) < fewest or (most is not None and len(values) > most):
            raise self._invalid(f"<{name}> cannot take {len(values)} arguments")
        values = [as_number(value) if name in OF_NUMBERS else as_condition(value) for value in values]
        if name == "factorial" and algebra.literal_value(values[0]) is None:
            n = self.scope.helper("factorial_argument", values[0], "")
            return whole_where(n, self.scope.helper("factorial_series", builder(n), "Stirling's series"))
        return builder(*values)


def _identifier(node: Element) -> str:
    """libSBML trims only ASCII spaces, and text copied from a web page has non-breaking ones."""
    return str(node.getName()).strip()


def _arguments(node: Element) -> list[Element]:
    """The children. libSBML nests a long sum or product to the left; it is undone without recursion."""
    kind = node.getType()
    later: list[Element] = []
    while kind in (libsbml.AST_PLUS, libsbml.AST_TIMES) and node.getNumChildren() == 2:
        if node.getChild(0).getType() != kind:
            break
        later.append(node.getChild(1))
        node = node.getChild(0)
    return [*(node.getChild(at) for at in range(node.getNumChildren())), *reversed(later)]
