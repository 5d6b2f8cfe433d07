"""The first page: R0, what happens, what matters most, and how far each statement is established."""

from collections.abc import Mapping

from seirc.analysis.evidence import LeftOut
from seirc.analysis.stability.local import LocalStability
from seirc.document.inline import Mark, Text, joined, listed, say
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import R0, Marked, Symbol, chain
from seirc.model import expressions as ex
from seirc.model.ir import family_of
from seirc.report.bifurcation import direction
from seirc.report.equilibria import MOST_STATES, census, steady_states
from seirc.report.flow_diagram import flow_diagram
from seirc.report.outbreak import attack_rate
from seirc.report.reproduction import r0_result
from seirc.report.review import tally
from seirc.report.sensitivity import what_matters
from seirc.report.simulation import course
from seirc.report.stability import local_stabilities, proved_of
from seirc.report.time_course import periodic_threshold, phase_range
from seirc.report.wording import counted, equal, name
from seirc.report.writing import Writing

_LONGEST_R0 = 70  # ems
_KEY = say(
    "Statements are marked {} where algebra establishes them for all admissible values, {} where they were"
    " worked out at the given values only, and {} where neither was possible.",
    *Mark,
)
_X = Symbol("x", "x")
_STATES = say(
    " Throughout, {} is a value at the disease-free state, and {} one at an equilibrium with infection.",
    *(Marked(_X, "dfe"), Marked(_X, "endemic")),
)


def opening(w: Writing) -> Section:
    infection = w.threshold.infection
    colours = () if isinstance(infection, LeftOut) else (infection.infected, infection.new_infections)
    blocks = [
        *r0_result(w, _LONGEST_R0),
        *invasion(w),
        *periodic_threshold(w),
        *phase_range(w),
        *_long_run(w),
        *(
            [Statement(Mark.UNDECIDED, say("The model was not simulated: {}", w.reason(w.run)))]
            if isinstance(w.run, LeftOut)
            else course(w)
        ),
        *(attack_rate(w) if w.has_infection and not w.varies else []),
        *what_matters(w),
        *([Paragraph((tally(w), " The review has the details."))] if w.model.claims else []),
        *flow_diagram(w.model, *colours),
        Paragraph(_KEY + _STATES * w.has_infection),
    ]
    return Section("Summary", tuple(blocks))


def invasion(w: Writing) -> list[Block]:
    r0 = w.threshold.r0
    if isinstance(r0, LeftOut) or r0.value is None or w.threshold.periodic is not None:
        return []
    one = ex.number(1)
    if abs(r0.value - 1) < 1e-9:
        text = say("As {}, the model is exactly at its threshold", chain(R0, "=", one))
    elif r0.value > 1:
        text = say("As {}, a small infection in the disease-free population grows", chain(R0, ">", one))
    else:
        text = say("As {}, a small infection in the disease-free population dies out", chain(R0, "<", one))
    return [Statement(Mark.COMPUTED, (*text, " while those rates hold." if w.varies else "."))]


def _long_run(w: Writing) -> list[Block]:
    """Equilibria say little of where a model goes if its rates change."""
    if w.varies or not w.has_infection:
        return []
    found = steady_states(w)
    pairs = zip(found.states, local_stabilities(w), strict=True)
    existing = [_described(w, state.values, local) for state, local in pairs if state.values]
    blocks: list[Block] = []
    if existing:
        count = counted(len(existing), "equilibrium", "equilibria")
        lead = f"The model has {count}" if found.complete else f"A search, which may miss some, found {count}"
        blocks.append(
            Statement(Mark.COMPUTED, say("{} with infection: {}.", lead, listed(existing, MOST_STATES)))
        )
    elif not found.states or w.threshold.has_values:
        blocks += census(w)[:1]
    if isinstance(w.threshold.r0, LeftOut):
        return blocks
    bifurcation = w.findings.equilibria.bifurcation
    if not isinstance(bifurcation, LeftOut) and bifurcation.direction == "backward":
        blocks.append(direction(bifurcation))
    overall = w.findings.stability.global_dfe
    if not isinstance(overall, LeftOut) and overall.theorem.proved:
        blocks.append(Statement(Mark.PROVED, w.words(overall.theorem.statement)))
    if len(found.states) == 1:
        blocks += proved_of(w, local_stabilities(w)[0])[-1:]
    return blocks


def _described(w: Writing, values: Mapping[str, float], local: LocalStability) -> Text:
    totals = {each: sum(v for cell, v in values.items() if family_of(cell) == each) for each in w.infectious}
    levels = [
        equal(Marked(name(family), "endemic"), None, total) for family, total in totals.items() if total
    ]
    verdict = {None: "one", "unstable": "an unstable one"}.get(local.verdict, f"a {local.verdict} one")
    return say("{} with {}", verdict, joined(levels[:3])) if levels else (verdict,)
