"""How a claim's expressions are read: which state they speak of, and what a derivative stands for."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from seirc.model import expressions as ex
from seirc.model.ir import Model
from seirc.model.order import reach


class Unavailable(Exception):
    """A quantity has no formula, or no value. The message is a clause that says why."""


def quantities_in(nodes: Iterable[ex.Expr]) -> list[ex.Quantity]:
    return [part for node in nodes for part in ex.walk(node) if isinstance(part, ex.Quantity)]


def is_endemic(quantity: ex.Quantity) -> bool:
    return quantity.function == "endemic" or (quantity.function, quantity.subject) == ("charpoly", "endemic")


def spelt_out(flat: Model, sides: tuple[ex.Expr, ...]) -> tuple[tuple[ex.Expr, ...], str | None]:
    """The sides with each derivative as a sum of rates, and the point at which bare compartments were put.

    `R0 == beta*S/gamma` can only mean S at the disease-free state. Beside a derivative, or with no
    result in the claim at all, compartments stay free.
    """
    found = quantities_in(sides)
    point = None
    if found and all(each.function in ("R0", "dfe", "endemic", "charpoly") for each in found):
        point = "endemic" if any(map(is_endemic, found)) else "dfe"
    placed: list[ex.Expr] = []

    def derivative(part: ex.Expr) -> ex.Expr | None:
        if not isinstance(part, ex.Quantity) or part.function != "derivative":
            return None
        counts = _summed(flat, part.arguments[0])
        changes = (
            (sum((counts[name] * change for name, change in flow.changes.items()), Fraction()), flow.rate)
            for flow in flat.flows
        )
        return ex.add([ex.Mul((ex.Number(change), rate)) for change, rate in changes if change])

    def place(part: ex.Expr) -> ex.Expr | None:
        if point and isinstance(part, ex.Ref) and reach(flat, part).compartments:
            placed.append(part)
            return ex.Quantity(point, (part,))
        return part if isinstance(part, ex.Quantity) else None

    written = tuple(ex.substitute(ex.substitute(side, derivative), place) for side in sides)
    return written, point if placed else None


def _summed(flat: Model, total: ex.Expr) -> Counter[str]:
    """How often each compartment is counted in a total such as `N`."""

    @cache
    def of_name(name: str) -> Counter[str]:
        declared = flat.declarations[name]
        return of(declared.value) if declared.kind == "let" and declared.value else Counter([name])

    def of(node: ex.Expr) -> Counter[str]:
        if reach(flat, node).constant:
            return Counter()
        if isinstance(node, ex.Ref):
            return of_name(node.name)
        counts: Counter[str] = Counter()
        if isinstance(node, ex.Neg):
            counts.subtract(of(node.operand))
        elif isinstance(node, ex.Add):
            for term in node.terms:
                counts.update(of(term))
        else:
            raise Unavailable(
                "the derivative of a let is known only where it adds and subtracts compartments"
            )
        return counts

    return of(total)


def block_of(flat: Model, charpoly: ex.Quantity) -> tuple[int, tuple[str, ...]]:
    """Which coefficient a `charpoly` asks for, and of which compartments."""
    position, *listed = charpoly.arguments
    names = tuple(dict.fromkeys(ref.name for each in listed for ref in ex.references(each)))
    names = names or tuple(each.name for each in flat.compartments)
    if not isinstance(position, ex.Number) or position.value > len(names):
        raise Unavailable(f"the polynomial has degree {len(names)}, so it has no such coefficient")
    return int(position.value), names
