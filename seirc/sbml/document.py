"""Opening an SBML file: its text, the XML checks that come before libSBML, and libSBML's own."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

from seirc import limits
from seirc.diagnostics import Diagnostic, SeircError, error
from seirc.extras import require
from seirc.files.text import decode, read_bytes

libsbml: Any = require("libsbml", "reading and writing SBML")

Element = Any  # a libSBML object; the library has no type annotations

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"\A\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)[\"']")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_PACKAGES_WITHOUT_MATHS = ("layout", "render", "groups")
# libSBML's complaints about notes, annotations, units on numbers, empty lists and SBO terms.
_HARMLESS = {*range(10400, 10405), *range(10801, 10805), 10220, 10308, 10309, 20203, 21103, 21123}
# These share their numbers with real faults. The rest of the model shows what such an attribute would say.
_HARMLESS_WORDS = re.compile(r"required attribute '(constant|fast|reversible)' is missing|cannot be empty")


@dataclass(frozen=True)
class Converted:
    text: str
    warnings: tuple[Diagnostic, ...]


@dataclass
class Document:
    """A file's model, and the messages about it so far."""

    name: str
    root: Element = None  # owns the model, which is freed with it
    model: Element = None
    messages: list[Diagnostic] = field(default_factory=list)

    def place(self, element: Element) -> str:
        return f"{self.name}:{max(element.getLine(), 1)}:{element.getColumn() + 1}"

    def problem(self, code: str, element: Element, message: str, hint: str = "") -> Diagnostic:
        return Diagnostic(code, f"{describe(element)}: {message}", self.place(element), hint)

    def report(self, code: str, element: Element, message: str, hint: str = "") -> None:
        """Note a warning, or an error that need not stop the search for others."""
        problem = self.problem(code, element, message, hint)
        if problem not in self.messages:
            self.messages.append(problem)

    def refusal(self, code: str, element: Element, message: str, hint: str = "") -> SeircError:
        """To raise where the work cannot go on. It holds the errors so far as well."""
        self.report(code, element, message, hint)
        return self._errors()

    def stop_if_refused(self) -> None:
        if any(message.is_error for message in self.messages):
            raise self._errors()

    def _errors(self) -> SeircError:
        return SeircError(message for message in self.messages if message.is_error)


def describe(element: Element) -> str:
    """``<delay> of <event> `lockdown` ``: the element, by the nearest id."""
    tag = f"<{element.getElementName()}>"
    if tag == "<model>":
        return tag
    for getter in ("getVariable", "getSymbol", "getIdAttribute", "getId", "getSpecies"):
        if name := getattr(element, getter, str)():
            return f"{tag} `{name}`"
    parent = element.getParentSBMLObject()
    while parent is not None and parent.getElementName().startswith("listOf"):
        parent = parent.getParentSBMLObject()
    if parent is None or parent.getElementName() in ("model", "sbml"):
        return tag
    return f"{tag} of {describe(parent)}"


def read_document(path: Path) -> Document:
    data = read_bytes(path, limits.SBML_BYTES)
    document = Document(str(path))
    # libSBML is given text, never a path or an entity, so it opens nothing itself.
    text = _decoded(data, document)
    if not text.strip():
        raise error("E701", "the file is empty", f"{document.name}:1:1")
    declaration = _DECLARATION.match(text)
    blank_lines = "\n" * declaration.group().count("\n") if declaration else ""
    text = f'<?xml version="1.0" encoding="UTF-8"?>{blank_lines}{_DECLARATION.sub("", text)}'
    _Screen(document).check(text)
    document.root = libsbml.readSBMLFromString(text)
    _take_reader_errors(document)
    document.model = document.root.getModel()
    if document.model is None:
        raise error("E701", "the file has no <model>", f"{document.name}:1:1")
    return document


