"""Random models: the generated code against the IR's own evaluator, and arrays against written-out cells."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from seirc.model.evaluate import evaluate
from seirc.model.flatten import flatten
from seirc.model.loading import parse
from seirc.model.order import definition_order
from seirc.model.values import starting_values
from seirc.study.running import load_simulator

FORMS = [
    *(
        "({} + {})",
        "({} - {})",
        "({} - ({} + {}))",
        "{}*{}",
        "{}/(2 + {}^2)",
        "-{}",
        "(-{})^2",
        "(2^-tanh({}))",
    ),
    *(
        "(1 + {}^2)^-0.5",
        "exp(-{}^2)",
        "log(1 + abs({}))",
        "sqrt(1 + {}^2)",
        "sin({})",
        "atan({})",
        "floor({} + 0.123)",
    ),
    *(
        "min({}, {})",
        "max({}, {}, {})",
        "if({} > {}, {}, 1)",
        "if(not {} <= 0.7 or {} < 0.3 and {} != 2, {}, 3)",
    ),
]
SCALARS = ["A", "B", "k", "t", "2", "0.3", "pi"]
CELLS = [
    *(
        "X[a]",
        "Y[a, s]",
        "Y[a, 4]",
        "Y[young, s]",
        "A",
        "k",
        "t",
        "s",
        "w[s]",
        "C[a, old]",
        "C[a, a]",
        "Z[s, a]",
    ),
    *("if(s > 2, Y[a, s - 1], 0)", "if(s < 4 and a != old, w[s + 1], k)", "w[6 - s]", "sum(b in age, k)"),
    *(
        "sum(b in age, C[a, b]*X[b]/(1 + X[b]))",
        "sum(b in age, k*X[a]*C[b, a]*Y[b, s])",
        "sum(b in age, X[b]/C[b, a])",
    ),
    *(
        "sum(b in age if b < a, X[b])",
        "sum(r in stage if r > 2, w[r]*Y[a, r])",
        "sum(b in age, r in stage, Y[b, r])",
    ),
    *(
        "sum(r in stage if r <= s, w[s - r + 2])",
        "sum(b in age if b != adult, C[a, b]*sum(c in age, C[b, c]*X[c]))",
    ),
]


def formulas(leaves):
    def grown(parts):
        arguments = st.lists(parts, min_size=4, max_size=4)
        return st.builds(lambda form, each: f"({form.format(*each)})", st.sampled_from(FORMS), arguments)

    leaf = st.sampled_from(leaves)
    return st.one_of(leaf, grown(leaf), grown(st.one_of(leaf, grown(leaf))))


@st.composite
def scalar_models(draw):
    first, second, third = (draw(formulas(SCALARS)) for _ in range(3))
    return f"""
    compartment A = 1, B = 2
    parameter k = 0.7
    let x = {first}
    flow one: 2 A + B -> 3 B @ x*{second}
    flow two: B -> @ {third}
    """


@st.composite
def indexed_models(draw):
    first, second, third = (draw(formulas(CELLS)) for _ in range(3))
    return f"""
    index age = young, adult, old
    index stage = 2..4
    compartment A = 1, X[age] = 1, Y[age, stage] = 1, Z[stage, age] = 1
    parameter k = 0.7, w[s in stage] = 1/s, C[age, age] = [[1, 2, 3], [4, 5, 6], [7, 8, 10]]
    let x[a in age, s in stage] = {first}
    flow one[a in age, s in stage if s < 4]: Y[a, s] -> Y[a, s + 1] @ x[a, s]
    flow two[s in stage, a in age]: X[a] + A -> 2 Z[s, a] + Y[a, s] @ {second}
    flow three[a in age, s in stage if s != 3 or a == old]: Z[6 - s, a] -> Y[old, s] @ {third}
    flow four[a in age, b in age if a != b]: X[a] -> X[b] @ C[a, b]*X[a]
    """


def by_the_ir(model, t, y):
    flat = flatten(model)
    values = starting_values(flat) | {
        each.name: value for each, value in zip(flat.compartments, y, strict=True)
    }
    for let in (each for each in definition_order(flat) if each.kind == "let"):
        values[let.name] = evaluate(let.value, values, t)
    change = {each.name: 0.0 for each in flat.compartments}
    for flow in flat.flows:
        for name, count in flow.changes.items():
            change[name] += float(count * evaluate(flow.rate, values, t))
    return np.array(list(change.values()))


@settings(max_examples=60)
@given(st.one_of(scalar_models(), indexed_models()), st.integers(0, 10**6))
def test_the_derivatives_are_the_irs_and_the_jacobian_is_their_slope(text, seed):
    model = parse(text)
    module = load_simulator(model, threshold=False)
    t, *state = np.random.default_rng(seed).uniform(0.1, 2, 1 + len(module.COMPARTMENTS)).tolist()
    assert module.rhs(t, state) == approx(by_the_ir(model, t, state), rel=1e-10, abs=1e-10)
    steps = 1e-6 * np.eye(len(state))
    differences = [(module.rhs(t, state + step) - module.rhs(t, state - step)) / 2e-6 for step in steps]
    assert module.jacobian(t, state) == approx(np.transpose(differences), rel=1e-5, abs=1e-5)


@settings(max_examples=8)
@given(st.integers(2, 3), st.integers(1, 3), st.integers(0, 10**6))
def test_an_indexed_model_is_the_same_as_one_written_out(groups, stages, seed):
    random = np.random.default_rng(seed)
    contacts, sizes = random.integers(1, 9, (groups, groups)), random.integers(100, 900, groups)
    indexed = f"""
    index g = 1..{groups}
    index stage = 1..{stages}
    compartment S[g] = {sizes.tolist()}, I[a in g, k in stage] = if(a == 1 and k == 1, 5, 0), R[g]
    parameter C[g, g] = {contacts.tolist()}, q = 0.04
    let N[a in g] = S[a] + R[a] + sum(k in stage, I[a, k])
    flow infection[a in g]: S[a] -> I[a, 1] @ q*S[a]*sum(b in g, k in stage, C[a, b]*I[b, k]/N[b])
    flow progress[a in g, k in stage if k < {stages}]: I[a, k] -> I[a, k + 1] @ 0.5*I[a, k]
    flow recovery[a in g]: I[a, {stages}] -> R[a] @ 0.5*I[a, {stages}]
    at 10: q = q/2
    """
    chains = [[f"I{a}_{k}" for k in range(stages)] for a in range(groups)]
    lines = [f"compartment S{a} = {size}" for a, size in enumerate(sizes)]
    lines += [f"compartment {name} = {5 * (name == 'I0_0')}" for chain in chains for name in chain]
    lines += ["parameter q = 0.04", "at 10: q = q/2"]
    for a, chain in enumerate(chains):
        force = " + ".join(f"{contacts[a, b]}*J{b}/(S{b} + J{b} + R{b})" for b in range(groups))
        lines += [f"compartment R{a}", f"let J{a} = {' + '.join(chain)}"]
        lines += [f"flow infection{a}: S{a} -> {chain[0]} @ q*S{a}*({force})"]
        lines += [
            f"flow to{b}: {c} -> {b} @ 0.5*{c}" for c, b in zip(chain, [*chain[1:], f"R{a}"], strict=True)
        ]
    one, other = (load_simulator(parse(text)) for text in (indexed, "\n".join(lines)))
    first, second = one.simulate(np.arange(0, 41, 5)), other.simulate(np.arange(0, 41, 5))
    assert first.y == approx(second.y, rel=1e-5)
    assert first["infection[2]"] == approx(second["infection1"], rel=1e-5)
    assert first["Rt"] == approx(second["Rt"], rel=1e-5)
    expected = 0.04 * 2 * stages * abs(np.linalg.eigvals(contacts)).max()
    assert [one.r0(), other.r0(), one.r0(initial={"R": 0})] == approx([expected] * 3)
