"""The section that derives R0 by the next-generation method."""

from seirc.analysis.evidence import LeftOut
from seirc.analysis.threshold_results import DiseaseFree, Infection, Matrices, Reproduction
from seirc.document.axes import MOST_CELLS
from seirc.document.figures import HeatMap
from seirc.document.inline import Mark, listed, say
from seirc.document.nodes import Block, Figure, Matrix, Paragraph, Section, Statement
from seirc.document.symbols import R0, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.properties import provided
from seirc.report.states import Entry, state_blocks
from seirc.report.wording import at_time, codes, compartments, equal, grouped, name, optional, percent, table
from seirc.report.writing import MARKS, Writing

_F, _V, _K = (Symbol(letter, letter, "bold") for letter in "FVK")
_NEW, _TRANSFER = Symbol("F", "new", "script"), Symbol("V", "transfer", "script")
_SMALL = 8  # rows of a matrix that is printed as numbers
_HOW_MADE = {
    "routes": "R0 is the sum of these routes of transmission.",
    "strains": "Each of these spreads independently of the others while rare, and R0 is the largest of their numbers.",
    "cycle": "Infection passes round a cycle, and R0 is the geometric mean of its legs.",
    "two groups": "R0 is the larger eigenvalue of a matrix for two groups. A share is of the new infections in early growth, generation by generation.",
    "matrix": "R0 is the spectral radius of the next-generation matrix. A share is of the new infections in early growth, generation by generation.",
}


def reproduction(w: Writing) -> Section:
    infection = w.found("R0", w.threshold.infection)
    dfe = infection and w.found("R0", w.threshold.dfe)
    matrices = dfe and w.found("the next-generation matrix", w.threshold.matrices)
    blocks: list[Block] = choices(w, infection) if infection else []
    if dfe:
        blocks.append(Section("The disease-free state", tuple(disease_free(w, dfe))))
    if infection and matrices:
        blocks.append(Section("The next-generation matrix", tuple(_matrices(w, infection, matrices))))
    result = [*r0_blocks(w), *_conditions(w)]
    blocks += [Section("The result", tuple(result))] if blocks else result
    return Section("The basic reproduction number", tuple(blocks))


def notes(w: Writing, *topics: str) -> list[Block]:
    return [Paragraph(w.words(note.text, note.change)) for note in w.threshold.notes if note.topic in topics]


def choices(w: Writing, infection: Infection) -> list[Block]:
    infected = compartments(infection.infected, w.model)
    new = codes(grouped(infection.new_infections, (flow.name for flow in w.flat.flows)))
    text = say("Infected compartments: {}. Flows that count as new infections: {}.", infected, new)
    return [Paragraph(text), *notes(w, "infected", "new")]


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
    if dfe.growing:
        text = "No rate depends on {}, which keeps rising and has no part in the state."
        blocks.append(Paragraph(say(text, compartments(dfe.growing, w.model))))
    return [*blocks, *notes(w, "dfe")]


def _matrices(w: Writing, infection: Infection, matrices: Matrices) -> list[Block]:
    method = say(
        "Following van den Driessche and Watmough (2002), write the rate of change of each infected compartment as"
        " {}, its new infections less its other net losses.",
        ex.Add((_NEW, ex.Neg(_TRANSFER))),
    )
    blocks: list[Block] = [Paragraph(method)]
    few = len(infection.infected) <= _SMALL
    if few and matrices.new_terms is not None and matrices.transfer_terms is not None:
        terms = zip(infection.infected, matrices.new_terms, matrices.transfer_terms, strict=True)
        rows = [(name(cell), w.formula(new), w.formula(lost)) for cell, new, lost in terms]
        blocks += table({"Compartment": "l", "New infections": "l", "Other net losses": "l"}, rows)
    jacobians = say("{} and {} are the Jacobians of these two at the disease-free state", _F, _V)
    if few and matrices.F is not None and matrices.V is not None:
        order = say(", with rows and columns in the order {}:", listed(map(name, infection.infected)))
        blocks += [
            Statement(w.algebra, jacobians + order),
            *w.matrix(_F, matrices.F),
            *w.matrix(_V, matrices.V),
        ]
    else:
        blocks.append(
            Paragraph(
                jacobians + say("; they have {} rows and are not printed.", str(len(infection.infected)))
            )
        )
    meaning = say(
        "The next-generation matrix is {}. Only the compartments that new infections enter ({}) bear on its spectral"
        " radius, so let {} be its part for those. Each entry is the number of new cases in the row's compartment"
        " that one case which began in the column's causes.",
        ex.Mul((_F, ex.Pow(_V, ex.number(-1)))),
        compartments(matrices.at_infection, w.model),
        _K,
    )
    return [*blocks, Paragraph(meaning), *_next_generation(w, matrices)]


