"""The steps from the equations to the next-generation matrix."""

from seirc.analysis.threshold_results import Infection, Matrices
from seirc.document.axes import MOST_CELLS
from seirc.document.figures import HeatMap
from seirc.document.inline import Mark, listed, say
from seirc.document.nodes import Block, Figure, Matrix, Paragraph, Statement
from seirc.document.symbols import Symbol, rounded
from seirc.model import expressions as ex
from seirc.report.balances import collected
from seirc.report.wording import (
    F,
    K,
    V,
    compartments,
    name,
    table,
)
from seirc.report.writing import Writing

_NEW, _TRANSFER = Symbol("F", "new", "script"), Symbol("V", "transfer", "script")
_SMALL = 8  # rows of a matrix that is printed as numbers
_SMALL_INDEXED = 4
_LONGEST_ENTRY = 40  # ems


def derivation(w: Writing, infection: Infection, matrices: Matrices) -> list[Block]:
    method = say(
        "Following van den Driessche and Watmough (2002), write the rate of change of each infected"
        " compartment as {}, its new infections less its other net losses.",
        ex.Add((_NEW, ex.Neg(_TRANSFER))),
    )
    blocks: list[Block] = [Paragraph(method)]
    few = len(infection.infected) <= (_SMALL_INDEXED if w.model.indices else _SMALL)
    if (
        few
        and matrices.new_terms is not None
        and matrices.transfer_terms is not None
        and w.is_readable(
            "the terms of the infected equations", (*matrices.new_terms, *matrices.transfer_terms)
        )
    ):
        terms = zip(infection.infected, matrices.new_terms, matrices.transfer_terms, strict=True)
        rows = [(name(cell), w.formula(new), collected(w.formula(lost))) for cell, new, lost in terms]
        blocks += table({"Compartment": "l", "New infections": "l", "Other net losses": "l"}, rows)
    jacobians = say("{} and {} are the Jacobians of the two parts at the disease-free state", F, V)
    if (
        few
        and matrices.F is not None
        and matrices.V is not None
        and w.is_readable("the matrices of new infections and transfers", (*matrices.F, *matrices.V))
    ):
        order = say(", with rows and columns in the order {}:", listed(map(name, infection.infected)))
        blocks += [
            Statement(w.algebra, jacobians + (order if len(infection.infected) > 1 else (":",))),
            *w.matrix(F, matrices.F),
            *w.matrix(V, matrices.V),
        ]
    else:
        blocks.append(Paragraph(jacobians + say(". They are not printed here.")))
    meaning = say(
        "The next-generation matrix is {}. Only the compartments that new infections enter ({}) bear on"
        " its spectral radius, so let {} be its part for those. Each entry is the number of new cases in"
        " the row's compartment that one case which began in the column's causes.",
        ex.Mul((F, ex.Pow(V, ex.number(-1)))),
        compartments(matrices.at_infection, w.model),
        K,
    )
    return [*blocks, Paragraph(meaning), *_next_generation(w, matrices)]


def _next_generation(w: Writing, matrices: Matrices) -> list[Block]:
    size, values = len(matrices.at_infection), matrices.K_values
    blocks: list[Block] = []
    if (
        matrices.K is not None
        and size <= 3
        and w.is_readable("the next-generation matrix in symbols", matrices.K, _LONGEST_ENTRY * (size + 1))
    ):
        blocks += w.matrix(K, matrices.K)
    if values is not None and 1 < size <= _SMALL:
        scale = float(abs(values).max())
        rows = tuple(tuple(rounded(value, scale=scale) for value in row) for row in values)
        blocks += [Statement(Mark.COMPUTED, ("At the given values,",)), Matrix(K, rows)]
    if values is not None and size > 2:
        heat = HeatMap(
            "new cases in", "caused by one case in", tuple(map(name, matrices.at_infection)), values.tolist()
        )
        averaged = " Neighbouring cells are averaged." * (size > MOST_CELLS)
        blocks.append(Figure(heat, say("The next-generation matrix {} at the given values.{}", K, averaged)))
    return blocks
