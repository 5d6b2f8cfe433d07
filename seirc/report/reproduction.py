"""The section that derives R0 by the next-generation method."""

import math

from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold_results import DiseaseFree, Infection, Reproduction
from seirc.document.inline import Code, Mark, Text, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import R0
from seirc.model import expressions as ex
from seirc.model.ir import family_of
from seirc.report.next_generation import derivation
from seirc.report.properties import provided
from seirc.report.states import Entry, state_blocks
from seirc.report.wording import (
    at_time,
    codes,
    compartments,
    equal,
    grouped,
    optional,
    percent,
    table,
)
from seirc.report.writing import MARKS, Writing

_LONGEST_R0 = 600  # ems
_MOST_SUMMED, _MOST_PARTS = 4, 24
_SHARE = "Early in an epidemic, the groups share the new infections as follows."
_HOW_MADE = {
    "routes": "R0 is the sum of these routes of transmission.",
    "strains": "While rare, each of these spreads on its own, and R0 is the largest of their numbers.",
    "cycle": "Infection passes round a cycle, and R0 is the geometric mean of its legs.",
    "two groups": f"R0 is the larger eigenvalue of a matrix for two groups. {_SHARE}",
    "matrix": _SHARE,
}


def reproduction(w: Writing) -> Section:
    infection = w.found("R0", w.threshold.infection)
    dfe = infection and w.found("R0", w.threshold.dfe)
    matrices = dfe and w.found("the next-generation matrix", w.threshold.matrices)
    blocks: list[Block] = choices(w, infection) if infection else []
    if dfe:
        blocks.append(Section("The disease-free state", tuple(disease_free(w, dfe))))
    if infection and matrices:
        blocks.append(Section("The next-generation matrix", tuple(derivation(w, infection, matrices))))
    result = [*r0_blocks(w, _LONGEST_R0), *_conditions(w)]
    blocks += [Section("The result", tuple(result))] if blocks else result
    return Section("The basic reproduction number", tuple(blocks))


def notes(w: Writing, *topics: str) -> list[Block]:
    chosen = [note for note in w.threshold.notes if note.topic in topics]
    # The note on periodic forcing has no remedy, and `periodic_threshold` says it with a mark.
    return [Paragraph(w.words(n.text, n.change)) for n in chosen if n.change or n.topic != "time"]


def choices(w: Writing, infection: Infection) -> list[Block]:
    infected = compartments(infection.infected, w.model)
    new = codes(grouped(infection.new_infections, (flow.name for flow in w.flat.flows)))
    inferred = {
        note.topic: (" (inferred from the flows). ", *w.words(note.change)) for note in w.threshold.notes
    }
    return [
        Paragraph(
            say("Infected compartments: {}", infected) + inferred.get("infected", (", as the model says.",))
        ),
        Paragraph(say("New infections: {}", new or "none") + inferred.get("new", (".",))),
    ]


def disease_free(w: Writing, dfe: DiseaseFree) -> list[Block]:
    entries = {cell: Entry(w.optional(each.formula), each.value) for cell, each in dfe.state.items()}
    mark = (
        w.algebra
        if all(each.formula for cell, each in entries.items() if cell not in dfe.growing)
        else Mark.COMPUTED
    )
    blocks: list[Block] = [
        Statement(
            mark, say("With no infection, the model is at rest in this state{}:", provided(w, dfe.requires))
        ),
        *state_blocks(w, entries, "dfe"),
    ]
    return [*blocks, *notes(w, "dfe")]


def written_r0(w: Writing, r0: Reproduction) -> ex.Expr | None:
    """As the sum of a few routes, where the formula would have fractions within fractions."""
    whole = w.optional(r0.formula)
    routes = [w.formula(part.formula) for part in r0.parts if part.formula is not None]
    if whole is None or r0.structure != "routes" or not len(r0.parts) == len(routes) <= _MOST_SUMMED:
        return whole
    fractions = [part for part in ex.walk(whole) if isinstance(part, ex.Div)]
    nested = any(isinstance(part, ex.Div) for each in fractions for part in list(ex.walk(each))[1:])
    return ex.add(routes) if nested else whole


