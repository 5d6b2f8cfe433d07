"""The differential equations as a paper prints them: once for each compartment, with indices and sums."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, product
from math import prod

from seirc.model import expressions as ex
from seirc.model.evaluate import evaluate
from seirc.model.ir import Declaration, Flow, Model, once_per_model

_MOST_CASES = 8
Members = tuple[int, ...]


@dataclass(frozen=True)
class Balance:
    """The rate of change of `cell`, for the members that `ranges` gives each variable in it."""

    cell: ex.Ref
    ranges: tuple[tuple[ex.Variable, Members], ...]
    change: ex.Expr


@dataclass(frozen=True)
class _Term:
    count: Fraction
    rate: ex.Expr
    conditions: tuple[ex.Expr, ...]  # on the compartment's own variables


@once_per_model
def named_variables(model: Model) -> list[ex.Variable]:
    values = [*(flow.rate for flow in model.flows), *(each.value for each in model.lets if each.value)]
    sums = [part for value in values for part in ex.walk(value) if isinstance(part, ex.Sum)]
    bound = (*(flow.variables for flow in model.flows), *(each.variables for each in sums))
    return list(dict.fromkeys(variable for variables in bound for variable in variables))


def variables_of(declaration: Declaration, model: Model) -> tuple[ex.Variable, ...]:
    """A variable for each index, named as the user's flows name it where they do."""
    chosen: list[ex.Variable] = []
    for variable in declaration.variables:
        if not is_anonymous(variable):
            chosen.append(variable)
            continue
        names = [each.name for each in named_variables(model) if each.index == variable.index]
        taken = {*model.declarations, *(each.name for each in (*chosen, *declaration.variables))}
        chosen.append(ex.Variable(_fresh(names, taken), variable.index))
    return tuple(chosen)


def is_anonymous(variable: ex.Variable) -> bool:
    """The checker's own name for the variable of `S[age]`, which the user did not name."""
    return variable.name[0] == "_" and variable.name[1:].isdigit()


def _fresh(wanted: list[str], taken: set[str]) -> str:
    spare = (f"{letter}{k or ''}" for k in count() for letter in "ijlmn")
    return next(name for names in (wanted, spare) for name in names if name not in taken)


def _shift(node: ex.Expr) -> tuple[ex.Variable | None, int] | None:
    """A subscript as a variable, or none, plus a whole number; None if it is anything else."""
    match node:
        case ex.Variable():
            return node, 0
        case ex.Label(member=member):
            return None, member
        case ex.Number(value) if value.denominator == 1:
            return None, int(value)
        case ex.Neg(ex.Number(value)):
            return _shift(ex.Number(-value))
        case ex.Add(terms):
            parts = [part for part in map(_shift, terms) if part]
            variables = [variable for variable, _ in parts if variable]
            if len(parts) == len(terms) and len(variables) < 2:
                return next(iter(variables), None), sum(offset for _, offset in parts)
    return None


def _shifted(variable: ex.Variable, offset: int) -> ex.Expr:
    step = ex.number(abs(offset))
    return ex.Add((variable, step if offset > 0 else ex.Neg(step))) if offset else variable


def _substituted(node: ex.Expr, values: dict[str, ex.Expr], model: Model) -> ex.Expr:
    """Variables replaced, also where a sum binds them, and subscripts worked out as far as they can be."""
    if isinstance(node, ex.Variable):
        return values.get(node.name, node)
    node = ex.map_children(node, lambda child: _substituted(child, values, model))
    if isinstance(node, ex.Sum):
        renamed = (values.get(variable.name, variable) for variable in node.variables)
        return replace(node, variables=tuple(each for each in renamed if isinstance(each, ex.Variable)))
    if isinstance(node, ex.Ref) and node.subscripts:
        indexed = zip(node.subscripts, model.declarations[node.name].indices, strict=True)
        return replace(node, subscripts=tuple(_folded(subscript, index) for subscript, index in indexed))
    return node


def _folded(subscript: ex.Expr, index: ex.Index) -> ex.Expr:
    match _shift(subscript):
        case (ex.Variable() as variable, offset):
            return _shifted(variable, offset)
        case (None, member) if member in index.members:
            return ex.member_of(index, member)
    return subscript


def _all(conditions: list[ex.Expr] | tuple[ex.Expr, ...]) -> ex.Expr | None:
    return ex.Logic("and", tuple(conditions)) if len(conditions) > 1 else next(iter(conditions), None)


