"""The verdicts on a model's claims, written so that a referee can send them as they are."""

import math
from collections import Counter

from seirc.document.inline import Strong, Text, listed, say
from seirc.document.nodes import Block, Equations, Paragraph, Section
from seirc.document.symbols import Chain, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.model.ir import Approximation, Claim, Identity
from seirc.model.printing import number_text
from seirc.report.description import assignments
from seirc.report.overview import claimed_expressions, definitions, lets_read
from seirc.report.wording import given, name
from seirc.report.writing import State, Writing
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
_K = Symbol("k", "k")


def tally(w: Writing) -> str:
    counts = Counter(str(verdict.outcome) for verdict in w.findings.verdicts)
    if counts.total() == 1:
        return f"The one claim {_VERBS[next(iter(counts))][0]}."
    parts = (f"{counts[key]} {verbs[counts[key] > 1]}" for key, verbs in _VERBS.items() if counts[key])
    return f"Of {counts.total()} claims, {''.join(map(str, listed(parts)))}."


def review(w: Writing) -> Section:
    if not w.model.claims:
        return Section("Review", ())
    method = (
        "Each claim is given as transcribed, so a slip may be the transcription's, and is judged against"
        " the model's equations. An identity holds only if exact algebra proves it for all admissible"
        " values; a number holds if it is within one unit of its last digit."
    )
    refuted = [str(k) for k, each in enumerate(w.findings.verdicts, 1) if each.outcome == "refuted"]
    which = say(" Refuted: claim{} {}.", "s" * (len(refuted) > 1), listed(refuted, 40)) if refuted else ()
    blocks: list[Block] = [Paragraph((tally(w), *which)), Paragraph((method,))]
    if any(_has_charpoly(claim) for claim in w.model.claims):
        blocks.append(
            Paragraph(
                say(
                    "Below, charpoly(state, {}, …) is the {}-th coefficient after the leading 1 in the"
                    " characteristic polynomial of the Jacobian at that state, restricted to the"
                    " compartments listed, if any.",
                    _K,
                    _K,
                )
            )
        )
    return Section("Review of the claims", (*blocks, *verdicts(w)))


def _has_charpoly(claim: Claim) -> bool:
    left = getattr(claim.statement, "left", None)
    return isinstance(left, ex.Quantity) and left.function == "charpoly"


def _outcome(verdict: Verdict) -> Strong:
    return Strong(verdict.outcome.capitalize(), alarming=verdict.outcome == "refuted")


def verdicts(w: Writing) -> list[Block]:
    lets = definitions(w.model, lets_read(w.model, claimed_expressions(w.model)))
    blocks: list[Block] = [Paragraph(("The claims use",)), Equations(tuple(lets))] if lets else []
    for position, (claim, verdict) in enumerate(zip(w.model.claims, w.findings.verdicts, strict=True), 1):
        lead = (
            say("With {}, as transcribed:", assignments(claim.where)) if claim.where else ("As transcribed:",)
        )
        statement = _statement(claim)
        stated = (
            [Paragraph(lead), Equations((statement,))]
            if isinstance(statement, Chain)
            else [Paragraph((*lead, " ", *statement))]
        )
        label = f": {claim.label}" if "(" in claim.label else f" ({claim.label})"
        title = f"Claim {position}{label * bool(claim.label)}"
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
    standing = ". " if verdict.outcome == "undecided" else f" ({verdict.evidence.value}). "
    text: Text = (_outcome(verdict), standing, *w.words(verdict.reason))
    left = getattr(claim.statement, "left", None)
    kinds = {
        word
        for part in (ex.walk(left) if left else ())
        if isinstance(part, ex.Quantity)
        for word in (part.function, part.subject)
    }
    at: State | None = "endemic" if "endemic" in kinds and "derivative" not in kinds else None
    if left and verdict.value is not None:
        text += say(" The model gives {}.", rounded(verdict.value, verdict.digits))
    if verdict.counterexample:
        text += _counterexample(verdict.counterexample)
    if verdict.missing is not None:
        text += say(" The right-hand side lacks {}.", w.formula(verdict.missing, at))
    if left and verdict.formula is not None:
        corrected = w.displayed([chain(left, "=", w.formula(verdict.formula, at))])
        return [Paragraph((*text, " The right result is")), *corrected]
    return [Paragraph(text)]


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
