"""The section on thresholds that change in time: phases between events, and periodic forcing."""

from itertools import groupby

from seirc.analysis.evidence import LeftOut
from seirc.document.inline import Mark, listed, say
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import R0, Symbol, chain, rounded
from seirc.model.expressions import Expr
from seirc.report.wording import equal, moment, name, table
from seirc.report.writing import Writing

_LISTED_PHASES = 8
_PERIODIC = Symbol("R", "R_per", "script", below="per")


def in_time(w: Writing) -> Section:
    return Section("The threshold in time", (*_periodic(w), *phase_table(w)))


def periodic_threshold(w: Writing) -> list[Block]:
    found = w.threshold.periodic
    if isinstance(found, LeftOut):
        lead = (
            "The model is forced periodically, so {} at a frozen time is not the threshold. That of Wang and"
            " Zhao (2008) was not computed: {}"
        )
        return [Statement(Mark.UNDECIDED, say(lead, R0, w.reason(found)))]
    if found is None:
        return []
    fate = (
        "grows" if found.value > 1 + 1e-6 else "dies out" if found.value < 1 - 1e-6 else "is at its threshold"
    )
    text = say(
        "The model is forced with period {}, so {} at a frozen time is not the threshold. The threshold is"
        " the ratio of Wang and Zhao (2008), {}, by which a small infection {}.",
        *(rounded(found.period), R0, equal(_PERIODIC, None, found.value), fate),
    )
    return [Statement(Mark.COMPUTED, text)]


def _periodic(w: Writing) -> list[Block]:
    found = w.found("the periodic threshold", w.threshold.periodic)
    if found is None:
        return []
    method = say(
        "{} is the number by which new infections must be divided for the largest Floquet multiplier of the"
        " infected compartments, along the periodic disease-free solution, to be 1.",
        _PERIODIC,
    )
    text = say("In one period a small infection is multiplied by {}.", rounded(found.growth))
    if found.averaged is not None:
        text += say(
            " Averaging the rates over a period gives {}, which in general is no threshold.",
            rounded(found.averaged),
        )
    return [*periodic_threshold(w), Paragraph(method), Statement(Mark.COMPUTED, text)]


def phase_table(w: Writing) -> list[Block]:
    found = w.found("R0 in each phase", w.phases)
    if not found:
        return []
    rows = [
        (
            _time(w, phase.start),
            _time(w, phase.end),
            listed((chain(name(cell), "=", rounded(value)) for cell, value in phase.changes.items()), 8),
            "none" if phase.r0 is None else (rounded(phase.r0), " at first" * phase.drifts),
        )
        for phase in found
    ]
    lead = "Each phase has the {} that its rates would give in a disease-free population, were they to last."
    lead += " It has none where they give no threshold, as while cases are imported." * any(
        phase.r0 is None for phase in found
    )
    lead += " Later phases are not shown." * (found[-1].end < float(w.model.end))
    return [
        Statement(Mark.COMPUTED, say(lead, R0)),
        *table({"From": "r", "To": "r", "Changes": "l", "R0": "r"}, rows),
    ]


def _time(w: Writing, time: float) -> Expr:
    """In full if the user gave it, but not if a solver found it."""
    return rounded(time, 7) if float(f"{time:.7g}") == time else moment(w.model, time)


def phase_range(w: Writing) -> list[Block]:
    phases = () if isinstance(w.phases, LeftOut) else w.phases
    values = [phase.r0 for phase in phases]
    known = [rounded(value) for value in values if value is not None]
    if len(set(known)) < 2:
        return []
    if len(known) == len(values) <= _LISTED_PHASES:
        known = [value for value, _ in groupby(known)]
        when = "At the starts of" if any(phase.drifts for phase in phases) else "In"
        text = say("{} the successive phases of the run, {} is {}.", when, R0, listed(known))
        return [Statement(Mark.COMPUTED, text)]
    low, high = (rounded(end(value for value in values if value is not None)) for end in (min, max))
    which = f"{'first ' * (phases[-1].end < float(w.model.end))}{len(phases)}"
    text = say("At the starts of the {} phases of the run, {} ranges from {} to {}.", which, R0, low, high)
    return [Statement(Mark.COMPUTED, text)]
