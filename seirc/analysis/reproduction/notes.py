"""Sentences that say what was inferred or assumed, and how to choose otherwise."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from seirc.analysis import graphs
from seirc.analysis.evidence import LeftOut
from seirc.analysis.formulas import to_expression
from seirc.analysis.reproduction.disease_free import Solved
from seirc.analysis.reproduction.generation import Failure, Rest
from seirc.analysis.reproduction.numbers import Reference
from seirc.analysis.system import System
from seirc.analysis.threshold_results import DiseaseFree, Infection, Note, Periodic, Reproduction
from seirc.model.evaluate import Value
from seirc.model.ir import Model, family_of
from seirc.model.order import reach
from seirc.model.printing import to_text


def _families(cells: Sequence[str]) -> str:
    names = list(dict.fromkeys(map(family_of, cells)))
    return ", ".join(names) if len(names) <= 8 else f"{', '.join(names[:3])}, ..., {names[-1]}"


def at_stand_ins(failure: Failure) -> Failure:
    """Of the reasons, only these can turn on the values that stood in for the missing ones."""
    if failure.condition in ("A3", "A4"):
        return failure
    return replace(
        failure, reason=f"{failure.reason}, for all values tried in place of those that are missing"
    )


def on_infection(infection: Infection | LeftOut) -> Iterator[Note]:
    if isinstance(infection, LeftOut):
        return
    if infection.infected_inferred:
        text = f"The infected compartments ({_families(infection.infected)}) were inferred from the flows."
        yield Note("infected", text, "To choose others, list them in an `infected` statement.")
    if infection.new_inferred and infection.new_infections:
        text = (
            f"The flows that count as new infections ({_families(infection.new_infections)}) were inferred."
        )
        change = (
            "To choose others, list them in a `new` statement; that changes R0, but not whether it exceeds 1."
        )
        yield Note("new", text, change)


def on_state(reference: Reference | LeftOut, dfe: DiseaseFree | LeftOut) -> Iterator[Note]:
    if isinstance(reference, LeftOut) or isinstance(dfe, LeftOut) or not isinstance(reference.rest, Rest):
        return
    pin = "To choose another, pin it with a `dfe` statement."
    if reference.split.sizes:
        text = (
            "The model gives no initial state, so the population is taken as 1; R0 is the same for any size."
        )
        yield Note("dfe", text, "Give the compartments initial values.")
    elif dfe.kind == "family":
        text = (
            "The disease-free states form a family. This is the one reached from the initial state, "
            "once the infected are handed back to the susceptible."
        )
        yield Note("dfe", text, pin)
    elif dfe.kind == "stable":
        text = "There may be several disease-free states. This is the one that is stable without infection."
        yield Note("dfe", text, pin)
    hosts = {host for each in reference.split.origins.values() for host in each}
    start, state = reference.rest.start, reference.rest.state
    kin = graphs.downstream(
        abs(reference.numeric.stoichiometry @ reference.numeric.stoichiometry.T),
        graphs.mask(hosts, len(start)),
    )
    immune = [
        reference.numeric.compartments[each]
        for each in reference.split.uninfected
        if kin[each] and each not in hosts and state[each] >= start[each] > 0.01 * start[list(hosts)].sum()
    ]
    if immune and dfe.kind == "family":
        text = f"That state keeps those who start in {_families(immune)}, who cannot be infected."
        yield Note("dfe", text, "For a wholly susceptible population, pin it with a `dfe` statement.")
    if dfe.growing:
        yield Note(
            "dfe", f"No rate depends on {_families(dfe.growing)}, which only counts and never comes to rest."
        )


def on_formulas(system: System, solved: Solved | None) -> Iterator[Note]:
    conditions = [f"{name} = {to_text(value)}" for name, value in system.assumed.items()]
    conditions += map(to_text, system.branches)
    if solved:
        conditions += [to_text(to_expression(each, system.model)) for each in solved.provisos]
    if conditions:
        listed = " and ".join(f"`{each}`" for each in dict.fromkeys(conditions))
        yield Note(
            "values",
            f"The formulas hold where {listed}.",
            "Other values, given with `--set`, may lead to other formulas.",
        )


def on_r0(r0: Reproduction, is_large: bool) -> Iterator[Note]:
    if r0.structure == "cycle":
        text = (
            "R0 counts each step of the cycle, such as host to vector, as a generation. Many papers count "
            "the whole cycle as one, and give the product of the steps: the square of R0, for a host and a "
            "vector. Both exceed 1 together."
        )
        yield Note(
            "r0", text, "For that convention, list in a `new` statement only the flows that infect the host."
        )
    if r0.formula is None:
        cause = "The model is too large for algebra" if is_large else "There is no readable closed form"
        yield Note("r0", f"{cause}, so R0 is computed as the spectral radius of the next-generation matrix.")
    if r0.value == 0:
        yield Note(
            "r0",
            "R0 is 0: at these values a rare infection causes no new cases. A larger one may still spread.",
        )


def on_time(model: Model, time: Value, periodic: Periodic | LeftOut | None) -> Iterator[Note]:
    if periodic is not None:
        if isinstance(periodic, LeftOut):
            threshold = f"That of Wang and Zhao was not computed: {periodic.reason}."
        else:
            threshold = f"That of Wang and Zhao, with period {periodic.period:.6g}, is {periodic.value:.6g}."
        text = "The model is forced periodically, so R0 at a frozen time is not the threshold."
        yield Note("time", f"{text} {threshold}")
    if model.events or any(reach(model, flow.rate).time for flow in model.flows):
        text = (
            f"The model changes in time. These results hold the rates as they are at t = {float(time):.6g}."
        )
        yield Note("time", text, "Choose another time with `--at`, or follow `Rt` along a run.")
