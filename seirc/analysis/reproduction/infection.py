"""Who is infected, which flows are new infections, and where the infected came from."""

from dataclasses import replace

import numpy as np

from seirc.analysis import graphs
from seirc.analysis.evidence import LeftOut
from seirc.analysis.numeric import NumericModel
from seirc.analysis.numeric.samples import completions, generic
from seirc.analysis.reproduction.infected import Search, limited_targets
from seirc.analysis.reproduction.influences import Influence, Probe
from seirc.analysis.threshold_results import Infection

_NONE = LeftOut(
    "no compartment is infected: no flow is a contact that leads on to further contacts",
    "if there is an infection, name its compartments with `infected A, B`",
)


@np.errstate(all="ignore")
def find_infection(numeric: NumericModel) -> Infection | LeftOut:
    """From the flows alone, so that it holds at all times and for any values, unless the model says."""
    model = numeric.model
    if not model.flows:
        return _NONE
    probe = Probe(generic(numeric), is_blurred=True)
    listed = None
    if model.new_infections:
        named = set(model.new_infections.cells)
        listed = [flow for flow, name in enumerate(numeric.flows) if name in named]
    if model.infected:
        infected = {numeric.layout.position[name] for name in model.infected.cells}
    else:
        infected = _infer(numeric, probe, listed)
    if not infected:
        return _NONE
    new = _new_infections(probe, infected) if listed is None else listed
    names = numeric.compartments
    return Infection(
        infected=tuple(names[each] for each in sorted(infected)),
        new_infections=tuple(numeric.flows[flow] for flow in new),
        origins={
            names[each]: tuple(names[host] for host in hosts) for each, hosts in _origins(probe, infected)
        },
        infected_inferred=not model.infected,
        new_inferred=listed is None,
    )


def _infer(numeric: NumericModel, probe: Probe, listed: list[int] | None) -> set[int]:
    search = Search(probe, probe.influences, listed)
    infected = search.infected()
    if infected and not search.leaks(infected):
        return infected
    # Importation blurs the picture. It may be switched off, by the time or by a parameter that is zero.
    actual = Probe(next(completions(numeric)), is_blurred=False)
    merged = [
        now if always.host is None else replace(always, spontaneous=now.spontaneous)
        for always, now in zip(probe.influences, actual.influences, strict=True)
    ]
    search = Search(actual, merged, listed)
    narrower = search.infected()
    return narrower if narrower and not search.leaks(narrower) else infected


def _hosts(each: Influence, infected: set[int]) -> list[int]:
    """The uninfected compartments that a flow takes from."""
    return [
        one for one in dict.fromkeys((each.host, *each.sources)) if one is not None and one not in infected
    ]


def _new_infections(probe: Probe, infected: set[int]) -> list[int]:
    entering = {
        flow: each for flow, each in enumerate(probe.influences) if not infected.isdisjoint(each.targets)
    }
    running = probe.running_without(infected)
    from_hosts = [flow for flow, each in entering.items() if _hosts(each, infected)]
    inflows = [flow for flow, each in entering.items() if not each.sources and not running[flow]]
    if contacts := [flow for flow in from_hosts if entering[flow].drivers]:
        if any(entering[flow].host is not None for flow in contacts):
            from_hosts = [flow for flow in from_hosts if not _is_paired_by_chance(probe, flow, infected)]
        return sorted(from_hosts + _from_unwritten_hosts(probe, infected, inflows))
    # Shedding is told from infection by having no pool of the susceptible to draw on.
    drawing = limited_targets(probe.influences)
    drawing |= {
        one for flow in inflows if entering[flow].drivers - infected for one in entering[flow].targets
    }
    chosen = [flow for flow in inflows if not drawing.isdisjoint(entering[flow].targets)] or inflows
    return sorted(from_hosts + chosen)


def _is_paired_by_chance(probe: Probe, flow: int, infected: set[int]) -> bool:
    """Equal terms of two equations, such as infected births that S lacks, need not be an infection of S."""
    each = probe.influences[flow]
    return (
        probe.numeric.model.flows[flow].recovered
        and each.host is None
        and bool(each.drivers)
        and each.drivers <= infected
        and not each.spontaneous
        and bool(probe.running_without(set(each.sources))[flow])
    )


def _from_unwritten_hosts(probe: Probe, infected: set[int], inflows: list[int]) -> list[int]:
    """Where S is written as what is left, `N - I - V`, vaccination and infection both come from nowhere."""
    pools = [each.brakes for each in probe.influences if not each.sources and not each.drivers]
    return [
        flow
        for flow in inflows
        if (brakes := probe.influences[flow].brakes - infected)
        and any(brakes <= pool and not pool.isdisjoint(probe.influences[flow].targets) for pool in pools)
    ]


def _origins(probe: Probe, infected: set[int]) -> list[tuple[int, list[int]]]:
    size = len(probe.state)
    progress = []
    entries: dict[int, list[int]] = {}
    for each, changes in zip(probe.influences, probe.layout.changes, strict=True):
        targets = [target for target in each.targets if target in infected]
        if hosts := _hosts(each, infected):
            for host in hosts:
                entries.setdefault(host, []).extend(targets)
        elif len(each.sources) == 1:  # a cell that bursts into many particles is not followed
            progress += [
                (each.sources[0], one) for one in targets if changes[one] <= -changes[each.sources[0]]
            ]
    graph = graphs.from_arrows(progress, size)
    hosts = sorted(entries)
    entered = np.zeros((size, len(hosts)), dtype=bool)
    for column, host in enumerate(hosts):
        entered[entries[host], column] = True
    reached = graphs.downstream(graph, entered)
    return [(each, [hosts[column] for column in np.flatnonzero(reached[each])]) for each in sorted(infected)]
