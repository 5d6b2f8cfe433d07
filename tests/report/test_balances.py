"""The indexed equations that are printed must be those of the flat model, cell by cell."""

import random
from itertools import product

import pytest

from seirc.model.evaluate import evaluate
from seirc.model.flatten import cells_of, flatten
from seirc.model.loading import parse
from seirc.model.printing import to_text
from seirc.report.balances import balances

DECLARED = """
index age = young, mid, old
index stage = 1..4
index late = 3..4
compartment S[age], E[age, stage], I[age], M[age, age], D
parameter C[age, age] = [[1, 2, 3], [4, 5, 6], [7, 8, 9]], k = 3
"""
STAGED = """
flow infection[a in age]: S[a] -> E[a, 1] @ S[a]*sum(b in age, C[a, b]*I[b])
flow progress[a in age, j in stage if j < 4]: E[a, j] -> E[a, j + 1] @ k*j*E[a, j]
flow onset[a in age]: E[a, 4] -> I[a] @ k*E[a, 4]
"""
FLOWS = {
    "stages": STAGED,
    "ageing": "flow ageing[a in age if a < old]: S[a] -> S[a + 1] @ k*S[a]\nflow birth: -> S[young] @ D",
    "travel": "flow travel[a in age, b in age if a != b]: S[a] -> S[b] @ C[a, b]*S[a]",
    "capture": "flow x[a in age]: S[a] -> @ S[a]\nflow y[b in age]: I[b] -> S[b] @ sum(a in age, C[a, b])",
    "pooled": "flow death[a in age, j in late]: E[a, j] -> D @ j*E[a, j]",
    "diagonal": "flow pair[a in age]: 2 S[a] -> M[a, a] @ S[a]^2",
    "transposed": "flow turn[a in age, b in age]: M[a, b] -> M[b, a] @ C[a, b]*M[a, b]",
    "reflected": "flow back[a in age, j in stage]: E[a, j] -> E[a, 5 - j] @ j*E[a, j]",
    "catalyst": "flow infect[a in age]: S[a] + I[a] -> 2 I[a] @ S[a]*I[a]",
}


@pytest.mark.parametrize("kind", FLOWS)
def test_printed_equations_are_those_of_the_model(kind):
    model = parse(DECLARED + FLOWS[kind])
    flat, cells, chance = flatten(model), cells_of(model), random.Random(1)
    values = {name: chance.random() for name in flat.declarations}
    expected = {each.name: 0 for each in flat.compartments}
    for flow in flat.flows:
        for name, change in flow.changes.items():
            expected[name] += change * evaluate(flow.rate, values)
    printed = []
    for balance in (each for compartment in model.compartments for each in balances(compartment, model)):
        names = [variable.name for variable, _ in balance.ranges]
        for chosen in product(*(members for _, members in balance.ranges)):
            members = dict(zip(names, chosen, strict=True))
            change = evaluate(cells.expression(balance.change, members), values)
            printed.append((cells.name(balance.cell, members), float(change)))
    assert len(printed) == len(expected)
    assert dict(printed) == pytest.approx(expected)


def test_stages_get_one_equation_for_the_first_the_middle_and_the_last():
    model = parse(DECLARED + STAGED)
    assert [
        (to_text(each.cell), to_text(each.change)) for each in balances(model.declarations["E"], model)
    ] == [
        ("E[a, 1]", "S[a]*sum(b in age, C[a, b]*I[b]) - k*1*E[a, 1]"),
        ("E[a, j]", "k*(j - 1)*E[a, j - 1] - k*j*E[a, j]"),
        ("E[a, 4]", "k*(4 - 1)*E[a, 3] - k*E[a, 4]"),
    ]
