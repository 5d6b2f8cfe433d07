"""An SBML file as the text of a model."""

from graphlib import CycleError
from pathlib import Path

from seirc.diagnostics import SeircError, Span
from seirc.model.expressions import references
from seirc.model.loading import parse
from seirc.sbml.algebra import ZERO
from seirc.sbml.document import Converted, Document, libsbml, read_document
from seirc.sbml.draft import NON_NEGATIVE, Draft
from seirc.sbml.events import EventWriter, read_events
from seirc.sbml.guidance import read_guidance
from seirc.sbml.metadata import describe_model
from seirc.sbml.quantities import declare_derivatives, declare_quantities, fix_initial_values
from seirc.sbml.reactions import declare_read_ids, translate_reactions
from seirc.sbml.signs import mark_signed
from seirc.sbml.symbols import Symbols
from seirc.sbml.writing import write_model


def import_sbml(path: Path, name: str) -> Converted:
    """Translate the file into a model that is named after the file `name`."""
    document = read_document(path)
    try:
        draft = _translate(document)
        describe_model(draft, document.model, name)
        text = write_model(draft)
    except RecursionError:
        raise document.refusal("E705", document.model, "its formulas nest too deeply") from None
    _check_loads(document, text)
    return Converted(text, tuple(document.messages))


def _translate(document: Document) -> Draft:
    symbols = Symbols(document)
    draft = symbols.draft
    draft.comments.append(
        f"Imported from the SBML file {Path(document.name).name}. A species stands for its amount."
    )
    declare_quantities(symbols)
    rates = translate_reactions(symbols)
    events = read_events(symbols)
    if symbols.guidance is not None:
        read_guidance(symbols)
    declare_read_ids(symbols, rates)
    declare_derivatives(symbols)
    _keep_constraints(document, draft)
    try:
        draft.in_order()
    except CycleError as problem:
        message = f"these values go in a circle: {' -> '.join(reversed(problem.args[1][:20]))}"
        raise document.refusal(
            "E704", symbols.elements.get(problem.args[1][0], document.model), message
        ) from None
    fix_initial_values(symbols)
    EventWriter(symbols, events).write()
    document.stop_if_refused()
    mark_signed(draft, trust_ranges=symbols.guidance is not None)
    _retire_unread(draft)
    return draft


def _retire_unread(draft: Draft) -> None:
    """What no formula reads becomes a let: it can still be shown, and `--set` will not pretend to use it."""
    formulas = [
        *(each.value for each in draft.declared.values() if each.value),
        *(flow.rate for flow in draft.flows),
        *draft.equations.values(),
        *draft.dfe.values(),
        *(part for event in draft.events for part in (event.head, *event.assignments.values())),
    ]
    written = {name for event in draft.events for name in event.assignments}
    used = written | {ref.name for formula in formulas for ref in references(formula)}
    for each in draft.declared.values():
        is_still = each.kind != "compartment" or draft.equations.get(each.name) == ZERO
        if not is_still or each.name in used or each.value is None:
            continue
        if not draft.moves(each.value) and (
            each.kind == "let" or written.isdisjoint(draft.reads(each.value))
        ):
            draft.equations.pop(each.name, None)
            each.kind, each.range = "let", NON_NEGATIVE
            each.description = each.description or "no formula reads this"


def _keep_constraints(document: Document, draft: Draft) -> None:
    for constraint in document.model.getListOfConstraints():
        if constraint.isSetMath():
            draft.comments.append(
                f"SBML constraint, not checked: {libsbml.formulaToL3String(constraint.getMath())}"
            )
            document.report(
                "W711", constraint, "it changes no value and is not checked; it is kept as a comment"
            )


def _check_loads(document: Document, text: str) -> None:
    try:
        parse(text)
    except SeircError as problem:
        for each in problem.diagnostics:
            if each.is_error:
                message = f"it translates to no valid model: {each.message}"
                if isinstance(each.place, Span):
                    statement = " ".join(text.split("\n")[each.place.line - 1].split())
                    message += f", in `{statement[:80]}`"
                document.report("E706", document.model, message)
        document.stop_if_refused()
