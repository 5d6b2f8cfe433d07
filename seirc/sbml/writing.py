"""A draft as the text of a .seir file."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from seirc.model.expressions import Expr, Kind
from seirc.model.printing import number_text, quote, to_text
from seirc.sbml.algebra import ZERO
from seirc.sbml.draft import NON_NEGATIVE, Declared, Draft, DraftEvent, DraftFlow

_WIDTH = 100
_JOINTS = {"@": 0, ":": 0, ",": 0, "+": 1, "-": 1}
_ALIGNED_WIDTH = 60  # longer statements do not push the others' descriptions to the right


def write_model(draft: Draft) -> str:
    writer = _Writer(draft)
    blocks = [
        [f"# {' '.join(comment.split())}" for comment in draft.comments],
        [
            _described(f"model {draft.name}", draft.title),
            *(f"source {quote(citation)}" for citation in draft.citations),
            f"time 0..{number_text(draft.end)} {draft.time_unit}".rstrip(),
        ],
        writer.declarations("compartment"),
        writer.declarations("parameter"),
        writer.declarations("let"),
        [_described(writer.flow(flow), flow.description) for flow in draft.flows],
        [_wrapped(f"equation {name}' = {writer.text(rate)}") for name, rate in draft.equations.items()],
        [writer.event(event) for event in draft.events],
        [
            _wrapped(f"{keyword} {', '.join(items)}")
            for keyword, items in (
                ("infected", draft.infected),
                ("new", draft.new_infections),
                ("dfe", writer.assignments(draft.dfe)),
            )
            if items
        ],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


class _Writer:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.shadowed = frozenset([*draft.declared, *(flow.name for flow in draft.flows)]) & {"t", "pi"}

    def text(self, node: Expr) -> str:
        return to_text(node, self.shadowed)

    def declarations(self, kind: Kind) -> list[str]:
        chosen = [each for each in self.draft.declared.values() if each.kind == kind]
        return _aligned([(self._declaration(each), each.description) for each in chosen])

    def _declaration(self, each: Declared) -> str:
        statement = f"{each.kind} {each.name}"
        if each.value and not (each.kind == "compartment" and each.value == ZERO):
            statement += f" = {self.text(each.value)}"
        if each.range != NON_NEGATIVE:
            low, high = each.range
            statement += f" in {'-inf' if low is None else number_text(low)}"
            statement += f"..{'inf' if high is None else number_text(high)}"
        return statement

    def flow(self, flow: DraftFlow) -> str:
        arrow = f"{_side(flow.sources)} -> {_side(flow.targets)}".strip()
        return f"flow {flow.name}: {arrow} @ {self.text(flow.rate)}"

    def assignments(self, assignments: Mapping[str, Expr]) -> list[str]:
        return [f"{name} = {self.text(value)}" for name, value in assignments.items()]

    def event(self, event: DraftEvent) -> str:
        statement = f"{event.kind} {self.text(event.head)}: {', '.join(self.assignments(event.assignments))}"
        return _described(statement, event.description)


def _side(parties: Mapping[str, Fraction]) -> str:
    return " + ".join(
        name if count == 1 else f"{number_text(count)} {name}" for name, count in parties.items()
    )


def _described(statement: str, description: str) -> str:
    return f"{_wrapped(statement)}  {quote(description)}" if description else _wrapped(statement)


def _aligned(rows: Sequence[tuple[str, str]]) -> list[str]:
    lengths = [len(statement) for statement, description in rows if description]
    width = max((length for length in lengths if length <= _ALIGNED_WIDTH), default=0)
    return [_described(statement.ljust(width) if text else statement, text) for statement, text in rows]


def _wrapped(statement: str) -> str:
    """Break a long statement where the language reads on, at the joint that is least inside anything."""
    lines = []
    while len(statement) > _WIDTH and (joints := _joints(statement)):
        fitting = [joint for joint in joints if _WIDTH // 4 < joint[1] <= _WIDTH] or joints[-1:]
        _, at = min(fitting, key=lambda joint: (joint[0], -joint[1]))
        lines.append(statement[:at])
        statement = f"   {statement[at:]}"
    return "\n".join([*lines, statement])


def _joints(statement: str) -> list[tuple[int, int]]:
    """How tightly each joint binds, and the place of the space after it, up to the first past the width."""
    joints, depth = [], 0
    for at, character in enumerate(statement):
        depth += (character == "(") - (character == ")")
        if character in _JOINTS and statement[at + 1 : at + 2] == " " and statement[at + 2 : at + 3].strip():
            joints.append((2 * depth + _JOINTS[character], at + 1))
            if at >= _WIDTH:
                break
    return joints
