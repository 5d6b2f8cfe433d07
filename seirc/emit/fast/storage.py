"""Where a fast module keeps each number: in a row of lanes, or once for all members."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from math import nan, prod

from seirc.model import expressions as ex
from seirc.model.cells import bindings
from seirc.model.ir import Declaration, Flow, Model

# A larger table is kept once for all members, so that it stays in the processor's cache.
_LARGEST_TABLE_IN_LANES = 64


@dataclass(frozen=True)
class Place:
    """The first cell of a declaration: a row of `w`, or a position in `numbers` if it is `shared`."""

    first: int
    shared: bool = False


def is_literal(node: ex.Expr) -> bool:
    return isinstance(node, ex.Number) or not any(
        isinstance(part, ex.Ref | ex.Variable | ex.Time | ex.Series | ex.Sum) for part in ex.walk(node)
    )


def flow_size(flow: Flow) -> int:
    return sum(1 for _ in bindings(flow.variables, flow.guard))


class Storage:
    """Rows run: parameters, the state, lets, flows, and then what the kernels need for themselves.

    `numbers` starts with a value for each row of the parameters and the state.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.places: dict[str, Place] = {}
        self.sizes: Counter[str] = Counter()  # of the areas that grow while the model is printed
        self.series: dict[ex.Series, int] = {}
        self._rows = 0
        self._lists: dict[tuple[float, ...], int] = {}
        shared = [each for each in model.parameters if self._can_share(each)]
        self._place(each for each in model.parameters if not any(each is other for other in shared))
        self.state = self._place(model.compartments)
        self.lets = self._place(model.lets)
        self.flow = self._rows
        self.numbers = [nan] * self.lets
        for each in shared:
            self.places[each.name] = Place(len(self.numbers), shared=True)
            self.numbers += [nan] * prod(each.shape)
        self.settable = len(self.numbers)
        # The flows of one name lie together, so that their total is the sum of a run of rows.
        order = {name: at for at, name in enumerate(dict.fromkeys(flow.name for flow in model.flows))}
        self.flows: list[tuple[Flow, int]] = []
        for flow in sorted(model.flows, key=lambda flow: order[flow.name]):
            self.flows.append((flow, self.take("flows", flow_size(flow))))

    def _can_share(self, parameter: Declaration) -> bool:
        if len(parameter.shape) < 2 or prod(parameter.shape) <= _LARGEST_TABLE_IN_LANES:
            return False
        changed = (change.target.name for event in self.model.events for change in event.assignments)
        changes = (change for scenario in self.model.scenarios for change in scenario.assignments)
        values = [parameter.value, *(each.value for each in changes if each.target.name == parameter.name)]
        return parameter.name not in changed and all(map(is_literal, filter(None, values)))

    def _place(self, declarations: Iterable[Declaration]) -> int:
        first = self._rows
        for each in declarations:
            self.places[each.name] = Place(self._rows)
            self._rows += prod(each.shape)
        return first

    def take(self, area: str, count: int) -> int:
        """The position of `count` new rows within an area."""
        self.sizes[area] += count
        return self.sizes[area] - count

    def keep(self, values: tuple[float, ...]) -> int:
        """The position of these values in `numbers`."""
        if values not in self._lists:
            self._lists[values] = len(self.numbers)
            self.numbers += values
        return self._lists[values]

    def constants(self) -> dict[str, int]:
        """The counts and the first rows that the templates name."""
        sizes, states, events = self.sizes, self.lets - self.state, len(self.model.events)
        switches = sizes["comparisons"] + sizes["floors"]
        gaps = switches + sizes["centres"] + sizes["angles"]
        found = {"STATES": states, "FLOW_COUNT": sizes["flows"], "VALUES": self.lets}
        areas = {"FLOW": sizes["flows"], "SHOWN": states, "Z": states, "SLOPES": 7 * states}
        areas |= {
            "DENSE": 4 * states,
            "FADED": states,
            "LEAPS": sizes["flows"],
            "TRIAL": sizes["flows"],
            "RATE_RANGES": 2 * sizes["flows"],
        }
        areas |= {"SPARE": max(sizes["spare"], 1), "FAULT": 4, "RANDOM": 4}
        areas |= dict.fromkeys(("NEXT", "CURSOR", "PLACE", "STOP", "ZERO"), 1)
        found |= {"FIRST_FLOOR": sizes["comparisons"], "SWITCHES": switches}
        found |= {"FIRST_ANGLE": gaps - sizes["angles"], "GAPS": gaps}
        areas |= {"GAP": gaps, "GAP_BEFORE": gaps}
        areas |= dict.fromkeys(("SIDE", "HELD", "TOUCHED", "LOW", "HIGH", "HIGH_SIDE", "VERTEX"), switches)
        if self.series:
            areas["PIECES"] = 4 * len(self.series)
        if events:
            found["EVENT_COUNT"] = events
            areas |= dict.fromkeys(
                ("FIRST", "PERIOD", "LAST", "TURN", "TRIGGER", "WAS", "QUEUED"), events
            ) | {"FIRED": 1}
        found |= {"Y": self.state, "LET": self.lets}
        row = self.flow
        for name, size in areas.items():
            found[name], row = row, row + size
        return found | {"COUNTS": row}
