"""The model on its way from SBML to text. Its expressions may use every function of the language."""

from dataclasses import dataclass, field
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import Literal

from seirc.model.expressions import Expr, Kind, Ref, Time, references, walk

Range = tuple[Fraction | None, Fraction | None]  # None is infinite

NON_NEGATIVE: Range = (Fraction(0), None)
ANY_SIGN: Range = (None, None)


@dataclass
class Declared:
    name: str
    kind: Kind
    value: Expr | None
    description: str = ""
    range: Range = NON_NEGATIVE

    @property
    def ref(self) -> Ref:
        return Ref(self.name, self.kind)


@dataclass
class DraftFlow:
    name: str
    sources: dict[str, Fraction]
    targets: dict[str, Fraction]
    rate: Expr
    description: str = ""

    def change(self, compartment: str) -> Fraction:
        return self.targets.get(compartment, Fraction(0)) - self.sources.get(compartment, 0)


@dataclass
class DraftEvent:
    kind: Literal["at", "when"]
    head: Expr  # the time or the condition
    assignments: dict[str, Expr]
    description: str = ""


@dataclass
class Draft:
    name: str = ""
    title: str = ""
    citations: list[str] = field(default_factory=list)
    end: Fraction = Fraction(100)
    time_unit: str = ""
    declared: dict[str, Declared] = field(default_factory=dict)
    flows: list[DraftFlow] = field(default_factory=list)
    equations: dict[str, Expr] = field(default_factory=dict)
    events: list[DraftEvent] = field(default_factory=list)
    infected: list[str] = field(default_factory=list)
    new_infections: list[str] = field(default_factory=list)
    dfe: dict[str, Expr] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)

    def declare(self, declared: Declared) -> Ref:
        self.declared[declared.name] = declared
        return declared.ref

    def in_order(self) -> list[Declared]:
        """Each declaration after those that its value reads. Raises `graphlib.CycleError`."""
        reads = {
            each.name: [ref.name for ref in references(each.value)] if each.value else []
            for each in self.declared.values()
        }
        return [self.declared[name] for name in TopologicalSorter(reads).static_order()]

    def reads(self, node: Expr) -> set[str]:
        """The names that `node` reads, through lets. Time counts as the name ""."""
        found: set[str] = set()
        pending = [node]
        while pending:
            for part in walk(pending.pop()):
                if isinstance(part, Time):
                    found.add("")
                elif isinstance(part, Ref) and part.name not in found:
                    found.add(part.name)
                    if part.kind == "let" and (value := self.declared[part.name].value):
                        pending.append(value)
        return found

    def moves(self, node: Expr) -> bool:
        """Whether `node` can change between events."""
        return any(not name or self.declared[name].kind == "compartment" for name in self.reads(node))
