"""SBML's events as `at` and `when` statements, in an order and form that keep their meaning."""

from dataclasses import dataclass

from seirc.model.expressions import Compare, Expr, Ref, Time, map_children
from seirc.sbml.algebra import FALSE, ONE, TRUE, ZERO, as_condition, as_number, choose, divide, multiply
from seirc.sbml.document import Element
from seirc.sbml.draft import ANY_SIGN, Declared, Draft, DraftEvent
from seirc.sbml.lapsing import still_true
from seirc.sbml.moment import Moment
from seirc.sbml.symbols import Symbols, description_of

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


@dataclass
class _Event:
    element: Element
    trigger: Expr
    assignments: dict[str, Expr]
    priority: Expr | None
    delay: Expr
    due_at_start: Expr | None = None  # the condition on which it fires at time 0, if it can

    @property
    def may_fire_at_start(self) -> bool:
        return not self.element.getTrigger().getInitialValue()

    @property
    def description(self) -> str:
        return description_of(self.element) or self.element.getId()


def read_events(symbols: Symbols) -> list[_Event]:
    """Read the formulas. The rest waits until everything that they can name has been declared."""
    events = []
    for element in symbols.model.getListOfEvents():
        trigger, priority, delay = (
            symbols.math(part) if part is not None and part.isSetMath() else None
            for part in (element.getTrigger(), element.getPriority(), element.getDelay())
        )
        assignments = {
            each.getVariable(): as_number(symbols.math(each))
            for each in element.getListOfEventAssignments()
            if each.isSetMath()
        }
        if trigger is None:
            symbols.document.report("W711", element, "it has no trigger, so it never fires")
        else:
            priority, delay = priority and as_number(priority), as_number(delay or ZERO)
            events.append(_Event(element, as_condition(trigger), assignments, priority, delay))
    return events