def _term(flow: Flow, cell: ex.Ref, change: Fraction, own: tuple[ex.Variable, ...], model: Model) -> _Term:
    """What a flow adds to the compartment, in the compartment's own variables."""
    values: dict[str, ex.Expr] = {}
    conditions: list[ex.Expr] = []
    unsolved = []
    for subscript, mine in zip(cell.subscripts, own, strict=True):
        variable, offset = _shift(subscript) or (None, 0)
        if variable is None or variable.name in values:
            unsolved.append((mine, subscript))
            continue
        values[variable.name] = _shifted(mine, -offset)
        first, last = variable.index.members[0] + offset, variable.index.members[-1] + offset
        conditions += [ex.Compare(">=", mine, ex.number(first))] * (first > mine.index.members[0])
        conditions += [ex.Compare("<=", mine, ex.number(last))] * (last < mine.index.members[-1])
    free = [variable for variable in flow.variables if variable.name not in values]
    inner = [v for part in ex.walk(flow.rate) if isinstance(part, ex.Sum) for v in part.variables]
    taken = {*model.declarations, *(variable.name for variable in (*own, *free, *inner))}
    for variable in (*free, *inner):
        if variable.name not in values and any(variable.name == mine.name for mine in own):
            taken.add(name := _fresh([], taken))
            values[variable.name] = ex.Variable(name, variable.index)
    tests = [ex.Compare("==", mine, _substituted(subscript, values, model)) for mine, subscript in unsolved]
    guards: list[ex.Expr] = []
    for test in (*tests, *([_substituted(flow.guard, values, model)] if flow.guard else [])):
        summed = any(isinstance(part, ex.Variable) and part not in own for part in ex.walk(test))
        (guards if summed and free else conditions).append(test)
    rate = _substituted(ex.Sum(tuple(free), None, flow.rate) if free else flow.rate, values, model)
    return _Term(
        change,
        replace(rate, guard=_all(guards)) if free and isinstance(rate, ex.Sum) else rate,
        tuple(conditions),
    )


def _total(terms: list[_Term]) -> ex.Expr:
    written: list[ex.Expr] = []
    for term in sorted(terms, key=lambda term: term.count < 0):
        factors = term.rate.factors if isinstance(term.rate, ex.Mul) else (term.rate,)
        rate = term.rate if abs(term.count) == 1 else ex.Mul((ex.Number(abs(term.count)), *factors))
        if term.count < 0:
            written.append(ex.Neg(rate))
        else:
            written += rate.terms if isinstance(rate, ex.Add) else [rate]
    return collected(ex.add(written))


def collected(total: ex.Expr) -> ex.Expr:
    """`-a*I - b*I` as `-(a + b)*I`: like-signed terms that are parameters times one compartment."""
    if not isinstance(total, ex.Add):
        return total
    groups: dict[object, list[tuple[ex.Expr, ex.Expr]]] = {}
    for position, term in enumerate(total.terms):
        body = term.operand if isinstance(term, ex.Neg) else term
        *rate, last = body.factors if isinstance(body, ex.Mul) else (body,)
        kinds = {ref.kind for factor in rate for ref in ex.references(factor)}
        linear = kinds == {"parameter"} and getattr(last, "kind", "") == "compartment"
        groups.setdefault((last, body is term) if linear else position, []).append((term, ex.multiply(rate)))
    terms = []
    for key, group in groups.items():
        if len(group) == 1 or not isinstance(key, tuple):
            terms.append(group[0][0])
            continue
        rates = [part for _, rate in group for part in (rate.terms if isinstance(rate, ex.Add) else [rate])]
        whole = ex.Mul((ex.add(rates), key[0]))
        terms.append(whole if key[1] else ex.Neg(whole))
    return ex.add(terms)


def _holds(term: _Term, own: tuple[ex.Variable, ...], members: Members) -> bool:
    values = {variable.name: Fraction(member) for variable, member in zip(own, members, strict=True)}
    return all(evaluate(condition, values) for condition in term.conditions)


def balances(compartment: Declaration, model: Model) -> list[Balance]:
    """One equation for each set of cells that the same flows reach, such as first and later stages."""
    own = variables_of(compartment, model)
    terms = [
        _term(flow, cell, change, own, model)
        for flow in model.flows
        for cell, change in net_changes(flow).items()
        if cell.name == compartment.name
    ]
    cases: defaultdict[tuple[bool, ...], list[Members]] = defaultdict(list)
    for members in product(*(variable.index.members for variable in own)):
        cases[tuple(_holds(term, own, members) for term in terms)].append(members)
    spans = {
        case: [tuple(sorted(set(each))) for each in zip(*cells, strict=True)] for case, cells in cases.items()
    }
    whole = ex.Ref(compartment.name, "compartment", own)
    if len(cases) > _MOST_CASES or any(prod(map(len, spans[case])) != len(cases[case]) for case in cases):
        guarded = [
            replace(term, rate=ex.If(test, term.rate, ex.number(0)))
            if (test := _all(term.conditions))
            else term
            for term in terms
        ]
        return [Balance(whole, tuple((each, tuple(each.index.members)) for each in own), _total(guarded))]
    found = []
    for case, span in spans.items():
        ranges = dict(zip(own, span, strict=True))
        fixed = {
            v.name: ex.member_of(v.index, members[0]) for v, members in ranges.items() if len(members) == 1
        }
        change = _total([term for term, active in zip(terms, case, strict=True) if active])
        cell = replace(whole, subscripts=tuple(fixed.get(variable.name, variable) for variable in own))
        open_ranges = tuple(item for item in ranges.items() if item[0].name not in fixed)
        found.append(Balance(cell, open_ranges, _substituted(change, fixed, model)))
    return found


def net_changes(flow: Flow) -> dict[ex.Ref, Fraction]:
    """As written, with indices: `S + I -> 2 I` takes one from S and adds one to I."""
    net: defaultdict[ex.Ref, Fraction] = defaultdict(Fraction)
    for sign, parties in ((-1, flow.sources), (1, flow.targets)):
        for party in parties:
            net[party.compartment] += sign * party.count
    return {cell: change for cell, change in net.items() if change}
