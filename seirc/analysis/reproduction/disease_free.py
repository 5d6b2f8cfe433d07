"""The disease-free state, with formulas that are as general as the given values allow.

Values can be special: with `vaccination = 0` no one is vaccinated, whatever the general formula says, and
births that equal deaths hold a population that would otherwise grow. The formulas then assume as much.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Literal

import numpy as np
import sympy

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import Result
from seirc.analysis.factoring import is_zero
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.generation import Rest, Split, Subsystem
from seirc.analysis.reproduction.invaders import keeping_out
from seirc.analysis.reproduction.point import Point
from seirc.analysis.reproduction.rest_formulas import State, rest_formulas
from seirc.analysis.reproduction.settling import decompose
from seirc.analysis.signs import Assumptions, prove_nonnegative, prove_positive
from seirc.analysis.system import System
from seirc.analysis.threshold_results import DiseaseFree
from seirc.model import expressions as ex

Assumed = dict[str, ex.Expr]

_ATTEMPTS = 12


@dataclass(frozen=True)
class Solved:
    """`formulas` is None where there is no closed form. `point.system` holds what was assumed."""

    point: Point
    formulas: State | None

    @property
    def provisos(self) -> list[sympy.Basic]:
        """What the branches taken so far ask of the parameters, beyond their ranges."""
        known, found = Assumptions(self.point.system.ranges), []
        for each in self.point.provisos:
            there = each.xreplace(self.formulas or {})
            is_order = there.is_Relational and there.rel_op not in ("==", "!=")
            if there.free_symbols and not (is_order and prove_positive(there.gts - there.lts, known)):
                found.append(there)
        return found

    @property
    def roots(self) -> State:
        """The formulas that hold a root. They are put in last, since algebra would only scatter them."""
        return {
            each: formula
            for each, formula in (self.formulas or {}).items()
            if any(not power.exp.is_Integer for power in formula.atoms(sympy.Pow))
        }

    @property
    def substitution(self) -> State:
        """A compartment that is left out stands for its value in F, V and K."""
        if self.formulas is not None:
            return {each: formula for each, formula in self.formulas.items() if each not in self.roots}
        point = self.point
        empty = {each: sympy.S.Zero for each in point.system.state if point.values[each] == 0}
        while fed := [
            each
            for each in empty
            if each not in point.infected and not is_zero(point.derivative(each).xreplace(empty))
        ]:
            empty = {each: zero for each, zero in empty.items() if each not in fed}
        return empty


def solve(system: System, numeric: NumericModel, split: Split, rest: Rest) -> Solved:
    def point(assumed: Assumed) -> Point:
        return Point(System(system.model, system.time, assumed) if assumed else system, numeric, split, rest)

    def solved(point: Point, formulas: State) -> Solved:
        try:
            point.provisos += keeping_out(point, formulas)
        except OverBudget:
            return Solved(point, None)
        return Solved(point, formulas)

    zeros: Assumed = {each.name: ex.number(0) for each, value in system.values.items() if value == 0}
    needed = _no_importation(point, zeros)
    general = point(needed)
    if (formulas := rest_formulas(general)) is not None and _is_equilibrium(general, formulas):
        return solved(general, formulas)
    for assumed in islice(_special_cases(general, zeros), _ATTEMPTS):
        special = point(needed | assumed)
        if (found := rest_formulas(special)) is not None and _is_equilibrium(special, found):
            return solved(special, found)
    if formulas is not None:  # pinned to a state that is an equilibrium only at these values
        general.provisos += [sympy.Eq(each, 0) for each in _residuals(general, formulas)]
    return Solved(general, formulas)


def _no_importation(point: Callable[[Assumed], Point], zeros: Assumed) -> Assumed:
    """The fewest zero parameters that must stay zero for no infection to be imported."""

    def is_closed(assumed: Assumed) -> bool:
        near = point(assumed)
        return all(is_zero(near.derivative(each).xreplace(near.no_infection)) for each in near.infected)

    if not zeros or is_closed({}):
        return {}
    near = point({})
    leaks = sympy.Tuple(*(near.derivative(each).xreplace(near.no_infection) for each in near.infected))
    needed = {name: zero for name, zero in zeros.items() if sympy.Symbol(name) in leaks.free_symbols}
    needed |= _derived(near, leaks.free_symbols) if not is_closed(needed) else {}
    for name in list(needed)[:_ATTEMPTS]:
        fewer = {other: value for other, value in needed.items() if other != name}
        needed = fewer if is_closed(fewer) else needed
    return needed


def _derived(point: Point, symbols: set[sympy.Symbol]) -> Assumed:
    declared = point.system.model.declarations
    return {
        each.name: value
        for each in point.system.definitions
        if each in symbols and (value := declared[each.name].value)
    }


def _residuals(point: Point, formulas: State) -> list[sympy.Expr]:
    pinned = (point.system.state[position] for position in point.numeric.pins)
    changes = (point.derivative(each).xreplace(formulas) for each in pinned if each not in point.infected)
    return [change for change in changes if not is_zero(change)]


def _is_equilibrium(point: Point, formulas: State) -> bool:
    return not _residuals(point, formulas)


def _special_cases(point: Point, zeros: Assumed) -> Iterator[Assumed]:
    """What is special about the values in the infection-free system, the mildest assumptions first."""
    system = point.system
    uninfected = [system.state[position] for position in point.split.uninfected]
    changes = sympy.Tuple(*(point.derivative(each).xreplace(point.no_infection) for each in uninfected))
    used = [each for each in system.values if each in changes.free_symbols]
    derived = _derived(point, changes.free_symbols)
    vanishing = {each.name: zeros[each.name] for each in used if each.name in zeros}
    equal: list[Assumed] = [
        {first.name: ex.Ref(second.name, "parameter")}
        for first, second in combinations([each for each in used if each not in system.definitions], 2)
        if system.values[first] == system.values[second] != 0
    ]
    together: Assumed = {name: value for pair in equal for name, value in pair.items()}
    cases = [derived, *({name: zero} for name, zero in list(vanishing.items())[:3]), vanishing, *equal[:3]]
    cases += [together, derived | vanishing | together, zeros, derived | zeros | together]
    return (case for at, case in enumerate(cases) if case and case not in cases[:at])


def describe(
    numeric: NumericModel, split: Split, rest: Rest, solved: Solved | None, has_values: bool
) -> DiseaseFree:
    formulas = solved.formulas if solved else None
    state = {}
    for position, name in enumerate(numeric.compartments):
        formula = sympy.S.Zero if position in split.origins else formulas and formulas.get(sympy.Symbol(name))
        known = has_values or (formula is not None and (solved.point.is_known(formula) if solved else True))
        state[name] = Result(
            formula, float(rest.state[position]) if known and position not in rest.growing else None
        )
    growing = tuple(numeric.compartments[position] for position in rest.growing)
    requires = _requirements(solved.point, formulas) if solved and formulas else ()
    return DiseaseFree(state, _kind(numeric, split, rest), growing, requires)


@np.errstate(all="ignore")
def _kind(numeric: NumericModel, split: Split, rest: Rest) -> Literal["unique", "family", "stable", "pinned"]:
    if numeric.pins:
        return "pinned"
    is_read = numeric.layout.is_read
    free = split.uninfected[is_read[split.uninfected]]
    if not len(free):
        return "family" if len(split.uninfected) and not len(rest.growing) else "unique"
    system = Subsystem(numeric, rest.state, free)
    slopes = system.jacobian(rest.state[free])
    if not np.isfinite(slopes).all() or len(decompose(slopes)[1]):
        return "family"
    elsewhere = system.jacobian(0.6 * rest.state[free] + 0.1 * (abs(rest.state).max() or 1))
    return "unique" if np.allclose(elsewhere, slopes, rtol=1e-10, atol=0) else "stable"


def _requirements(point: Point, formulas: State) -> tuple[sympy.Expr, ...]:
    """The factors, of the state's formulas, whose sign the ranges of the parameters do not settle."""
    assumptions = Assumptions(point.system.ranges)
    initial = sympy.Tuple(*point.system.initial.values())
    found = []
    for formula in formulas.values():
        for base, _ in (factor.as_base_exp() for factor in sympy.Mul.make_args(formula)):
            oriented = -base if point.value(base) < 0 else base
            if (
                base.is_Add
                and not base.free_symbols <= initial.free_symbols
                and not prove_nonnegative(oriented, assumptions)
            ):
                found.append(oriented)
    return tuple(dict.fromkeys(found))
