"""The verdicts on a model's claims, written so that a referee can send them as they are."""

import math
from collections import Counter

from seirc.analysis.evidence import LeftOut
from seirc.document.inline import Strong, Text, listed, say
from seirc.document.nodes import Block, Equations, Paragraph, Section, Statement
from seirc.document.symbols import Chain, Marked, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.model.ir import Approximation, Claim, Identity
from seirc.model.printing import number_text
from seirc.report.description import assignments
from seirc.report.overview import claimed_expressions, definitions, lets_read
from seirc.report.reproduction import written_r0
from seirc.report.wording import given, name
from seirc.report.writing import MARKS, State, Writing
from seirc.review.verdict import Counterexample, Verdict

_STABILITY = {
    "stable": "locally asymptotically stable",
    "unstable": "unstable",
    "globally_stable": "globally asymptotically stable",
}
_VERBS = {
    "holds": ("holds", "hold"),
    "refuted": ("is refuted", "are refuted"),
    "undecided": ("is undecided", "are undecided"),
}
_METHODS = {
    Identity: " An identity holds only if exact algebra proves it for all admissible values.",
    Approximation: " A number holds if it is right to within one unit of its last digit.",
}
_SAID_BY_STARS = " In the result, a compartment stands for its endemic value."
_X = Symbol("x", "x")


def tally(w: Writing) -> str:
    counts = Counter(str(verdict.outcome) for verdict in w.findings.verdicts)
    if counts.total() == 1:
        return f"The one claim {_VERBS[next(iter(counts))][0]}."
    if len(counts) == 1:
        every = "Both" if counts.total() == 2 else f"All {counts.total()}"
        return f"{every} claims {_VERBS[next(iter(counts))][1]}."
    parts = (f"{counts[key]} {verbs[counts[key] > 1]}" for key, verbs in _VERBS.items() if counts[key])
    return f"Of {counts.total()} claims, {''.join(map(str, listed(parts)))}."


def review(w: Writing) -> Section:
    if not w.model.claims:
        return Section("Review", ())
    kinds = {type(claim.statement) for claim in w.model.claims}
    method = (
        "Each claim is judged against the model's equations. It is given as transcribed, so a slip may lie"
        " in the transcription and not in the source.",
        *(text for kind, text in _METHODS.items() if kind in kinds),
    )
    refuted = [str(k) for k, each in enumerate(w.findings.verdicts, 1) if each.outcome == "refuted"]
    which = say(" Refuted: claim{} {}.", "s" * (len(refuted) > 1), listed(refuted, 40))
    blocks: list[Block] = [
        Paragraph((tally(w), *which * (0 < len(refuted) < len(w.model.claims)))),
        Paragraph(method + _notation(w)),
    ]
    return Section("Review of the claims", (*blocks, *verdicts(w)), stands_alone=True)


def _notation(w: Writing) -> Text:
    """So that the section can be read without the rest of the report."""
    used = _quantities(*claimed_expressions(w.model))
    text: Text = ()
    if used & {"dfe", "endemic"}:
        states = " {} is the value of {} at the disease-free state (dfe), and {} at the endemic state."
        text += say(" Below," + states, Marked(_X, "dfe"), _X, Marked(_X, "endemic"))
    if "charpoly" in used:
        text += say(
            " The coefficient charpoly(state, {}, …) is the {}-th after the leading 1 in the characteristic"
            " polynomial of the Jacobian at that state, restricted to any compartments listed.",
            *[name(w.unused("k", "j", "n", "m"))] * 2,
        )
    return text


def _quantities(*sides: ex.Expr) -> set[str]:
    """The functions that they use, and the states that those are of."""
    found = (part for side in sides for part in ex.walk(side) if isinstance(part, ex.Quantity))
    return {word for part in found for word in (part.function, part.subject)}


def _outcome(verdict: Verdict) -> Text:
    word = Strong(verdict.outcome, alarming=verdict.outcome == "refuted")
    return say("The claim {}{}. ", "is " * (verdict.outcome != "holds"), word)


def verdicts(w: Writing) -> list[Block]:
    lets = definitions(w.model, lets_read(w.model, claimed_expressions(w.model)))
    blocks: list[Block] = [Paragraph(("The claims use",)), Equations(tuple(lets))] if lets else []
    for position, (claim, verdict) in enumerate(zip(w.model.claims, w.findings.verdicts, strict=True), 1):
        lead = (
            say("As transcribed, with {}:", assignments(claim.where)) if claim.where else ("As transcribed:",)
        )
        statement = _statement(claim)
        stated = (
            [Paragraph(lead), Equations((statement,))]
            if isinstance(statement, Chain)
            else [Paragraph((*lead, " ", *statement))]
        )
        title = f"Claim {position}" + f": {claim.label}" * bool(claim.label)
        blocks.append(Section(title, (*stated, *judgement(w, claim, verdict))))
    return blocks


def _statement(claim: Claim) -> Chain | Text:
    match statement := claim.statement:
        case Identity(left, right):
            return chain(left, "=", right)
        case Approximation(left, value, unit):
            places = max(0, round(-math.log10(unit)))
            written = (
                ex.Number(value, f"{float(value):.{places}f}") if places < 12 and unit <= 1 else given(value)
            )
            return say("{}.", chain(left, "~=", written))
    state = "disease-free" if statement.point == "dfe" else "endemic"
    condition = say(" if {}", statement.condition) if statement.condition else ()
    return say("the {} state is {}{}.", state, _STABILITY[statement.kind], condition)


def judgement(w: Writing, claim: Claim, verdict: Verdict) -> list[Block]:
    left, mark = getattr(claim.statement, "left", None), MARKS[verdict.evidence]
    kinds = _quantities(left) if left else set()
    at: State | None = "endemic" if "endemic" in kinds and "derivative" not in kinds else None
    text = _outcome(verdict) + w.words(verdict.reason.replace(_SAID_BY_STARS, "") if at else verdict.reason)
    if left and verdict.value is not None:
        text += say(" The model gives {}.", rounded(verdict.value, verdict.digits))
    if verdict.counterexample:
        text += _counterexample(verdict.counterexample)
    if verdict.missing is not None:
        text += _difference(w.formula(verdict.missing, at))
    if left and verdict.formula is not None:
        r0, correct = w.threshold.r0, w.formula(verdict.formula, at)
        if not isinstance(r0, LeftOut) and getattr(left, "function", "") == "R0" and not claim.where:
            correct = written_r0(w, r0) or correct
        return [Statement(mark, (*text, " The correct result is")), *w.displayed([chain(left, "=", correct)])]
    return [Statement(mark, text)]


def _difference(missing: ex.Expr) -> Text:
    """Only a plain term can be said to be lacking."""
    signed = any(isinstance(part, ex.Neg) or getattr(part, "value", 0) < 0 for part in ex.walk(missing))
    return say(" The left side minus the right is {}." if signed else " The right side lacks {}.", missing)


def _counterexample(example: Counterexample) -> Text:
    values = listed(
        (
            chain(name(cell), "=", ex.Number(value, number_text(value)))
            for cell, value in example.values.items()
        ),
        200,
    )
    if not values:
        return ()
    if example.left is None or example.right is None:
        return say(" It fails at {}.", values)
    digits = next((k for k in (4, 6, 9) if rounded(example.left, k) != rounded(example.right, k)), 12)
    sides = rounded(example.left, digits), rounded(example.right, digits)
    return say(" At {}, the left side is {} and the right side {}.", values, *sides)
