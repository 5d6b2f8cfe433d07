"""What drives each flow, found by evaluating the rates with some compartments all but empty.

Evaluation sees through any way of writing a rate: `1 - exp(-b*I)` vanishes with I, and so does `N - S - R`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seirc.analysis.numeric import NumericModel
from seirc.analysis.numeric.operations import BLURRED, OPERATIONS

_SMALL = 1e-3  # below where rates saturate or turn down
_TRACE = 1e-60  # in place of zero, which would leave I/N undefined
_NOISE = 1e-12
_VANISHED = 1e-9


@dataclass(frozen=True)
class Influence:
    """Compartments are given by position. A flow with a `host` is a contact between it and the drivers."""

    sources: tuple[int, ...]
    targets: tuple[int, ...]
    host: int | None
    drivers: frozenset[int]  # beside the sources, those whose members make the flow run
    brakes: frozenset[int]  # those whose members slow it
    spontaneous: bool  # it runs without any driver
    order: float  # 1 where the rate is in proportion to those who make it run, 2 for their square


class Probe:
    """The rates and their slopes at a state with a little in every compartment."""

    def __init__(self, numeric: NumericModel, is_blurred: bool) -> None:
        self.numeric = numeric
        self.layout = numeric.layout
        self.is_blurred = is_blurred
        self.operations = BLURRED if is_blurred else OPERATIONS
        self.state = _SMALL * np.random.default_rng(0).uniform(1, 2, len(numeric.compartments))
        self.rates, self.slopes = self.without(set())

    def without(self, emptied: set[int]) -> tuple[np.ndarray, np.ndarray]:
        state = self.state.copy()
        state[list(emptied)] *= _TRACE
        inputs = self.numeric.inputs(state)
        if self.is_blurred:  # at no time in particular, since sin(t) or a series may start at 0
            inputs[self.layout.tape.time] += 0.318
            for series, row in self.layout.tape.series:
                inputs[row] = 0.37 * max(series.values, key=abs)
        values = self.layout.tape.run(inputs, self.operations)
        slopes = self.layout.tangents.entries(values, self.operations)
        return np.nan_to_num(values[self.layout.rates]), np.nan_to_num(slopes)

    def running_without(self, emptied: set[int]) -> np.ndarray:
        """The mask of the flows that do not vanish with these compartments."""
        return (abs(self.without(emptied)[0]) > _VANISHED * abs(self.rates)) & (self.rates != 0)

    def sustains_itself(self, compartment: int) -> bool:
        rates = self.without(set(range(len(self.state))) - {compartment})[0]
        change, turnover = self.layout.stoichiometry @ rates, self.layout.turnover @ abs(rates)
        return bool(change[compartment] >= -_VANISHED * turnover[compartment] - _TRACE**0.5)

    def _row(self, flow: int, slopes: np.ndarray) -> dict[int, float]:
        entries = slice(*self.layout.tangents.row_starts[flow : flow + 2])
        return dict(
            zip(self.layout.tangents.columns[entries].tolist(), slopes[entries].tolist(), strict=True)
        )

    def _each_without(
        self, requests: Mapping[tuple[int, int], tuple[set[int], set[int]]]
    ) -> Iterator[tuple[tuple[int, int], float, dict[int, float]]]:
        """For each (flow, tag): its rate and slopes with one set emptied and another kept.

        Requests that do not clash share an evaluation, so that a model of many groups needs only a few.
        """
        batches: list[tuple[set[int], set[int], list[tuple[int, int]]]] = []
        for key, (emptied, kept) in requests.items():
            fitting = (each for each in batches if each[0].isdisjoint(kept) and each[1].isdisjoint(emptied))
            if (batch := next(fitting, None)) is None:
                batches.append(batch := (set(), set(), []))
            batch[0].update(emptied)
            batch[1].update(kept)
            batch[2].append(key)
        for emptied, _, keys in batches:
            rates, slopes = self.without(emptied)
            yield from ((key, rates[key[0]], self._row(key[0], slopes)) for key in keys)

    @cached_property
    def influences(self) -> list[Influence]:
        flows = range(len(self.rates))
        rows = [self._row(flow, self.slopes) for flow in flows]
        sources = [
            tuple(each for each, change in changes.items() if change < 0) for changes in self.layout.changes
        ]
        rising, falling = zip(
            *(self._directions(flow, rows[flow], sources[flow]) for flow in flows), strict=True
        )
        hosts = self._hosts(rows, sources, rising)
        held = [{hosts[flow]} if flow in hosts else set(sources[flow]) for flow in flows]
        drivers = [rising[flow] - held[flow] for flow in flows]
        spontaneous = (self.rates != 0).tolist()
        pending = [flow for flow in flows if drivers[flow]]
        while pending:
            requests = {(flow, 0): (drivers[flow], rows[flow].keys() - drivers[flow]) for flow in pending}
            pending = []
            for (flow, _), rate, row in self._each_without(requests):
                spontaneous[flow] = bool(abs(rate) > _VANISHED * abs(self.rates[flow]))
                # A weak driver may dilute the strong ones more than it adds, and shows only without them.
                hidden = self._directions(flow, row, sources[flow])[0] - drivers[flow] - held[flow]
                if spontaneous[flow] and flow in hosts and hidden:
                    drivers[flow] = drivers[flow] | hidden
                    pending.append(flow)
                else:
                    drivers[flow] = {
                        each for each in drivers[flow] if self._drives(each, rows[flow], row, rate)
                    }
        return [
            Influence(
                sources[flow],
                tuple(each for each, change in self.layout.changes[flow].items() if change > 0),
                hosts.get(flow),
                frozenset(drivers[flow]),
                frozenset(falling[flow]),
                spontaneous[flow],
                self._order(flow, rows[flow], {*sources[flow], *drivers[flow]}),
            )
            for flow in flows
        ]

    def _order(self, flow: int, row: dict[int, float], makers: set[int]) -> float:
        change = sum(row.get(each, 0) * self.state[each] for each in sorted(makers))
        return round(float(change / self.rates[flow]), 11) if self.rates[flow] else 1

    def _drives(self, candidate: int, before: dict[int, float], after: dict[int, float], rate: float) -> bool:
        """R raises `b*S*I*(1 - V/N)` only while I is there; I raises it, and `b*S*I^2`, on its own."""
        keeps_its_slope = abs(after[candidate]) > _VANISHED * abs(before[candidate])
        return (
            keeps_its_slope or abs(after[candidate]) * self.state[candidate] * _TRACE > _NOISE * abs(rate) > 0
        )

    def _directions(
        self, flow: int, row: dict[int, float], sources: tuple[int, ...]
    ) -> tuple[set[int], set[int]]:
        """Stand-in values may make a whole rate negative, which is not the same as running backwards."""
        sign = -1 if self.rates[flow] < 0 and not any(row.get(each, 0) > 0 for each in sources) else 1
        floor = _NOISE * abs(self.rates[flow]) / _SMALL
        return (
            {each for each, slope in row.items() if sign * slope > floor},
            {each for each, slope in row.items() if sign * slope < -floor},
        )

    def _hosts(
        self, rows: list[dict[int, float]], sources: list[tuple[int, ...]], rising: tuple[set[int], ...]
    ) -> dict[int, int]:
        """For each flow that is a contact, the compartment that it uses up."""
        candidates: dict[int, list[int]] = {}
        used_up_by: dict[int, set[int]] = {}
        requests = {
            (flow, source): ({source}, rising[flow] - {source})
            for flow, each in enumerate(sources)
            for source in each
            if source in rows[flow] and rising[flow] - {source}
        }
        for (flow, source), _, row in self._each_without(requests):
            others = rising[flow] - {source}
            if partners := {
                each for each in others if abs(row[each]) < (1 - _VANISHED) * abs(rows[flow][each])
            }:
                candidates.setdefault(flow, []).append(source)
                used_up_by.setdefault(source, set()).update(partners)
        # An infection may be written as an inflow, with the loss of the host as a flow of its own.
        requests = {
            (flow, host): ({host}, rising[flow] - {host})
            for flow, each in enumerate(sources)
            for host in sorted(rising[flow] & used_up_by.keys())
            if self.layout.changes[flow].get(host, 0) == 0
            and (not each or flow in candidates)
            and not used_up_by[host].isdisjoint(each or rising[flow])
        }
        for (flow, host), rate, _ in self._each_without(requests):
            if abs(rate) <= _VANISHED * abs(self.rates[flow]):
                candidates.setdefault(flow, []).append(host)
        return {flow: self._likeliest_host(found, sources[flow]) for flow, found in candidates.items()}

    def _likeliest_host(self, candidates: list[int], sources: tuple[int, ...]) -> int:
        """Where a contact uses up both parties, as with a cell and a virus, the host outlasts the other."""
        if len(candidates) == 1:
            return candidates[0]
        initial = self.numeric.initial
        return max(candidates, key=lambda each: (self.sustains_itself(each), each in sources, initial[each]))
