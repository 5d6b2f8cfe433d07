"""The share of the susceptible that must be immune for an infection not to spread."""

from __future__ import annotations

from collections.abc import Callable
from math import isclose

import numpy as np
import sympy
from scipy.optimize import brentq

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import LeftOut, Result
from seirc.analysis.factoring import is_zero
from seirc.analysis.reproduction.generation import Generation, linearise
from seirc.analysis.stability.disease_free import reproduction_numbers
from seirc.analysis.stability.final_size import closed_structure
from seirc.analysis.stability.results import HerdImmunity
from seirc.analysis.stability.setting import Setting, populations
from seirc.analysis.threshold import ThresholdAnalysis

_NEARLY_ALL = 1 - 1e-9


def herd_immunity(setting: Setting, threshold: ThresholdAnalysis) -> HerdImmunity | LeftOut:
    if isinstance(threshold.r0, LeftOut):
        return LeftOut("there is no R0")
    numbers = reproduction_numbers(setting, threshold.r0)
    if not threshold.has_values or isinstance(generation := threshold.at({}), LeftOut):
        structure = closed_structure(setting)
        if structure is None or threshold.model.new_infections:
            return LeftOut("a parameter has no value")
        assumes = _assumes([each.name for each in structure.hosts])
        return HerdImmunity(Result(1 - 1 / setting.r0, None), numbers, assumes)
    moves = _immunisation(generation, is_cycle=threshold.r0.structure == "cycle")
    left, r0 = _reproduction(generation, moves), generation.r0
    assumes = _assumes([generation.numeric.compartments[host] for host in moves])
    probes = {share: left(share) for share in (0.3, 0.8)}
    for power in (1, 2):  # 2 where only the hosts of a vector are immunised
        if r0 and all(
            isclose((each / r0) ** power, 1 - share, rel_tol=1e-9) for share, each in probes.items()
        ):
            # Beside general formulas this one would count as proved, so the probes are not enough.
            is_sure = not threshold.is_general or _is_proved(setting, threshold, moves, power)
            formula = 1 - setting.r0**-power if is_sure else None
            return HerdImmunity(
                Result(formula, max(0.0, 1 - r0**-power)), numbers if is_sure else {}, assumes
            )
    is_read = generation.numeric.layout.is_read  # if no rate reads it, its members may be the dead
    if not moves or not all(each is not None and is_read[each] for each in moves.values()):
        return LeftOut("the model has no compartment for the immune")
    if r0 > 1 and not left(_NEARLY_ALL) < 1:
        return LeftOut("the infection would spread even if all of the susceptible were immune")
    share = brentq(lambda share: left(share) - 1, 0, _NEARLY_ALL, xtol=1e-13) if r0 > 1 else 0.0
    return HerdImmunity(Result(None, share), {}, assumes)


def _is_proved(
    setting: Setting, threshold: ThresholdAnalysis, moves: dict[int, int | None], power: int
) -> bool:
    """Whether immunity only scales F: all of it, or for power 2 the rows of one side of a cycle."""
    dfe, matrices = threshold.dfe, threshold.matrices
    if isinstance(dfe, LeftOut) or isinstance(matrices, LeftOut) or matrices.F is None:
        return False
    share, state = sympy.Symbol("#share"), setting.system.state
    try:
        point = setting.written({name: each.formula for name, each in dfe.state.items()})
        moved = dict(point)
        for host, immune in moves.items():
            if immune is not None and state[immune] in moved:
                moved[state[immune]] += share * point[state[host]]
            moved[state[host]] *= 1 - share
        before, after = setting.jacobian(point), setting.jacobian(moved)
    except (OverBudget, KeyError):  # no rate reads one of the hosts
        return False
    places = [setting.state.index(each) for each in setting.infected]
    scaled = {}
    for name, i, new in zip(setting.infected, places, matrices.F.xreplace(point).tolist(), strict=True):
        changes = [after[i][j] - before[i][j] for j in places]
        scaled[name.name] = all(is_zero(change + share * x) for change, x in zip(changes, new, strict=True))
        if not scaled[name.name] and (power == 1 or not all(map(is_zero, changes))):
            return False
    sides = list(enumerate(scaled[name] for name in matrices.at_infection))
    return power == 1 or (
        matrices.K is not None and all(matrices.K[i, j] == 0 for i, a in sides for j, b in sides if a == b)
    )


def _assumes(hosts: list[str]) -> str:
    families = list(dict.fromkeys(name.partition("[")[0] for name in hosts))
    return (
        f"The same share of everyone in {' and '.join(families)} at the disease-free state is made fully "
        "immune, and stays in the population."
    )


def _immunisation(generation: Generation, is_cycle: bool) -> dict[int, int | None]:
    """For each host, an uninfected compartment of its population that is not infected from.

    Where no host has one, the immune are taken out, which is the same if incidence is by mass action.
    """
    numeric, split = generation.numeric, generation.split
    hosts = {each for origins in split.origins.values() for each in origins}
    others = set(split.uninfected.tolist()) - hosts
    groups = [
        [numeric.layout.position[name] for name in each]
        for each in populations(numeric.model, numeric.compartments)
    ]
    moves: dict[int, int | None] = {}
    for members in groups:
        # One that rates read comes first: the recovered count towards N, and the dead do not.
        immune = sorted(
            others.intersection(members), key=lambda each: (not numeric.layout.is_read[each], each)
        )
        moves.update({each: immune[0] for each in members if immune and each in hosts})
    if moves:
        return moves
    chosen = [
        [each for each in members if each in hosts] for members in groups if hosts.intersection(members)
    ]
    return dict.fromkeys(each for members in chosen[: 1 if is_cycle else None] for each in members)


def _reproduction(generation: Generation, moves: dict[int, int | None]) -> Callable[[float], float]:
    def with_immune(share: float) -> float:
        state = generation.state.copy()
        for host, immune in moves.items():
            if immune is not None:
                state[immune] += share * state[host]
            state[host] *= 1 - share
        matrices = linearise(generation.numeric, generation.split, state)
        if isinstance(matrices, LeftOut):
            return np.nan
        return Generation(generation.numeric, generation.split, generation.rest, *matrices).r0

    return with_immune
