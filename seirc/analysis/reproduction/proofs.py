"""Which of the conditions of van den Driessche and Watmough hold for all parameter values."""

from collections.abc import Iterable

import sympy

from seirc.analysis import graphs
from seirc.analysis.algebra import derivative
from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import Evidence
from seirc.analysis.factoring import is_zero
from seirc.analysis.reproduction.conditions import STATEMENTS
from seirc.analysis.reproduction.disease_free import Solved
from seirc.analysis.reproduction.generation import Failure
from seirc.analysis.reproduction.linearisation import Linearisation
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.threshold_results import Condition


def failed(failure: Failure, has_values: bool) -> tuple[Condition, ...]:
    if not failure.condition:
        return ()
    holds, evidence = (False, Evidence.COMPUTED) if has_values else (None, Evidence.UNDECIDED)
    return (Condition(failure.condition, STATEMENTS[failure.condition], holds, evidence, failure.reason),)


def passed(proved: set[str], has_values: bool) -> tuple[Condition, ...]:
    """All five, which the numbers have been seen to meet."""

    def judge(name: str) -> tuple[bool | None, Evidence, str]:
        if name in proved:
            return True, Evidence.PROVED, ""
        if has_values:
            return True, Evidence.COMPUTED, ""
        return None, Evidence.UNDECIDED, "it was not proved for all values, and some are missing"

    return tuple(Condition(name, statement, *judge(name)) for name, statement in STATEMENTS.items())


def provable(linear: Linearisation, requires: Iterable[sympy.Expr]) -> set[str]:
    point, solved = linear.point, linear.solved
    if solved.provisos:
        return {"A3"}
    known = Assumptions(point.system.ranges).given_positive(*requires)
    sizes = (each for each in (solved.formulas or {}).values() if each.free_symbols and point.value(each) > 0)
    known = known.given_positive(*(each for each in sizes if not prove_positive(each, known)))
    outcomes = {
        "A1": all(prove_nonnegative(each, known) for each in linear.F.values()),
        "A2": all(
            prove_nonnegative(-each, known) for (row, column), each in linear.V.items() if row != column
        ),
        "A3": True,
        "A4": all(is_zero(point.derivative(each).xreplace(point.no_infection)) for each in point.infected),
    }
    outcomes["A5"] = outcomes["A2"] and _drains(linear, known) and _returns(solved, known)
    return {name for name, holds in outcomes.items() if holds}


def _drains(linear: Linearisation, known: Assumptions) -> bool:
    """V is a non-singular M-matrix if the leading minors of each of its blocks are positive."""
    transfers = linear.transfers
    leading = (block[:size] for block in transfers.blocks for size in range(1, len(block) + 1))
    try:
        return all(prove_positive(transfers.determinant(each), known) for each in leading)
    except OverBudget:
        return False


def _returns(solved: Solved, known: Assumptions) -> bool:
    """Block by block, the uninfected only exchange members or lose them, so no disturbance grows.

    A block that loses none must be linear, since the linearisation says nothing of it otherwise.
    """
    point, state = solved.point, solved.formulas
    if state is None:
        return False
    uninfected = [each for each in state if each not in point.infected]
    changes = [point.derivative(each).xreplace(point.no_infection) for each in uninfected]
    general = {
        (i, j): derivative(change, each)
        for i, change in enumerate(changes)
        for j, each in enumerate(uninfected)
    }
    slopes = {at: there for at, each in general.items() if not is_zero(there := each.xreplace(state))}
    is_linear = all(each.free_symbols.isdisjoint(uninfected) for each in general.values())
    for block in graphs.components(graphs.from_arrows(((j, i) for i, j in slopes), len(uninfected))):
        losses = [-sympy.Add(*(slopes.get((i, j), 0) for i in block)) for j in block]
        exchanges = [slopes[i, j] for i in block for j in block if i != j and (i, j) in slopes]
        if not all(prove_nonnegative(each, known) for each in (*exchanges, *losses)):
            return False
        if not is_linear and not any(prove_positive(each, known) for each in losses):
            return False
    return True
