"""Recovering flows from `equation` statements: equal and opposite terms are transfers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, count

from seirc.diagnostics import Span
from seirc.model import expressions as ex
from seirc.model.ir import Flow, Model, Party
from seirc.model.order import reach
from seirc.model.terms import Algebra, Polynomial, Term, combine, total

# One loss is tried against every subset of this many gains, and against more only singly or all together.
_MOST_BRANCHES = 8


@dataclass(frozen=True)
class Equation:
    target: ex.Ref
    variables: tuple[ex.Variable, ...]
    guard: ex.Expr | None
    right: ex.Expr
    span: Span


@dataclass(eq=False)
class _Side:
    """An equation, with the losses that no gain has claimed yet."""

    equation: Equation
    losses: list[tuple[Term, Polynomial]] = field(default_factory=list)


@dataclass(eq=False)
class _Gain:
    side: _Side
    term: Term
    normal: Polynomial
    position: int  # of the written term that it is a part of
    source: _Side | None = None


def recover_flows(model: Model, equations: Sequence[Equation]) -> list[Flow]:
    """Flows that add up to exactly these equations. `model` has the declarations."""
    state = {each.name: reach(model, each.value).compartments for each in model.lets if each.value}
    algebra = Algebra(model.lets, state)
    read = {name for each in equations for name in algebra.state(each.right) if name != each.target.name}
    taken = {
        *model.declarations,
        *(flow.name for flow in model.flows),
        *(each.name for each in model.indices),
    }
    flows: list[Flow] = []
    for group in _alike(equations):
        sides = [_Side(each) for each in group]
        gains = [gain for side in sides for gain in _read_terms(algebra, side)]
        # A running total repeats the gain of a real compartment, which has the first claim on the loss.
        real = [gain for gain in gains if gain.side.losses or gain.side.equation.target.name in read]
        for claimants in (real, gains):
            _match_equal(algebra, claimants, sides)
            for side in sides:
                _match_branches(algebra, claimants, side)
        for gain in gains:
            if gain.source is None:
                _rejoin(algebra, gain)
        flows += _flows(algebra, gains, sides, taken)
    return flows


def _alike(equations: Sequence[Equation]) -> list[list[Equation]]:
    """Equations over the same cells, with their variables given the same names."""
    groups: dict[object, list[Equation]] = {}
    first: dict[object, tuple[ex.Variable, ...]] = {}
    for each in equations:
        indices = tuple(variable.index for variable in each.variables)
        wanted = first.setdefault(indices, each.variables)
        inner = [part for part in ex.walk(each.right) if isinstance(part, ex.Sum)]
        if not {v.name for part in inner for v in part.variables} & {v.name for v in wanted}:
            each = _renamed(each, wanted)
        groups.setdefault((each.variables, each.guard), []).append(each)
    return list(groups.values())


def _renamed(equation: Equation, variables: tuple[ex.Variable, ...]) -> Equation:
    if equation.variables == variables:
        return equation
    renaming: dict[ex.Expr, ex.Expr] = dict(zip(equation.variables, variables, strict=True))

    def rename(node: ex.Expr) -> ex.Expr:
        return ex.substitute(node, lambda part: renaming.get(part) if isinstance(part, ex.Variable) else None)

    target = replace(equation.target, subscripts=tuple(map(rename, equation.target.subscripts)))
    guard = equation.guard and rename(equation.guard)
    return Equation(target, variables, guard, rename(equation.right), equation.span)


def _read_terms(algebra: Algebra, side: _Side) -> list[_Gain]:
    right, gains = side.equation.right, []
    for position, written in enumerate(right.terms if isinstance(right, ex.Add) else [right]):
        for term in algebra.split(written):
            if normal := algebra.normal(term.magnitude()):
                if term.sign > 0:
                    gains.append(_Gain(side, term, normal, position))
                else:
                    side.losses.append((term, normal))
    return gains


def _match_equal(algebra: Algebra, gains: Sequence[_Gain], sides: Sequence[_Side]) -> None:
    losers: dict[object, list[_Side]] = {}
    for side in sides:
        for _, normal in side.losses:
            losers.setdefault(frozenset(normal.items()), []).append(side)
    for gain in gains:
        holders = losers.get(frozenset(gain.normal.items()), [])
        others = [side for side in holders if side is not gain.side]
        if gain.source is None and others:
            involved = algebra.state(gain.term.magnitude())
            gain.source = min(others, key=lambda side: side.equation.target.name not in involved)
            holders.remove(gain.source)
            del gain.source.losses[[normal for _, normal in gain.source.losses].index(gain.normal)]


def _match_branches(algebra: Algebra, gains: Sequence[_Gain], side: _Side) -> None:
    """`p*k*L` and `(1 - p)*k*L` together match the loss `k*L`, as does `k*L` a part of `(k + mu)*L`."""
    lost = algebra.state_parts(combine([normal for _, normal in side.losses]))
    groups: dict[object, list[_Gain]] = {}
    for gain in gains:
        if (
            gain.source is None
            and gain.side is not side
            and (parts := algebra.state_parts(gain.normal)) <= lost
        ):
            groups.setdefault(min(parts), []).append(gain)
    for group in groups.values():
        sizes = range(len(group), 0, -1) if len(group) <= _MOST_BRANCHES else (len(group), 1)
        for chosen in (subset for size in sizes for subset in combinations(group, size)):
            if any(gain.source for gain in chosen):
                continue
            left = _left_over(algebra, side.losses, combine([gain.normal for gain in chosen]))
            if left is not None:
                side.losses = left
                for gain in chosen:
                    gain.source = side


def _left_over(
    algebra: Algebra, losses: list[tuple[Term, Polynomial]], gained: Polynomial
) -> list[tuple[Term, Polynomial]] | None:
    """The losses that remain once `gained` is paid out of them, or None if they plainly cannot pay it."""
    touched = [normal for _, normal in losses if normal.keys() & gained.keys()]
    before = combine(touched)
    rest = combine(touched, [gained])
    if not touched or any(
        value < 0 or before.get(monomial, value) != value for monomial, value in rest.items()
    ):
        return None
    kept = [loss for loss in losses if not loss[1].keys() & gained.keys()]
    return kept + [(algebra.term(monomial, value), {monomial: value}) for monomial, value in rest.items()]


def _rejoin(algebra: Algebra, gain: _Gain) -> None:
    """`beta*(N - I - V)*I` stays one inflow where no piece is a transfer: the bracket is the susceptible."""
    side, right = gain.side, gain.side.equation.right
    written = (right.terms if isinstance(right, ex.Add) else [right])[gain.position]
    first, *others = algebra.split(written)
    read = algebra.state(gain.term.magnitude())
    crowding = [algebra.state(each.magnitude()) for each in others]
    if first != gain.term or side.equation.target.name not in set().union(*crowding):
        return
    lost = [(each, algebra.normal(each.magnitude())) for each in others]
    parts = algebra.state_parts(gain.normal)
    if (
        any(each - read - {side.equation.target.name} for each in crowding)
        and all(each in side.losses and not algebra.state_parts(each[1]) & parts for each in lost)
        and all(read <= each for each in crowding)
    ):
        for each in lost:
            side.losses.remove(each)
        gain.term = Term(1, (written,))


def _flows(
    algebra: Algebra, gains: Sequence[_Gain], sides: Sequence[_Side], taken: set[str]
) -> Iterator[Flow]:
    merged: dict[tuple[_Side | None, _Side | None, int], list[Term]] = {}
    for gain in gains:
        # Inflows stay apart, since only some may be new infections. So do infected births that S lacks.
        part = gain.position
        if gain.source:
            part = gain.source.equation.target.name in algebra.state(gain.term.magnitude())
        merged.setdefault((gain.source, gain.side, part), []).append(gain.term)
    merged |= {(side, None, 0): [term for term, _ in side.losses] for side in sides if side.losses}
    for (source, target, _), terms in merged.items():
        ends = [side.equation for side in (source, target) if side]
        stem = "_to_".join(end.target.name for end in ends)
        stem = stem if source and target else f"into_{stem}" if target else f"out_of_{stem}"
        name = next(name for n in count(1) if (name := f"{stem}_{n}" if n > 1 else stem) not in taken)
        taken.add(name)
        sources, targets = ((Party(side.equation.target),) if side else () for side in (source, target))
        rate = replace(total(terms), span=ends[0].right.span)
        yield Flow(name, (), ends[0].variables, ends[0].guard, sources, targets, rate, "", ends[0].span, True)
