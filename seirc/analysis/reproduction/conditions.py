"""R0 at given values, once the conditions of van den Driessche and Watmough (2002) are seen to hold."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

from seirc.analysis import graphs
from seirc.analysis.numeric import NumericModel
from seirc.analysis.reproduction.generation import (
    TRACE,
    Failure,
    Generation,
    Rest,
    Split,
    Subsystem,
    defined_rates,
    find_rest,
    linearise,
)
from seirc.analysis.reproduction.settling import Unsettled, hand_back

STATEMENTS = {
    "A1": "new infections are not negative",
    "A2": "nothing leaves an infected compartment that is empty",
    "A3": "new infections enter only infected compartments",
    "A4": "without infection, no one becomes infected",
    "A5": "without new infections, the population returns to the disease-free state",
}
_ROUNDING = 1e-12
_OVERFLOW = Failure("the numbers at the disease-free state are too large or too small to compute with")

P = ParamSpec("P")
T = TypeVar("T")


def leaking_flows(numeric: NumericModel, split: Split) -> list[tuple[int, int]]:
    """Each (infected compartment, flow) that keeps an infection-free population from staying so."""
    scale = np.nan_to_num(numeric.initial).max(initial=0) or 1.0
    found = []
    for size in (1e-3, scale):
        state = size * np.random.default_rng(0).uniform(0.5, 1, len(numeric.compartments))
        state[split.infected] = 0
        rates = defined_rates(numeric, state)
        if not rates[split.changes.indices].any():
            continue
        noise = _ROUNDING * (abs(numeric.layout.matrix(np.nan_to_num(numeric.rate_entries(state)))) @ state)
        rates[abs(rates) <= noise] = 0
        for row in np.flatnonzero(abs(split.changes @ rates) > _ROUNDING * (abs(split.changes) @ abs(rates))):
            flows = split.changes.indices[slice(*split.changes.indptr[row : row + 2])]
            found += [(int(split.infected[row]), int(flow)) for flow in flows if rates[flow]]
    return list(dict.fromkeys(found))


def _guarded(compute: Callable[P, T]) -> Callable[P, T | Failure]:
    """Values near the ends of the floating-point range give a reason, not warnings or a traceback."""

    @wraps(compute)
    def guarded(*arguments: P.args, **named: P.kwargs) -> T | Failure:
        try:
            with np.errstate(all="ignore"):
                return compute(*arguments, **named)
        except np.linalg.LinAlgError:
            return _OVERFLOW

    return guarded


@_guarded
def disease_free(numeric: NumericModel, split: Split) -> Rest | Failure:
    names = numeric.compartments
    if leaks := leaking_flows(numeric, split):
        return _leak(numeric, *leaks[0])
    if not np.isfinite([*numeric.initial, *numeric.pins.values()]).all():
        return Failure("the initial state is undefined at these values")
    try:
        rest = find_rest(numeric, split)
    except Unsettled as problem:
        reason = (
            f"there is no disease-free equilibrium: without infection, `{names[problem.position]}` {problem}"
        )
        hint = (
            "if births outrun deaths, write the model in fractions of the population" if problem.grows else ""
        )
        return Failure(reason + _at_the_start(numeric, split), hint, "A5")
    for flow in np.flatnonzero(~np.isfinite(numeric.rates(rest.state + TRACE))):
        return Failure(f"the rate of `{numeric.flows[flow]}` is undefined when no one is infected")
    if numeric.pins and (failure := _pin_failure(numeric, split, rest)):
        return failure
    for position in np.flatnonzero(rest.state < 0):
        if numeric.model.compartments[position].low is not None:
            reason = f"without infection, `{names[position]}` falls below zero, to {rest.state[position]:.4g}"
            return Failure(f"there is no disease-free equilibrium: {reason}", condition="A5")
    return rest


@_guarded
def next_generation(numeric: NumericModel, split: Split, rest: Rest) -> Generation | Failure:
    if not split.is_new.any():
        reason = (
            "no flow is a new infection: none enters an infected compartment and vanishes with the infection"
        )
        return Failure(reason, "name the flows with `new a, b`")
    for flow in np.setdiff1d(np.flatnonzero(split.is_new), split.gains.indices):
        reason = f"the new infection `{numeric.flows[flow]}` enters no infected compartment"
        return Failure(_fails("A3", reason), "take it out of `new`, or add its target to `infected`", "A3")
    matrices = linearise(numeric, split, rest.state)
    if isinstance(matrices, Failure):
        return _no_hosts(numeric, split, rest) or matrices
    generation = Generation(numeric, split, rest, *matrices)
    if failure := _sign_failure(generation) or _exit_failure(generation):
        return failure
    if not np.isfinite(generation.r0):
        return _OVERFLOW
    return (generation.r0 == 0 and _no_hosts(numeric, split, rest)) or generation


def generation_at(numeric: NumericModel, split: Split) -> Generation | Failure:
    rest = disease_free(numeric, split)
    return rest if isinstance(rest, Failure) else next_generation(numeric, split, rest)


def _fails(condition: str, reason: str) -> str:
    return f"condition {condition} of van den Driessche and Watmough fails: {reason}"


def _leak(numeric: NumericModel, compartment: int, flow: int) -> Failure:
    name, flow_name = numeric.compartments[compartment], numeric.flows[flow]
    if numeric.layout.changes[flow][compartment] < 0:
        reason = f"`{flow_name}` goes on taking from `{name}` when no one is infected"
        return Failure(
            _fails("A2", reason), f"a rate is the total rate, so it may lack a factor `{name}`", "A2"
        )
    reason = (
        f"there is no disease-free equilibrium: `{flow_name}` fills `{name}` even when no one is infected"
    )
    hint = "for R0 without importation, set the parameter of that flow to 0 with `--set`"
    if numeric.model.infected:
        hint += "; if its source is infected too, add that to `infected`"
    return Failure(f"{reason} (condition A4 of van den Driessche and Watmough)", hint, "A4")


def _pin_failure(numeric: NumericModel, split: Split, rest: Rest) -> Failure | None:
    names = numeric.compartments
    for position in split.infected[rest.state[split.infected] != 0]:
        return Failure(f"`dfe` gives the infected compartment `{names[position]}` a value other than 0")
    moving = split.uninfected[~Subsystem(numeric, rest.state, split.uninfected).resting()]
    for position in moving[numeric.layout.is_read[moving]]:
        change = numeric.rhs(rest.state)[position]
        reason = f"the state that `dfe` pins is no equilibrium: `{names[position]}` changes by {change:.4g}"
        reason += " in a unit of time"
        return Failure(reason + _at_the_start(numeric, split), "correct or remove the `dfe` statement", "A5")
    return None


def _no_hosts(numeric: NumericModel, split: Split, rest: Rest) -> Failure | None:
    """Where a population is gone at the disease-free state, R0 is 0 or 0/0, and neither says anything."""
    for hosts in dict.fromkeys(tuple(each) for each in split.origins.values() if each):
        if rest.state[list(hosts)].any():
            continue
        listed = " and ".join(f"`{numeric.compartments[each]}`" for each in hosts[:3])
        if not rest.start[list(hosts)].any():
            reason = f"there is no one to infect: {listed} would start empty and stay so"
            return Failure(reason, "give the compartments initial values, or pin the state with `dfe`")
        reason = f"there is no one to infect in the long run: even without infection, {listed} would empty"
        hint = "`Rt` follows the reproduction number along a run"
        return Failure(reason + _at_the_start(numeric, split), hint)
    return None


def _at_the_start(numeric: NumericModel, split: Split) -> str:
    """A clause with the number that a paper on such a model most likely calls R0."""
    if any(each.value is None for each in numeric.model.parameters) or not split.is_new.any():
        return ""
    start = hand_back(numeric.initial, split.origins)
    matrices = linearise(numeric, split, start)
    if isinstance(matrices, Failure):
        return ""
    generation = Generation(numeric, split, Rest(start, start, np.array([], dtype=int)), *matrices)
    if _sign_failure(generation) or _exit_failure(generation) or generation.r0 == 0:
        return ""
    return f" (in the initial population, one case causes {generation.r0:.6g})"


def _sign_failure(generation: Generation) -> Failure | None:
    names = generation.split.infection.infected
    for row, column in np.argwhere(-_ROUNDING * abs(generation.F).max() > generation.F):
        reason = f"new infections into `{names[row]}` fall below zero as `{names[column]}` rises"
        return Failure(_fails("A1", reason), "check the signs in the rates, and the parameter values", "A1")
    for row, column in np.argwhere((generation.V > 0) & ~np.eye(len(names), dtype=bool)):
        reason = f"`{names[row]}` loses members at a rate set by `{names[column]}`, even when it is empty"
        return Failure(_fails("A2", reason), "check the signs in the rates, and the parameter values", "A2")
    return None


def _exit_failure(generation: Generation) -> Failure | None:
    """V has no positive entry off its diagonal, so its eigenvalues are positive if V x = 1 has x > 0."""
    names = generation.split.infection.infected
    if _is_draining(generation.V):
        return None
    blocks = graphs.components(generation.V)
    block = next((each for each in blocks if not _is_draining(generation.V[np.ix_(each, each)])), None)
    if block is None:
        return None
    listed = ", ".join(f"`{names[each]}`" for each in block[:6])
    inside = generation.V[np.ix_(block, block)]
    if np.linalg.eigvals(inside).real.min() < -1e-9 * abs(inside).max():
        reason = f"{listed} would grow even with no new infections"
        hint = (
            "if infected births or growth outside the host should count as new infections, list them in `new`"
        )
    else:
        reason, hint = f"an infection in {listed} never ends, so V is singular", ""
    return Failure(_fails("A5", reason), hint, "A5")


def _is_draining(transfers: np.ndarray) -> bool:
    exits = np.diag(transfers)
    if not (exits > 0).all():
        return False
    try:
        visits = np.linalg.solve(transfers / exits, np.ones(len(exits)))
    except np.linalg.LinAlgError:
        return False
    return bool(((visits > 0) & (visits < 1e13)).all())