def r0_result(w: Writing, longest: float = math.inf) -> list[Block]:
    """R0 in one statement, or why there is none. A formula past `longest` ems gives way to the value."""
    r0 = w.threshold.r0
    if isinstance(r0, LeftOut):
        return [Statement(Mark.UNDECIDED, say("No {} is given, because {}", R0, w.reason(r0)))]
    frozen = say(" with the rates of {}", at_time(w.model, w.threshold.time)) if w.varies else ()
    formula = written_r0(w, r0)
    is_number = r0.formula is not None and r0.formula.is_number
    if formula and (r0.value is None or (length(formula) <= longest and not is_number)):
        lead = Statement(w.algebra, say("The basic reproduction number{} is", frozen))
        return [lead, *w.displayed([equal(R0, formula, r0.value)])]
    if r0.value is not None:
        return [
            Statement(
                Mark.COMPUTED,
                say("The basic reproduction number{} is {}.", frozen, equal(R0, None, r0.value)),
            )
        ]
    text = (
        "{} is the spectral radius of the next-generation matrix. It has no readable formula, and a value"
        " is missing."
    )
    return [Statement(Mark.UNDECIDED, say(text, R0))]


def r0_blocks(w: Writing, longest: float = math.inf) -> list[Block]:
    r0 = w.found("R0", w.threshold.r0)
    return [*r0_result(w, longest), *(_parts(w, r0) if r0 else []), *notes(w, "r0", "time", "values")]


def _parts(w: Writing, r0: Reproduction) -> list[Block]:
    if not r0.parts:
        return []
    parts, cut = list(r0.parts), ""
    if len(parts) > _MOST_PARTS:
        parts = sorted(parts, key=lambda part: -round(part.share or part.value or 0, 9))[:_MOST_PARTS]
        cut = f"The table has the {_MOST_PARTS} largest of {len(r0.parts)}."
    formulas = [part.formula for part in parts if part.formula is not None]
    readable = w.is_readable("the formulas of the parts of R0", formulas)
    rows = [
        (
            _label(w, part.label),
            w.optional(part.formula) if readable else None,
            optional(part.value),
            None if part.share is None else percent(part.share),
        )
        for part in parts
    ]
    heading = {"routes": "Route", "strains": "Strain", "cycle": "Leg"}.get(r0.structure, "Group")
    value = "Cases caused by one case" if heading == "Group" else "Value"
    mark = w.algebra if r0.formula is not None else Mark.COMPUTED
    return [
        Statement(mark, w.words(_HOW_MADE[r0.structure], cut)),
        *table(
            {heading: "l", "Formula": "l", value: "r", "Share": "r"},
            rows,
            stacked=readable and bool(formulas),
        ),
    ]


def _label(w: Writing, label: str) -> Text:
    flow, joint, rest = label.partition(" from ")
    is_flow = joint and any(each.name == family_of(flow) for each in w.model.flows)
    named = set(w.infected) - {"from", "to", "and"}
    return (Code(flow), joint, *w.words(rest, named=named)) if is_flow else w.words(label, named=named)


def _conditions(w: Writing) -> list[Block]:
    conditions = w.threshold.conditions
    rows = [
        (
            each.name,
            w.words(each.statement + f" (but {each.detail})" * bool(each.detail)),
            {True: "holds", False: "fails", None: ""}[each.holds],
            MARKS[each.evidence],
        )
        for each in conditions
    ]
    lead = say(
        "{}{} is a threshold for invasion under these conditions of van den Driessche and Watmough.",
        *("With the rates held fixed, " * w.varies, R0),
    )
    return (
        [Paragraph(lead), *table({"": "l", "Condition": "l", "Result": "l", "Standing": "l"}, rows)]
        if rows
        else []
    )