class EventWriter:
    def __init__(self, symbols: Symbols, events: list[_Event]) -> None:
        self.symbols = symbols
        self.draft = symbols.draft
        self.start = Moment(self.draft)
        for event in events:
            event.assignments = self._as_amounts(event.assignments)
        self.events = events
        self.written = {name for event in events for name in event.assignments}
        rates = [flow.rate for flow in self.draft.flows]
        self.read_by_rates = set().union(*map(self.draft.reads, rates)) if events else set()

    def write(self) -> None:
        for event in self.events:
            self._check_delay(event)
            if not event.assignments:
                self.draft.comments.append(
                    f"An SBML event that assigns nothing: {event.description or 'no id'}"
                )
        events = self._by_priority([event for event in self.events if event.assignments])
        captures, actions = [], []
        for at, event in enumerate(events):
            earlier = [other for other in events[:at] if self._fall_together(other, event)]
            overwritten = {name for other in earlier for name in other.assignments}
            self._check_cascade(event, earlier, events[:at])
            captures += self._check_at_start(event, events[:at])
            assignments = event.assignments
            if event.element.getUseValuesFromTriggerTime() and overwritten:
                assignments, captured = self._capture(assignments, overwritten)
                captures += self._statements(event, captured, f"values for {event.description or 'an event'}")
            may_lapse = not event.element.getTrigger().getPersistent()
            if may_lapse and overwritten & self.draft.reads(event.trigger):
                assignments = self._only_if(still_true(self.draft, event.trigger), assignments)
            actions += self._statements(event, assignments, event.description)
        self.draft.events += captures + actions

    def _is_constant(self, node: Expr) -> bool:
        return not self.draft.moves(node) and self.written.isdisjoint(self.draft.reads(node))

    def _as_amounts(self, assignments: dict[str, Expr]) -> dict[str, Expr]:
        """A new concentration refers to the size before the event, and a new size keeps the amounts."""
        symbols = self.symbols
        amounts = {
            symbols.name(identifier): symbols.tidy(multiply(symbols.divisor(identifier), value))
            for identifier, value in assignments.items()
            if identifier not in symbols.concentrations
        }
        for identifier, concentration in symbols.concentrations.items():
            size = symbols.divisor(identifier)
            is_resized = not self.draft.reads(size).isdisjoint(amounts)
            ratio = divide(size, _after(self.draft, size, amounts)) if is_resized else ONE
            if is_resized or identifier in assignments:
                amounts[concentration.name] = multiply(assignments.get(identifier, concentration), ratio)
        return amounts

    def _check_delay(self, event: _Event) -> None:
        element = event.element.getDelay()
        if not self._is_constant(event.delay) or self.start.value(event.delay) != 0:
            hint = "for a trigger on time alone, add the delay to the trigger's time"
            self.symbols.document.report(
                "E703", element, "the language cannot express a delay other than 0", hint
            )
        elif names := sorted(self.draft.reads(event.delay)):
            message = f"it is 0 at the given values, and will stay 0 if `{names[0]}` is changed"
            self.symbols.document.report("W711", element, message)

    def _by_priority(self, events: list[_Event]) -> list[_Event]:
        """The highest first. SBML leaves the order open where a priority is absent or two are equal."""
        ranked = [event for event in events if event.priority]
        if len(ranked) < 2:
            return events
        for event in ranked:
            if event.priority and (
                not self._is_constant(event.priority) or self.start.value(event.priority) is None
            ):
                message = "the language cannot express a priority that changes during a run"
                self.symbols.document.report("E703", event.element.getPriority(), message)
        ranked.sort(key=lambda event: -(self.start.value(event.priority) or 0))
        return [*ranked, *(event for event in events if not event.priority)]

    def _time_of(self, trigger: Expr) -> tuple[str, Expr] | None:
        """The operator and the time T of a trigger `time > T`, `time >= T` or `time == T`."""
        if not isinstance(trigger, Compare):
            return None
        for clock, operator, moment in (
            (trigger.left, trigger.operator, trigger.right),
            (trigger.right, _MIRRORED[trigger.operator], trigger.left),
        ):
            if self._is_time(clock) and operator in (">", ">=", "==") and self._is_constant(moment):
                return operator, moment
        return None

    def _is_time(self, node: Expr) -> bool:
        while isinstance(node, Ref) and node.kind == "let":
            node = self.draft.declared[node.name].value or ZERO
        return isinstance(node, Time)

    def _same_moment(self, first: _Event, second: _Event) -> bool:
        times = self._time_of(first.trigger), self._time_of(second.trigger)
        if times[0] and times[1]:
            values = [self.start.value(times[0][1]), self.start.value(times[1][1])]
            return None in values or values[0] == values[1]
        return first.trigger == second.trigger or all(map(self._fires_at_start, (first, second)))

    def _fall_together(self, first: _Event, second: _Event) -> bool:
        """Whether both can be due at once: by design, or as their triggers watch one thing or one event."""
        if self._time_of(first.trigger) and self._time_of(second.trigger):
            return self._same_moment(first, second)
        one, other = self.draft.reads(first.trigger), self.draft.reads(second.trigger)
        if one & other or (first.priority and second.priority) or self._same_moment(first, second):
            return True
        return any(
            one & cause.assignments.keys() and other & cause.assignments.keys() for cause in self.events
        )

    def _fires_at_start(self, event: _Event) -> bool:
        return event.may_fire_at_start and bool(self.start.value(event.trigger))

    def _check_cascade(self, event: _Event, earlier: list[_Event], higher: list[_Event]) -> None:
        """In the language, an event that another sets off waits for those already due, whatever its rank."""
        causes = [other for other in earlier if self._same_moment(other, event)] if event.priority else []
        overwritten = {name for other in causes for name in other.assignments}
        for other in higher:
            if other in causes or overwritten.isdisjoint(self.draft.reads(other.trigger)):
                continue
            if self._depends_on(event, other) or self._depends_on(other, event):
                message = (
                    "the language cannot express an event that another sets off ahead of those already due"
                )
                self.symbols.document.report("E703", other.element.getPriority(), message)

    def _depends_on(self, reader: _Event, writer: _Event) -> bool:
        formulas = [reader.trigger, *reader.assignments.values()]
        touched = set(reader.assignments).union(*map(self.draft.reads, formulas))
        return not touched.isdisjoint(writer.assignments)

    def _capture(
        self, assignments: dict[str, Expr], overwritten: set[str]
    ) -> tuple[dict[str, Expr], dict[str, Expr]]:
        """SBML works out the values of all events that are due before it runs any, so keep them first."""
        later, captured = dict(assignments), {}
        for name, value in assignments.items():
            if overwritten & self.draft.reads(value):
                keeper = self.symbols.names.fresh(f"next_{name}")
                description = f"holds a value for {name} while events that fall together run"
                later[name] = self.draft.declare(Declared(keeper, "parameter", ZERO, description, ANY_SIGN))
                captured[keeper] = value
        return later, captured

    def _only_if(self, condition: Expr, assignments: dict[str, Expr]) -> dict[str, Expr]:
        return {
            name: choose(condition, value, self.draft.declared[name].ref)
            for name, value in assignments.items()
        }

    def _statements(self, event: _Event, assignments: dict[str, Expr], description: str) -> list[DraftEvent]:
        if not assignments:
            return []
        if moment := self._fixed_time(event):
            return [DraftEvent("at", moment, assignments, description)]
        statements = []
        if event.due_at_start:
            remark = f"{description or 'the next event'}, if due at the start"
            statements.append(DraftEvent("at", ZERO, self._only_if(event.due_at_start, assignments), remark))
        if event.trigger not in (TRUE, FALSE) or not statements:
            statements.append(DraftEvent("when", event.trigger, assignments, description))
        return statements

    def _fixed_time(self, event: _Event) -> Expr | None:
        """The time for an `at`, where that means the same as the trigger."""
        operator, moment = self._time_of(event.trigger) or ("", None)
        value = self.start.value(moment)
        if value is None or value < 0 or (value == 0 and (operator == ">" or not event.may_fire_at_start)):
            return None
        if operator != ">":
            return moment
        # `time > T` leaves the row at T as it was, which no state shows if only a rate changes.
        kinds = {self.draft.declared[name].kind for name in event.assignments}
        only_rates = kinds == {"parameter"} and not self.read_by_rates.isdisjoint(event.assignments)
        is_alone = not any(other is not event and self._same_moment(other, event) for other in self.events)
        return moment if only_rates and is_alone else None

    def _check_at_start(self, event: _Event, earlier: list[_Event]) -> list[DraftEvent]:
        """Set `due_at_start`. SBML tests all triggers before any event runs, so one may need keeping."""
        reads = self.draft.reads(event.trigger)
        if not event.may_fire_at_start or (reads <= {""} and not self.start.value(event.trigger)):
            return []
        event.due_at_start = event.trigger
        if not any(other.may_fire_at_start and reads & other.assignments.keys() for other in earlier):
            return []
        flag = Declared(self.symbols.names.fresh("due_at_start"), "parameter", ZERO, "1 if an event is due")
        event.due_at_start = as_condition(self.draft.declare(flag))
        return [DraftEvent("at", ZERO, {flag.name: as_number(event.trigger)})]


def _after(draft: Draft, node: Expr, assignments: dict[str, Expr]) -> Expr:
    """`node` once the assignments have been made, in terms of the values before them."""
    if not isinstance(node, Ref):
        return map_children(node, lambda child: _after(draft, child, assignments))
    if node.kind == "let" and not draft.reads(node).isdisjoint(assignments):
        return _after(draft, draft.declared[node.name].value or ZERO, assignments)
    return assignments.get(node.name, node)
