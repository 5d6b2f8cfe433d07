"""The final size of an outbreak that nothing replenishes (Arino and others 2007).

Where S' = -S*(B x) and x' = P (S*(B x)) - V x, integrating both gives
log(S(0)/S(inf)) = B V^-1 (x(0) + P (S(0) - S(inf))).
"""

from __future__ import annotations

import numpy as np
import sympy

from seirc.analysis import budget
from seirc.analysis.evidence import LeftOut
from seirc.analysis.factoring import is_zero
from seirc.analysis.formulas import tidy
from seirc.analysis.reproduction.generation import Generation
from seirc.analysis.stability.characteristic import weighted
from seirc.analysis.stability.disease_free import reproduction_numbers
from seirc.analysis.stability.mass_action import MassAction, recognise
from seirc.analysis.stability.outbreak import Outbreak, measured_outbreak
from seirc.analysis.stability.results import FinalSize
from seirc.analysis.stability.setting import Setting, left_solution, unused_symbol, value_of, varies_in_time
from seirc.analysis.threshold import ThresholdAnalysis

_ASSUMES = (
    "Nothing but infection changes the susceptible, the force of infection is proportional to the infected, "
    "and the run goes on until the infection is gone."
)
_NO_SEED = " No one is infected at the start, so the value is the limit for a very small outbreak."
_NO_RELATION = LeftOut(
    "the final-size relation needs susceptibles that only infection changes, "
    "and rates that are linear in the infected",
    "`seirc simulate` gives the state at any time",
)
_MOST_RELATIONS = 3


def final_size(setting: Setting, threshold: ThresholdAnalysis) -> FinalSize | LeftOut:
    model = threshold.model
    if isinstance(threshold.r0, LeftOut) or isinstance(threshold.dfe, LeftOut):
        return LeftOut("there is no R0")
    if threshold.dfe.kind not in ("family", "pinned"):
        return LeftOut("the population is not closed")
    if model.events or varies_in_time(model):
        return LeftOut("events, or rates that change in time, alter the outbreak", _NO_RELATION.hint)
    generation = threshold.at({}) if threshold.has_values else None
    structure, assumes = closed_structure(setting), _ASSUMES
    given = {} if setting.system.is_large else setting.system.values
    zeros = {each: value for each, value in given.items() if value == 0}
    if zeros and not structure:  # such as births that are switched off
        setting = Setting(setting.system, [each.name for each in setting.infected], zeros)
        if structure := closed_structure(setting):
            assumes += f" It takes {', '.join(each.name for each in zeros)} to be 0."
    if structure:
        outbreak = _with_values(structure, setting) if isinstance(generation, Generation) else None
    else:
        outbreak = measured_outbreak(generation) if isinstance(generation, Generation) else None
    if outbreak:
        names = [model.compartments[each].name for each in outbreak.hosts]
    elif structure:
        names = [each.name for each in structure.hosts]
    else:
        return _NO_RELATION
    unknowns = {name: _final_symbol(setting, name) for name in names}
    relations = _relations(setting, threshold, structure, unknowns) if structure else ()
    numbers = (
        reproduction_numbers(setting, threshold.r0) if any(b.has(setting.r0) for _, b in relations) else {}
    )
    if outbreak is None:
        return FinalSize(unknowns, relations, numbers, None, None, assumes)
    initial = threshold.numeric.initial
    start, exposure = initial[outbreak.hosts], outbreak.exposure(initial)
    remaining = dict(zip(names, (start * np.exp(-exposure)).tolist(), strict=True))
    attack_rate = float(start @ -np.expm1(-exposure) / start.sum()) if start.any() else None
    assumes += "" if initial[outbreak.infected].any() else _NO_SEED
    return FinalSize(unknowns, relations, numbers, remaining, attack_rate, assumes)


def closed_structure(setting: Setting) -> MassAction | None:
    found = None if setting.system.is_large else recognise(setting, setting.system.initial)
    return found if found and all(each == 0 for each in found.renewal) else None


def _final_symbol(setting: Setting, cell: str) -> sympy.Symbol:
    family, bracket, labels = cell.partition("[")
    return unused_symbol(setting.system.model, f"{family}_inf{bracket}{labels}")


def _relations(
    setting: Setting, threshold: ThresholdAnalysis, structure: MassAction, unknowns: dict[str, sympy.Symbol]
) -> tuple[tuple[sympy.Expr, sympy.Expr], ...]:
    if len(structure.hosts) > _MOST_RELATIONS:
        return ()
    initial, keep, dfe = setting.system.initial, threshold.exit_rates, threshold.dfe
    r0 = reproduction_numbers(setting, threshold.r0).get(setting.r0)
    lost = [initial[each] - unknowns[each.name] for each in structure.hosts]
    found = []
    for host, force in zip(structure.hosts, structure.forces, strict=True):
        if initial[host] == 0:
            continue
        exposure = left_solution(list(force), structure.transfers)
        caused = [weighted(exposure, shares) for shares in structure.entries]
        seeded = weighted(exposure, [initial[each] for each in setting.infected])
        size = None if isinstance(dfe, LeftOut) or setting.tied else dfe.state[host.name].formula
        if (
            len(caused) == 1
            and r0 is not None
            and size is not None
            and (caused[0] * size == r0 or is_zero(caused[0] * size - r0))
        ):
            caused = [setting.r0 / size]
            seeded = min(seeded, _in_r0(seeded, r0, setting.r0), key=budget.size)
        terms = [
            sympy.Mul(tidy(rate, keep), count, evaluate=False)
            for rate, count in zip(caused, lost, strict=True)
            if rate != 0
        ]
        right = sympy.Add(*terms, tidy(seeded, keep))
        if budget.size(right) > budget.FORMULA // 2:
            return ()
        found.append((sympy.log(initial[host] / unknowns[host.name], evaluate=False), right))
    return tuple(found)


def _in_r0(expression: sympy.Expr, formula: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    return symbol * tidy(expression / formula)


def _with_values(structure: MassAction, setting: Setting) -> Outbreak | None:
    system = setting.system
    hosts, infected = ([system.state.index(x) for x in each] for each in (structure.hosts, setting.infected))
    forces, entries, transfers = (
        np.array([[value_of(entry, system.values) for entry in row] for row in matrix], dtype=float)
        for matrix in (structure.forces, structure.entries, structure.transfers)
    )
    if not all(np.isfinite(each).all() for each in (forces, entries, transfers)):
        return None
    return Outbreak(np.array(hosts), np.array(infected), forces, entries.T, transfers)