def _next_generation(w: Writing, matrices: Matrices) -> list[Block]:
    size, values = len(matrices.at_infection), matrices.K_values
    blocks: list[Block] = []
    if matrices.K is not None and size <= 3:
        if size == 1:
            return w.displayed([chain(_K, "=", w.formula(matrices.K[0, 0]))])
        blocks += w.matrix(_K, matrices.K)
    if values is not None and size <= _SMALL:
        scale = float(abs(values).max())
        rows = tuple(tuple(rounded(value, scale=scale) for value in row) for row in values)
        blocks += [Statement(Mark.COMPUTED, ("At the given values,",)), Matrix(_K, rows)]
    if values is not None and size > 2:
        heat = HeatMap(
            "new cases in", "caused by one case in", tuple(map(name, matrices.at_infection)), values
        )
        averaged = " Neighbouring cells are averaged." * (size > MOST_CELLS)
        blocks.append(Figure(heat, say("The next-generation matrix {} at the given values.{}", _K, averaged)))
    return blocks


def r0_result(w: Writing) -> list[Block]:
    """R0 in one statement, or why there is none."""
    r0 = w.threshold.r0
    if isinstance(r0, LeftOut):
        return [Statement(Mark.UNDECIDED, say("No {} is given: {}", R0, w.reason(r0)))]
    frozen = say(" with the rates of {}", at_time(w.model, w.threshold.time)) if w.varies else ()
    if r0.formula is not None:
        lead = Statement(w.algebra, say("The basic reproduction number{} is", frozen))
        return [lead, *w.displayed([equal(R0, w.formula(r0.formula), r0.value)])]
    if r0.value is not None:
        return [
            Statement(
                Mark.COMPUTED,
                say("The basic reproduction number{} is {}.", frozen, equal(R0, None, r0.value)),
            )
        ]
    text = "{} is the spectral radius of the next-generation matrix. It has no readable formula, and a value is missing."
    return [Statement(Mark.UNDECIDED, say(text, R0))]


def r0_blocks(w: Writing) -> list[Block]:
    r0 = w.found("R0", w.threshold.r0)
    return [*r0_result(w), *(_parts(w, r0) if r0 else []), *notes(w, "r0", "time", "values")]


def _parts(w: Writing, r0: Reproduction) -> list[Block]:
    if not r0.parts:
        return []
    rows = [
        (
            w.words(part.label),
            w.optional(part.formula),
            optional(part.value),
            None if part.share is None else percent(part.share),
        )
        for part in r0.parts
    ]
    heading = {"routes": "Route", "strains": "Strain", "cycle": "Leg"}.get(r0.structure, "Group")
    mark = w.algebra if r0.formula is not None else Mark.COMPUTED
    return [
        Statement(mark, w.words(_HOW_MADE[r0.structure])),
        *table({heading: "l", "Formula": "l", "Value": "r", "Share": "r"}, rows),
    ]


def _conditions(w: Writing) -> list[Block]:
    conditions = w.threshold.conditions
    rows = [
        (
            each.name,
            w.words(each.statement, each.detail),
            {True: "holds", False: "fails", None: ""}[each.holds],
            MARKS[each.evidence],
        )
        for each in conditions
    ]
    lead = say("{} is a threshold for invasion under these conditions of van den Driessche and Watmough.", R0)
    return (
        [Paragraph(lead), *table({"": "l", "Condition": "l", "Result": "l", "Standing": "l"}, rows)]
        if rows
        else []
    )
