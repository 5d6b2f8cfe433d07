"""The section on stability: Jacobians, characteristic polynomials, Routh-Hurwitz and Lyapunov functions."""

from seirc.analysis.stability.local import LocalStability
from seirc.analysis.stability.results import PROOF_SCOPE, Factor, Linearisation, Lyapunov, Polynomial, Theorem
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.nodes import Block, Bullets, Paragraph, Section, Statement
from seirc.document.symbols import Applied, Marked, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.equilibria import MOST_STATES, steady_states, title_of
from seirc.report.wording import compartments, equal, name, optional, polynomial, table
from seirc.report.writing import MARKS, State, Writing

_ZERO = ex.number(0)
_J = Symbol("J", "J", "bold")
_LARGEST_JACOBIAN = 10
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
    return Section("Stability", (*_jacobian(w), *parts) if parts else ())


def _jacobian(w: Writing) -> list[Block]:
    system = w.threshold.system
    lead = say(
        "A state is locally asymptotically stable if every eigenvalue of the Jacobian there has a negative real part."
        " Conserved totals are held fixed. {}",
        PROOF_SCOPE,
    )
    if system.is_large or len(system.state) > _LARGEST_JACOBIAN or w.model.indices or system.assumed:
        return [Paragraph(lead)]
    order = listed(name(each.name) for each in system.state)
    return [Paragraph(lead + say(" In the order {}, the Jacobian is", order)), *w.matrix(_J, system.jacobian)]


def theorem(w: Writing, found: Theorem) -> Statement:
    return Statement(MARKS[found.evidence], w.words(found.statement, found.reason))


def _local(w: Writing, local: LocalStability, at: State, numbers: bool = True) -> list[Block]:
    blocks: list[Block] = []
    if linearisation := w.found("the Jacobian at an equilibrium", local.linearisation):
        blocks += _linearisation(w, linearisation, at)
    if characteristic := w.found("the characteristic polynomial", local.polynomial):
        blocks += _polynomial(w, characteristic, at)
    blocks += [theorem(w, each) for each in local.theorems]
    if numbers and (spectrum := w.found("the eigenvalues", local.spectrum)):
        values = [value for value in spectrum.eigenvalues if value.imag >= 0]
        which = (
            "the eigenvalues"
            if len(values) <= _MOST_EIGENVALUES
            else "the eigenvalues with the largest real parts"
        )
        text = say(
            "At the given values {} {}, so the state is {}.",
            f"{which} are" if len(spectrum.eigenvalues) > 1 else "the one eigenvalue is",
            listed(map(_eigenvalue, values[:_MOST_EIGENVALUES])),
            VERDICTS[spectrum.verdict],
        )
        blocks += [Statement(Mark.COMPUTED, text)] if values else []
    return [*blocks, Paragraph(w.words(*local.notes))] if local.notes else blocks


def _eigenvalue(value: complex) -> Text:
    real = rounded(value.real)
    return say("{} ± {}i", real, rounded(value.imag)) if value.imag else (real,)


def _linearisation(w: Writing, found: Linearisation, at: State) -> list[Block]:
    if not 0 < len(found.compartments) <= _LARGEST_JACOBIAN:
        return []
    lead: Text = ()
    if found.counters:
        lead += say("No rate depends on {}, so it is set aside. ", compartments(found.counters, w.model))
    if found.eliminated:
        lead += say("A conserved total fixes {}. ", compartments(found.eliminated, w.model))
    lead += say("For {}, the Jacobian at this state is", listed(map(name, found.compartments)))
    marked = Symbol("J", "J", "bold", above="∘" if at == "dfe" else "∗")
    return [Paragraph(lead), *w.matrix(marked, found.matrix, at), *w.numbers(found.numbers)]


def _factor(w: Writing, factor: Factor, variable: ex.Expr, at: State) -> ex.Expr:
    shown = factor.coefficients if len(factor.names) == 1 else factor.names
    written = polynomial([ex.number(1), *(w.formula(each, at) for each in shown)], variable)
    return written if factor.multiplicity == 1 else ex.Pow(written, ex.number(factor.multiplicity))


def _polynomial(w: Writing, found: Polynomial, at: State) -> list[Block]:
    if not found.factors:
        return []
    variable = w.formula(found.variable)
    product = ex.multiply([_factor(w, factor, variable, at) for factor in found.factors])
    blocks: list[Block] = [
        Statement(w.algebra, ("Its characteristic polynomial is",)),
        *w.displayed([chain(Applied(w.unused("P", "χ", "Φ"), (variable,)), "=", product)]),
    ]
    named = [factor for factor in found.factors if len(factor.names) > 1]
    rows = [
        equal(w.formula(symbol), w.formula(coefficient, at), factor.values[k] if factor.values else None)
        for factor in named
        for k, (symbol, coefficient) in enumerate(zip(factor.names, factor.coefficients, strict=True))
    ]
    blocks += [Paragraph(("where",)), *w.displayed(rows)] if rows else []
    blocks += w.numbers(found.numbers)
    conditions = [
        (
            chain(
                w.formula(factor.coefficients[0] if len(factor.names) == 1 else each.formula, at), ">", _ZERO
            ),
            optional(each.value),
            Mark.PROVED if each.proved else Mark.UNDECIDED,
        )
        for factor in found.factors
        for each in factor.conditions
    ]
    lead = "By the Routh–Hurwitz criterion, its roots all have negative real parts exactly when these conditions hold."
    general = f"When {found.premise}" if found.premise else "For all values"
    if not conditions or any(not factor.conditions for factor in found.factors):
        lead = lead.replace("its roots", "its roots other than 0")
    columns = {"Condition": "l", "Left side at the given values": "r", general: "l"}
    return [*blocks, Paragraph((lead,)), *table(columns, conditions)] if conditions else blocks


def _global(w: Writing) -> list[Block]:
    found = w.found("the global stability of the disease-free state", w.findings.stability.global_dfe)
    if not found:
        return []
    blocks: list[Block] = [theorem(w, found.theorem)]
    if found.verified:
        blocks += [
            Paragraph(("These hypotheses were proved:",)),
            Bullets(tuple(map(w.words, found.verified))),
        ]
    return [*blocks, *(_lyapunov(w, found.lyapunov) if found.lyapunov else [])]


def _lyapunov(w: Writing, found: Lyapunov) -> list[Block]:
    q = name(w.unused("Q", "L", "W", "U"))
    region = say(" with {}", listed(map(w.formula, found.region))) if found.region else ()
    if found.function is None:
        weights = [(name(cell), rounded(value)) for cell, value in (found.weights or {}).items()]
        lead = say(
            "On the non-negative states{}, the Lyapunov function is a weighted sum of the infected compartments.",
            region,
        )
        return [Paragraph(lead), *table({"Compartment": "l", "Weight at the given values": "r"}, weights)]
    rows = [chain(q, "=", w.formula(found.function))]
    if found.bound is not None:
        rows.append(chain(Marked(q, "derivative"), "<=", w.formula(found.bound)))
    lead = say("On the non-negative states{}, the Lyapunov function is", region)
    return [Paragraph(lead), *w.displayed(rows), *w.numbers(found.numbers)]
