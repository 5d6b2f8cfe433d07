"""The steps from the equations to the next-generation matrix."""

from dataclasses import replace

import sympy

from seirc.analysis.threshold_results import Infection, Matrices
from seirc.document.axes import MOST_CELLS
from seirc.document.figures import HeatMap
from seirc.document.inline import Mark, Text, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Figure, Matrix, Paragraph, Statement
from seirc.document.symbols import R0, Symbol, chain, rounded
from seirc.model import expressions as ex
from seirc.report.balances import collected
from seirc.report.wording import F, K, V, compartments, in_order, name, table
from seirc.report.writing import Writing

_NEW, _TRANSFER = Symbol("F", "new", "script"), Symbol("V", "transfer", "script")
_SMALL = 8  # rows of a matrix that is printed as numbers
_SMALL_INDEXED = 4
_INVERSE, _PRODUCT = Symbol("V", "V^-1", "bold", above="−1"), Symbol("FV", "F*V^-1", "bold", above="−1")
_MOST_INVERTED = 4  # rows
_LONGEST_ENTRY, _LONGEST_TERM, _WIDEST_PRODUCT = 40, 24, 54  # ems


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
        gains = [w.formula(each) for each in matrices.new_terms]
        losses = [collected(w.formula(each)) for each in matrices.transfer_terms]
        blocks += _terms(w, infection.infected, gains, losses)
    steps: list[Block] = []
    jacobians = say("{} and {} are the Jacobians of the two parts at the disease-free state", F, V)
    if (
        few
        and matrices.F is not None
        and matrices.V is not None
        and w.is_readable("the matrices of new infections and transfers", (*matrices.F, *matrices.V))
    ):
        order = say(", with rows and columns in the order {}:", in_order(infection.infected))
        blocks += [
            Statement(w.algebra, jacobians + (order if len(infection.infected) > 1 else (":",))),
            *w.matrix(F, matrices.F),
            *w.matrix(V, matrices.V),
        ]
        steps = _product(w, matrices.F, matrices.V)
    else:
        blocks.append(Paragraph(jacobians + say(". They are not printed here.")))
    is_whole = len(matrices.at_infection) == len(infection.infected)
    steps = [] if is_whole else steps
    blocks += [*steps, Paragraph(_meaning(w, matrices, is_whole))]
    if len(matrices.at_infection) == 1 and not is_whole:
        return blocks  # that entry is R0, which follows
    return [*blocks, *_next_generation(w, matrices, bool(steps))]


def _terms(w: Writing, cells: tuple[str, ...], gains: list[ex.Expr], losses: list[ex.Expr]) -> list[Block]:
    if max(map(length, (*gains, *losses))) <= _LONGEST_TERM:
        rows = list(zip(map(name, cells), gains, losses, strict=True))
        return table({"Compartment": "l", "New infections": "l", "Other net losses": "l"}, rows)
    numbered = [
        chain(replace(symbol, plain=f"{symbol.plain}[{k}]", below=str(k)), "=", term)
        for symbol, terms in ((_NEW, gains), (_TRANSFER, losses))
        for k, term in enumerate(terms, 1)
        if term != ex.number(0)
    ]
    lead = say("Numbered in the order {}, those that are not zero are", in_order(cells))
    return [Paragraph(lead), *w.displayed(numbered)]


def _product(w: Writing, new: sympy.Matrix, transfers: sympy.Matrix) -> list[Block]:
    """The inverse of V and the product, where V is lower triangular, which takes only substitution."""
    size = transfers.rows
    is_lower = all(transfers[i, j] == 0 for i in range(size) for j in range(i + 1, size))
    if not (is_lower and 1 < size <= _MOST_INVERTED) or 0 in transfers.diagonal():
        return []
    inverse = sympy.zeros(size)
    for j in range(size):
        for i in range(j, size):
            inflow = sum(-transfers[i, k] * inverse[k, j] for k in range(j, i)) if i > j else 1
            inverse[i, j] = inflow / transfers[i, i]
    product = new * inverse
    columns = (max(length(w.formula(each)) for each in product[:, j]) for j in range(size))
    if sum(columns) > _WIDEST_PRODUCT:
        return []
    return [Statement(w.algebra, ("Hence",)), *w.matrix(_INVERSE, inverse), *w.matrix(_PRODUCT, product)]


def _meaning(w: Writing, matrices: Matrices, is_whole: bool) -> Text:
    entered = compartments(matrices.at_infection, w.model)
    product = ex.Mul((F, ex.Pow(V, ex.number(-1))))
    text = say(
        "{} is the spectral radius of the next-generation matrix {}.",
        *(R0, chain(K, "=", product) if is_whole else product),
    )
    if len(matrices.at_infection) == 1:
        single = say(" New infections enter only {}, so that is the diagonal entry for {}.", entered, entered)
        return text if is_whole else text + single
    if not is_whole:
        text += say(
            " New infections enter only {}, so it is enough to keep those rows and columns, which form {}.",
            entered,
            K,
        )
    i, j = Symbol("i", "i"), Symbol("j", "j")
    entry = " The entry in row {} and column {} counts the new cases in {} that one new case in {} causes."
    return text + say(entry, i, j, i, j)


def _next_generation(w: Writing, matrices: Matrices, is_shown: bool) -> list[Block]:
    size, values = len(matrices.at_infection), matrices.K_values
    blocks: list[Block] = []
    if (
        matrices.K is not None
        and size <= 3
        and not is_shown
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
