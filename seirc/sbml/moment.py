"""The values of a draft's expressions at one moment, for the choices that depend on them."""

from collections.abc import Iterator, Mapping
from typing import Any

from seirc.model.evaluate import MissingValue, evaluate
from seirc.model.expressions import Call, Expr, map_children
from seirc.model.functions import MATHEMATICAL
from seirc.sbml.draft import Draft


class Moment(Mapping[str, Any]):
    """The start of a run, except for the time and the values that are given. None is an unknown value."""

    def __init__(self, draft: Draft, given: Mapping[str, Any] | None = None, time: float = 0) -> None:
        self.draft = draft
        self.known = dict(given or {})
        self.time = time

    def value(self, node: Expr | None) -> Any:
        try:
            return evaluate(_in_core_functions(node), self, self.time) if node else None
        except (MissingValue, ArithmeticError, ValueError):
            return None

    def __getitem__(self, name: str) -> Any:
        if name not in self.known:
            self.known[name] = self.value(self.draft.declared[name].value)
        return self.known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.draft.declared)

    def __len__(self) -> int:
        return len(self.draft.declared)


def _in_core_functions(node: Expr) -> Expr:
    node = map_children(node, _in_core_functions)
    return MATHEMATICAL[node.function](*node.arguments) if isinstance(node, Call) else node
