"""The short reports of `seirc analyze` and `seirc review`."""

from seirc.analysis.evidence import LeftOut
from seirc.analysis.stability.local import LocalStability
from seirc.document.inline import Code, Mark, say
from seirc.document.nodes import Block, Document, Paragraph, Section, Statement
from seirc.findings import Findings
from seirc.report import review as claims
from seirc.report.bifurcation import direction
from seirc.report.equilibria import MOST_STATES, census, equilibrium, steady_states, title_of
from seirc.report.opening import invasion
from seirc.report.outbreak import attack_rate, herd_immunity
from seirc.report.overview import titled
from seirc.report.reproduction import choices, disease_free, r0_blocks
from seirc.report.sensitivity import formula_table, sensitivity_table
from seirc.report.stability import VERDICTS, local_stabilities, proved_of
from seirc.report.time_course import periodic_threshold, phase_table
from seirc.report.writing import Writing

_LONGEST = 160  # ems of formula in one step, about five lines of a terminal


def _verdict(w: Writing, local: LocalStability | LeftOut, exists: bool = True) -> list[Block]:
    """At the given values; where some are missing, what is proved for all."""
    if isinstance(local, LeftOut):
        return []
    if not w.threshold.has_values:
        return proved_of(w, local)
    verdict = local.verdict if exists else None
    return [Statement(Mark.COMPUTED, (f"It is {VERDICTS[verdict]}.",))] if verdict else []


def summary(findings: Findings) -> Document:
    w = Writing(findings, _LONGEST)
    threshold = w.threshold
    sections: dict[str, list[Block]] = {
        "Reproduction number": [*r0_blocks(w), *invasion(w), *periodic_threshold(w)]
    }
    if not isinstance(threshold.infection, LeftOut):
        sections["Infection"] = choices(w, threshold.infection)
        sections["Phases"] = phase_table(w)
    if not isinstance(threshold.dfe, LeftOut):
        sections["Disease-free state"] = disease_free(w, threshold.dfe) + _verdict(w, findings.stability.dfe)
    if w.model.compartments:
        sections["Equilibria with infection" if w.has_infection else "Equilibria"] = _equilibria(w)
    if not isinstance(threshold.r0, LeftOut):
        sections["Outbreak"] = [*attack_rate(w), *herd_immunity(w)]
        sections["Sensitivity of R0"] = sensitivity_table(w) or formula_table(w)
    if w.model.claims:
        sections["Claims"] = [
            Paragraph(say("{} For each verdict, run {}.", claims.tally(w), Code("seirc review")))
        ]
    return titled(w.model, [Section(title, tuple(blocks)) for title, blocks in sections.items() if blocks])


def _equilibria(w: Writing) -> list[Block]:
    blocks = census(w)
    pairs = list(zip(steady_states(w).states, local_stabilities(w), strict=True))
    for position, (state, local) in enumerate(pairs[:MOST_STATES]):
        described = [*equilibrium(w, state), *_verdict(w, local, bool(state.exists))]
        blocks += [Section(title_of(w, position), tuple(described))] if len(pairs) > 1 else described
    if not isinstance(bifurcation := w.findings.equilibria.bifurcation, LeftOut):
        blocks.append(direction(bifurcation))
    return blocks


def review(findings: Findings) -> Document:
    w = Writing(findings)
    if not w.model.claims:
        return titled(
            w.model, [Paragraph(say("The model makes no claims. Add one with a `claim` statement."))]
        )
    return titled(w.model, [*claims.verdicts(w), Section(claims.tally(w), ())])
