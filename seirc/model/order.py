"""What each definition reads, and an order in which they can be worked out."""

from collections.abc import Iterator
from dataclasses import dataclass

from seirc import limits
from seirc.diagnostics import error
from seirc.model.expressions import Expr, Ref, Series, Time, references, walk
from seirc.model.ir import Declaration, Model, once_per_model


@dataclass(frozen=True)
class Reach:
    """What an expression depends on, seen through its lets."""

    compartments: frozenset[str] = frozenset()
    parameters: frozenset[str] = frozenset()
    time: bool = False

    @property
    def constant(self) -> bool:
        return not self.compartments and not self.time


@once_per_model
def definition_order(model: Model) -> tuple[Declaration, ...]:
    """Parameters, lets and initial values, each after what it reads, and otherwise as declared."""
    ordered: list[Declaration] = []
    depths: dict[str, int] = {}
    for root in (*model.parameters, *model.lets, *model.compartments):
        path = {} if root.name in depths else {root.name: _needs(model, root)}
        while path:
            current = model.declarations[next(reversed(path))]
            needed = next((name for name in path[current.name] if name not in depths), None)
            if needed is None:
                path.popitem()
                ordered.append(current)
                depths[current.name] = 1 + max((depths[name] for name in _needs(model, current)), default=0)
                if depths[current.name] > limits.NESTING:
                    message = f"`{current.name}` ends a chain of more than {limits.NESTING} definitions"
                    raise error("E110", message, current.span)
            elif needed in path:
                circle = [*list(path)[list(path).index(needed) :], needed]
                message = f"these definitions go in a circle: {' -> '.join(circle[:20])}"
                hint = "give one of them a value that does not use the others"
                raise error("E207", message, model.declarations[needed].span, hint)
            else:
                path[needed] = _needs(model, model.declarations[needed])
    return tuple(ordered)


def _needs(model: Model, declaration: Declaration) -> Iterator[str]:
    """A let reads the state of the moment, not the compartments' initial values."""
    refs = references(declaration.value) if declaration.value else ()
    wanted = (ref.name for ref in refs if ref.kind != "compartment" or declaration.kind == "compartment")
    return (name for name in wanted if name in model.declarations)  # one in error may be absent


def reach(model: Model, node: Expr) -> Reach:
    return _reach(node, _reach_of_lets(model))


@once_per_model
def _reach_of_lets(model: Model) -> dict[str, Reach]:
    known: dict[str, Reach] = {}
    for declaration in definition_order(model):
        if declaration.kind == "let" and declaration.value:
            known[declaration.name] = _reach(declaration.value, known)
    return known


def _reach(node: Expr, lets: dict[str, Reach]) -> Reach:
    compartments: set[str] = set()
    parameters: set[str] = set()
    time = False
    for part in walk(node):
        if isinstance(part, Time | Series):
            time = True
        elif isinstance(part, Ref) and part.kind == "let":
            inner = lets[part.name]
            compartments |= inner.compartments
            parameters |= inner.parameters
            time = time or inner.time
        elif isinstance(part, Ref):
            (compartments if part.kind == "compartment" else parameters).add(part.name)
    return Reach(frozenset(compartments), frozenset(parameters), time)
