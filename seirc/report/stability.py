"""The section on stability: what is proved of each state, its eigenvalues, and the Lyapunov function."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from seirc.analysis.stability.local import LocalStability
from seirc.analysis.stability.results import PROOF_SCOPE, Lyapunov, Theorem
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.nodes import Block, Bullets, Paragraph, Section, Statement
from seirc.document.symbols import Marked, Symbol, chain, rounded
from seirc.report.characteristic import derivation, is_printable
from seirc.report.equilibria import MOST_STATES, steady_states, title_of
from seirc.report.wording import as_clause, in_order, name, table
from seirc.report.writing import MARKS, State, Writing

_J = Symbol("J", "J", "bold")
_MOST_EIGENVALUES = 8
VERDICTS = {
    "stable": "locally asymptotically stable",
    "unstable": "unstable",
    "marginal": "marginal: its linearisation does not decide its stability",
}


def local_stabilities(w: Writing) -> tuple[LocalStability, ...]:
    """Parallel to `steady_states`."""
    return w.findings.stability.endemic if w.has_infection else w.findings.stability.uninfected


def stability(w: Writing) -> Section:
    parts: list[Block] = []
    if w.has_infection and (
        free := w.found("the stability of the disease-free state", w.findings.stability.dfe)
    ):
        parts.append(Section("The disease-free state", tuple(_local(w, free, "dfe"))))
    for position, local in enumerate(local_stabilities(w)[:MOST_STATES]):
        if blocks := _local(w, local, "endemic", numbers=bool(steady_states(w).states[position].exists)):
            parts.append(Section(title_of(w, position), tuple(blocks)))
    if w.has_infection and (blocks := _global(w)):
        parts.append(Section("Global stability of the disease-free state", tuple(blocks)))
    return Section("Stability", w.frozen([*_jacobian(w), *parts]) if parts else ())


def _jacobian(w: Writing) -> list[Block]:
    system = w.threshold.system
    lead = say(
        "A state is locally asymptotically stable if every eigenvalue of the Jacobian there has a negative"
        " real part. {}{}",
        "Conserved totals are held fixed. " * bool(system.conserved),
        PROOF_SCOPE,
    )
    if system.is_large or not is_printable(w, len(system.state)) or system.assumed:
        return [Paragraph(lead)]
    if not w.is_readable("the general Jacobian", system.jacobian):
        return [Paragraph(lead)]
    order = in_order(each.name for each in system.state)
    return [
        Paragraph(lead),
        Paragraph(say("In the order {}, the Jacobian is", order)),
        *w.matrix(_J, system.jacobian),
    ]


def theorem(w: Writing, found: Theorem) -> Statement:
    mark = MARKS[found.evidence]
    statement = (
        f"This analysis does not settle whether {as_clause(found.statement)}"
        if mark is Mark.UNDECIDED
        else found.statement
    )
    return Statement(mark, w.words(statement, found.reason))


def proved_of(w: Writing, local: LocalStability) -> list[Block]:
    """The statements alone, without their proofs."""
    return [Statement(Mark.PROVED, w.words(each.statement)) for each in local.theorems if each.proved]


def _local(w: Writing, local: LocalStability, at: State, numbers: bool = True) -> list[Block]:
    blocks = derivation(w, local, at, numbers)
    for position, each in enumerate(local.theorems):
        repeated = any(earlier.reason.startswith(each.reason) for earlier in local.theorems[:position])
        blocks.append(theorem(w, replace(each, reason="") if repeated else each))
    if numbers and (spectrum := w.found("the eigenvalues", local.spectrum)):
        values = _distinct(spectrum.eigenvalues)
        which = (
            "the eigenvalues"
            if len(values) <= _MOST_EIGENVALUES
            else "the eigenvalues with the largest real parts"
        )
        text = say(
            "At the given values {} {}, so the state is {}.",
            f"{which} are" if len(spectrum.eigenvalues) > 1 else "the one eigenvalue is",
            listed(values[:_MOST_EIGENVALUES]),
            VERDICTS[spectrum.verdict],
        )
        blocks += [Statement(Mark.COMPUTED, text)] if values else []
    return [*blocks, Paragraph(w.words(*local.notes))] if local.notes else blocks


def _distinct(eigenvalues: Iterable[complex]) -> list[Text]:
    """A conjugate pair is one entry, and so is a repeated value."""
    shown = (_eigenvalue(value) for value in eigenvalues if value.imag >= 0)
    counts = ((text, len(list(run))) for text, run in groupby(shown))
    return [text + {1: (), 2: (" (twice)",)}.get(n, (f" ({n} times)",)) for text, n in counts]


def _eigenvalue(value: complex) -> Text:
    real = rounded(value.real)
    return say("{} ± {}i", real, rounded(value.imag)) if value.imag else (real,)


def _global(w: Writing) -> list[Block]:
    found = w.found("the global stability of the disease-free state", w.findings.stability.global_dfe)
    if not found:
        return []
    blocks: list[Block] = [theorem(w, found.theorem)]
    r0 = getattr(w.threshold.r0, "value", None)
    if r0 is not None and r0 < 1 and steady_states(w).existing and not w.threshold.system.assumed:
        text = "At the given values it is not: R0 < 1, and yet an equilibrium with infection exists."
        blocks.append(Statement(Mark.COMPUTED, w.words(text)))
    if found.verified:
        blocks += [
            Paragraph(("These hypotheses were proved:",)),
            Bullets(tuple(map(w.words, found.verified))),
        ]
    return [*blocks, *(_lyapunov(w, found.lyapunov) if found.lyapunov else [])]


def _lyapunov(w: Writing, found: Lyapunov) -> list[Block]:
    q = name(w.unused("Q", "L", "W", "U"))
    region = say(" with {}", listed(map(w.formula, found.region))) if found.region else ()
    if found.function is None or not w.is_readable("the Lyapunov function in symbols", [found.function], 300):
        weights = [(name(cell), rounded(value)) for cell, value in (found.weights or {}).items()]
        lead = say(
            "On the non-negative states{}, the Lyapunov function is a weighted sum of the infected"
            " compartments.",
            region,
        )
        return [Paragraph(lead), *table({"Compartment": "l", "Weight at the given values": "r"}, weights)]
    rows = [chain(q, "=", w.formula(found.function))]
    if found.bound is not None and w.is_readable("the bound on its rate of change", [found.bound], 300):
        rows.append(chain(Marked(q, "derivative"), "<=", w.formula(found.bound)))
    lead = say("On the non-negative states{}, the Lyapunov function is", region)
    return [Paragraph(lead), *w.displayed(rows), *w.numbers(found.numbers)]