def _decoded(data: bytes, document: Document) -> str:
    place = f"{document.name}:1:1"
    declared = _DECLARED_ENCODING.match(data)
    encoding = declared.group(1).decode().lower() if declared else None
    if encoding and encoding.startswith("utf"):
        encoding = None  # the bytes show which; editors re-save a file without changing this line
    try:
        decoded = decode(data, document.name, encoding)
    except (LookupError, UnicodeError):
        raise error("E701", f"the encoding `{encoding}` is unknown", place) from None
    if decoded.guessed:
        message = "what is not UTF-8 in the file was read as Windows-1252"
        document.messages.append(Diagnostic("W711", message, place, "check the accents in the descriptions"))
    return decoded.text


class _Screen:
    """One pass over the XML, for what libSBML would fetch, crash on or pass over in silence."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.open_tags: list[str] = []
        self.packages: set[str] = set()
        self.required: list[tuple[str, str]] = []
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda name: self.open_tags.pop()

    def check(self, text: str) -> None:
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as problem:
            place = f"{self.document.name}:{problem.lineno}:{problem.offset + 1}"
            hint = "`seirc import` reads one SBML file; unpack an archive first"
            message = f"this is not well-formed XML: {expat.ErrorString(problem.code)}"
            raise error("E701", message, place, hint if problem.lineno == 1 else "") from None
        for package, place in self.required:
            self._refuse_package(package, "<sbml>", place)
        self.document.stop_if_refused()

    def _place(self) -> str:
        return f"{self.document.name}:{self.parser.CurrentLineNumber}:{self.parser.CurrentColumnNumber + 1}"

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: bool) -> None:
        if system or public or has_subset:
            message = "the <!DOCTYPE> declares entities or names another file, and seirc reads neither"
            raise error("E702", message, self._place(), "SBML needs no DOCTYPE: remove it")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if not self.open_tags:
            self._check_root(tag, attributes)
        elif not {"annotation", "notes"}.intersection(self.open_tags):
            for used in (name, *attributes):
                if package := _PACKAGE.match(used):
                    self._refuse_package(package.group(1), f"<{tag}>", self._place())
        self.open_tags.append(tag)
        if len(self.open_tags) > limits.SBML_NESTING:
            raise error(
                "E705", f"elements nest deeper than the limit of {limits.SBML_NESTING}", self._place()
            )

    def _check_root(self, tag: str, attributes: dict[str, str]) -> None:
        if tag != "sbml":
            raise error("E701", f"this is not SBML: its first element is <{tag}>, not <sbml>", self._place())
        if attributes.get("level", "").strip() == "1":
            hint = "libSBML and COPASI can save it as Level 3"
            raise error(
                "E703", "<sbml>: this is Level 1, and seirc reads Levels 2 and 3", self._place(), hint
            )
        for name, value in attributes.items():
            namespace, _, attribute = name.rpartition(" ")
            if namespace and attribute == "required" and value.strip() in ("true", "1"):
                package = _PACKAGE.match(namespace)
                self.required.append((package.group(1) if package else namespace, self._place()))

    def _refuse_package(self, package: str, element: str, place: str) -> None:
        if package not in self.packages and package not in _PACKAGES_WITHOUT_MATHS:
            self.packages.add(package)
            message = f"{element}: the language cannot express the SBML package `{package}`"
            hint = "flatten the model first, with libSBML or COPASI" if package == "comp" else ""
            self.document.messages.append(Diagnostic("E703", message, place, hint))


def _take_reader_errors(document: Document) -> None:
    for at in range(document.root.getNumErrors()):
        problem = document.root.getError(at)
        if problem.getSeverity() < libsbml.LIBSBML_SEV_ERROR or problem.getErrorId() in _HARMLESS:
            continue
        if problem.getPackage() in _PACKAGES_WITHOUT_MATHS:
            continue
        # The rule comes first, then a line that cites the specification, then what is wrong here.
        rule, _, rest = problem.getMessage().partition("\nReference:")
        detail = " ".join((rest.partition("\n")[2].strip() or rule).split())
        place = document.place(problem)
        if not _HARMLESS_WORDS.search(detail):
            document.messages.append(Diagnostic("E701", f"this is not valid SBML: {detail}", place))
    document.stop_if_refused()
