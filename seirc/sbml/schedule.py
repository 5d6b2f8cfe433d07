"""A model's events as SBML's, and the events that make a solver stop at each switch."""

from collections.abc import Iterable
from itertools import pairwise

from seirc.model.expressions import Compare, Expr, Time, number, walk
from seirc.model.ir import Event
from seirc.model.order import reach
from seirc.sbml.algebra import (
    ONE,
    ZERO,
    add,
    all_of,
    call,
    compare,
    divide,
    literal,
    literal_value,
    multiply,
    subtract,
)
from seirc.sbml.builder import Builder
from seirc.sbml.document import Element
from seirc.sbml.formulas import later_times, lookup
from seirc.sbml.guidance import printable

# `every 0.1 until 0.3` includes 0.3, although 3*0.1 is a little more in floating point.
_SLACK = literal(1e-9)


def add_events(builder: Builder) -> None:
    events = builder.flat.events
    written = {each.target.name for event in events for each in event.assignments}
    for position, event in enumerate(events):
        assignments = {each.target.name: each.value for each in event.assignments}
        trigger = event.condition or _Clock(builder, written, position + 1).trigger(event, assignments)
        if isinstance(trigger, Compare) and trigger.operator == "==" and isinstance(trigger.left, Time):
            trigger = Compare(">=", trigger.left, trigger.right)  # a solver never lands on the instant
        element = _add_event(builder, event.kind, trigger, assignments.items(), at_start=event.kind != "when")
        if event.description:
            element.setName(printable(event.description))
        if len(events) > 1:
            element.createPriority().setMath(builder.tree(number(len(events) - position)))
    _add_stops(builder)


class _Clock:
    """The trigger of an `at` or an `every`."""

    def __init__(self, builder: Builder, written: set[str], position: int) -> None:
        self.builder = builder
        self.written = written
        self.prefix = f"event_{position}"

    def trigger(self, event: Event, assignments: dict[str, Expr]) -> Expr:
        """Adds the step of its counter to the `assignments` of an `every`."""
        first, start = self._fixed(event.start or ZERO, "time"), literal(self.builder.flat.start)
        if event.period is None:
            return all_of(Compare(">=", Time(), first), compare(">=", first, start))
        period = self._fixed(event.period, "period")
        missed = call(
            "max",
            ZERO,
            call("floor", add(divide(subtract(start, first), period), ONE, subtract(ZERO, _SLACK))),
        )
        if (value := literal_value(first)) is not None and value >= self.builder.flat.start:
            missed = ZERO
        count = self.builder.helper(
            f"{self.prefix}_count", "periods since the first time", missed, constant=False
        )
        assignments[count.name] = add(count, ONE)
        due = add(first, multiply(count, period))
        if event.end is None:
            return Compare(">=", Time(), due)
        last = add(self._fixed(event.end, "end"), multiply(_SLACK, period))
        return all_of(Compare(">=", Time(), due), Compare("<=", due, last))

    def _fixed(self, node: Expr, role: str) -> Expr:
        """The times of an event are worked out once, though other events may change what they read."""
        if self.written.isdisjoint(reach(self.builder.flat, node).parameters):
            return node
        return self.builder.helper(f"{self.prefix}_{role}", "", node, constant=True)


def _add_event(
    builder: Builder, kind: str, trigger: Expr, assignments: Iterable[tuple[str, Expr]], at_start: bool
) -> Element:
    event = builder.model.createEvent()
    event.setId(builder.names.fresh(f"{kind}_{builder.model.getNumEvents()}"))
    event.setUseValuesFromTriggerTime(False)  # each reads what the one before it left
    element = event.createTrigger()
    element.setInitialValue(not at_start)
    element.setPersistent(True)
    element.setMath(builder.tree(trigger))
    for name, value in assignments:
        assignment = event.createEventAssignment()
        assignment.setVariable(builder.ids[name])
        assignment.setMath(builder.tree(value))
    return event


def _add_stops(builder: Builder) -> None:
    """An SBML solver stops for triggers only, and would step over a brief pulse in a rate."""
    flat = builder.flat
    comparisons = (part for node in builder.expressions for part in walk(node) if isinstance(part, Compare))
    triggers = {event.condition for event in flat.events}
    for comparison in dict.fromkeys(comparisons):
        reads = reach(flat, comparison)
        if reads.time and not reads.compartments and comparison not in triggers:
            _add_event(builder, "switch", comparison, (), at_start=False).setName(
                "stops the solver at a switch"
            )
    times = sorted({time for series in builder.series for time in later_times(series, flat.start)})
    if times:
        upcoming = builder.helper(
            "next_data_time", "stops the solver at each row of data", literal(times[0]), constant=False
        )
        # Halfway bounds, because a number loses its last digits in the file.
        bounds = [(before + after) / 2 for before, after in pairwise(times)]
        following = lookup(upcoming, bounds, lambda passed: literal(times[min(passed + 1, len(times) - 1)]))
        _add_event(
            builder, "data", Compare(">=", Time(), upcoming), [(upcoming.name, following)], at_start=False
        )
