"""The infected compartments: those on a cycle that passes through a transmission.

Arrows lead from a flow's drivers to its targets, and from its source where it runs without drivers. So
S -> E by contact with I gives I -> E but not S -> E, and the recovered count only if they can relapse.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import linprog

from seirc.analysis import graphs
from seirc.analysis.reproduction.influences import Influence, Probe


def transfers(influences: Iterable[Influence]) -> Iterator[tuple[int, int]]:
    """The moves that individuals make, from one compartment to another."""
    for each in influences:
        sources = each.sources if each.host is None else (each.host,)
        yield from ((source, target) for source in sources for target in each.targets)


def limited_targets(influences: list[Influence]) -> set[int]:
    """Compartments whose inflow is held back by their own size, as where S is written `N - I`."""
    crowded = {
        (each.sources[0], one)
        for each in influences
        if each.sources and each.order > 1
        for one in (*each.drivers, each.sources[0])
    }
    return {
        target
        for each in influences
        for target in each.targets
        if not each.sources
        and any(target in each.brakes or each.order < 1 or (target, one) in crowded for one in each.drivers)
    }


class Search:
    """`transmissions` are the flows that a `new` statement lists, by position."""

    def __init__(self, probe: Probe, influences: list[Influence], transmissions: list[int] | None) -> None:
        self.probe = probe
        self.influences = influences
        self.transmissions = transmissions
        self.size = len(probe.state)
        self.hosts = {each.host for each in influences if each.host is not None and each.targets}
        self.populations = graphs.labels(graphs.from_arrows(transfers(influences), self.size), "weak")
        self.drained = {source for each in influences for source in each.sources}

    def infected(self) -> set[int]:
        susceptible = self._breeding_hosts()
        while True:
            infected = self._on_cycles(susceptible)
            if not (more := self._surely_susceptible(infected)):
                completed = self._with_pools(infected)
                return completed | self._dead_end_hosts(completed)
            susceptible |= more

    def leaks(self, infected: set[int]) -> list[Influence]:
        """The flows that fill the infected compartments even when these are empty."""
        running = self.probe.running_without(infected)
        pairs = zip(self.influences, running, strict=True)
        return [each for each, runs in pairs if runs and not infected.isdisjoint(each.targets)]

    def _breeding_hosts(self) -> set[int]:
        """Predators that catch a disease: they multiply by contact, as cases do, but never fall ill alone."""
        contacts = [each for each in self.influences if each.host is not None]
        catching = [each for each in contacts if each.host in each.sources and each.targets]
        breeding = {
            one for each in contacts if not each.sources for one in each.targets if one in each.drivers
        }
        breeding.difference_update(*(each.targets for each in catching))
        progress = set(transfers(each for each in self.influences if each.spontaneous))
        return {
            host
            for host in breeding.intersection(each.host for each in catching)
            if not any((host, one) in progress for each in catching for one in (*each.drivers, *each.targets))
        }

    def _arrows(self) -> Iterator[tuple[int, int]]:
        for each in self.influences:
            tails = [*each.drivers]
            if each.spontaneous or (each.host is None and not each.drivers and self.probe.is_blurred):
                tails += each.sources
            yield from ((tail, target) for tail in tails for target in each.targets)
            if each.host is None and each.spontaneous:  # a reversible flow also runs backwards
                yield from (
                    (back, source) for back in each.brakes & set(each.targets) for source in each.sources
                )

    def _on_cycles(self, susceptible: set[int]) -> set[int]:
        graph = graphs.from_arrows(
            (each for each in self._arrows() if susceptible.isdisjoint(each)), self.size
        )
        block = graphs.labels(graph)
        cycles: dict[int, list[int]] = {}  # the flows whose drivers close each block
        for flow, each in enumerate(self.influences):
            driving = {block[driver] for driver in each.drivers - susceptible}
            for closed in driving.intersection(block[target] for target in each.targets):
                cycles.setdefault(closed, []).append(flow)
        cycles = {
            closed: flows for closed, flows in cycles.items() if self._can_multiply(block == closed, flows)
        }
        listed = [closed for closed, flows in cycles.items() if set(flows) & set(self.transmissions or ())]
        chosen = listed + self._contagious(cycles, block) or self._self_limiting(cycles, block)
        core = np.isin(block, chosen)
        between = graphs.downstream(graph, core) & graphs.downstream(graph.T, core)
        return set(np.flatnonzero(between).tolist())

    def _can_multiply(self, inside: np.ndarray, flows: list[int]) -> bool:
        """An enzyme and its complex form a cycle too, but some weighted sum of them never rises."""
        closing = (self.influences[flow] for flow in flows)
        if any(not any(inside[one] for one in each.sources if one != each.host) for each in closing):
            return True
        rows = self.probe.layout.stoichiometry[np.flatnonzero(inside)]
        touching = [
            flow
            for flow in np.unique(rows.indices)
            if inside[[*self.influences[flow].sources, *self.influences[flow].drivers]].any()
        ]
        gains = rows[:, touching].T
        return not linprog(
            np.ones(gains.shape[1]), A_ub=gains, b_ub=np.zeros(len(touching)), bounds=(1, None)
        ).success

    def _contagious(self, cycles: dict[int, list[int]], block: np.ndarray) -> list[int]:
        """The cycles with a contact, less those that feed on hosts or cases, as predators and T cells do."""
        contacts = {
            closed: found
            for closed, flows in cycles.items()
            if (found := [self.influences[flow] for flow in flows if self.influences[flow].host is not None])
        }
        moving = {closed for closed, found in contacts.items() if any(each.sources for each in found)}
        falling_ill = {each.host for closed in moving for each in contacts[closed] if each.sources}

        def needs_infection(closed: int) -> bool:
            cases = set(np.flatnonzero(np.isin(block, list(moving))).tolist())
            return not self.probe.running_without(cases)[cycles[closed]].any()

        def preys(closed: int) -> bool:
            on_others = [
                block[each.host] != closed and block[each.host] in contacts for each in contacts[closed]
            ]
            if all(on_others):
                return True
            competes = {each.host for each in contacts[closed]} <= falling_ill
            return (
                bool(moving)
                and closed not in moving
                and (any(on_others) or competes or needs_infection(closed))
            )

        return [closed for closed in contacts if not preys(closed)] or list(contacts)

    def _self_limiting(self, cycles: dict[int, list[int]], block: np.ndarray) -> list[int]:
        """With no contact written out: cycles that draw on something, unlike plain births."""
        limited = limited_targets(self.influences)
        leaving = {
            block[each.sources[0]]
            for each in self.influences
            if each.sources and each.spontaneous and each.order <= 1.5
        }

        def draws_on(closed: int, each: Influence) -> bool:
            outside = [other for other in (*each.sources, *each.drivers) if block[other] != closed]
            return closed in leaving and (bool(outside) or not limited.isdisjoint(each.targets))

        drawing = [
            closed
            for closed, flows in cycles.items()
            if any(draws_on(closed, self.influences[f]) for f in flows)
        ]
        # Of a population that breeds and an infection that it sustains, only the second is infected.
        alone = [each for each in drawing if not self.leaks(set(np.flatnonzero(block == each).tolist()))]
        used = {
            block[one]
            for each in alone
            for flow in cycles[each]
            for one in self.influences[flow].drivers
            if block[one] != each
        }
        return [each for each in drawing if each not in used]

    def _surely_susceptible(self, infected: set[int]) -> set[int]:
        """Imported infection puts the susceptible on a cycle too; births or their numbers give them away."""
        entering = (each for each in self.influences if not infected.isdisjoint(each.targets))
        doubtful = sorted(infected.intersection(each.host for each in entering))
        if not doubtful:
            return set()
        initial = self.probe.numeric.initial
        supplied = {self.populations[host] for host in self.hosts - infected}
        largest: dict[int, int] = {}
        for host in sorted(doubtful, key=lambda each: -initial[each]):
            if self.populations[host] not in supplied:
                largest.setdefault(self.populations[host], host)
        fed = {target for each in self.leaks(infected) if each.host is None for target in each.targets}
        return set(largest.values()) or fed.intersection(doubtful)

    def _with_pools(self, infected: set[int]) -> set[int]:
        """Adds what only ever empties into the infected, such as a latent pool that nothing refills."""
        wider = set(infected)
        while leaks := self.leaks(wider):
            feeding = {other for each in leaks for other in (*each.sources, *each.drivers)}
            if not (more := (feeding & self.drained) - self.hosts - wider):
                return infected
            wider |= more
        return wider

    def _dead_end_hosts(self, infected: set[int]) -> set[int]:
        """Cases in a species that catches the infection from another and does not pass it on."""
        carrying = {self.populations[each] for each in infected}
        onward = [(tail, head) for tail, head in transfers(self.influences) if head not in self.hosts]
        moving_on = {tail for tail, _ in onward} - self.hosts
        cases = {
            target
            for each in self.influences
            if each.host in each.sources
            and self.populations[each.host] not in carrying
            and each.drivers <= infected
            for target in each.targets
            if target in self.drained - self.hosts
        }
        while more := {head for tail, head in onward if tail in cases and head in moving_on} - cases:
            cases |= more
        return cases if cases and not self.leaks(infected | cases) else set()
