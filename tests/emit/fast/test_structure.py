"""Indices, tables and the mathematical functions."""

import numpy as np
import pytest

from seirc.model.loading import parse
from seirc.study.fast_running import load_fast
from tests.support.ensembles import assert_same_as_simulator

CONTACTS = np.random.default_rng(1).uniform(0, 1, (9, 9)).round(2)
SHARES = ", ".join(f"{at}*q" for at in range(1, 10))
MODEL = parse(f"""
index age = 1..9
index stage = 0..2
index risk = low, high
compartment S[a in age] = 100*a, E[age, stage], I[age] = 1, R[risk], W = 1 in -inf..inf
parameter C[age, age] = {CONTACTS.tolist()}, q = 0.05, care[age] = [{SHARES}], odds[risk] = [0.3, 0.7]
parameter opening[age] = 0, min = 2
let N[a in age] = S[a] + I[a] + sum(k in stage, E[a, k])
let force[a in age] = q*sum(b in age if b/10 != 0.3, C[a, b]*I[b]/N[b])*if(t > opening[a], 1, 0.5)
let older[a in age] = if(a < 9, I[a + 1], 0) + I[floor((a + 1)/2)]
flow infection[a in age]: S[a] -> E[a, 0] @ force[a]*S[a]
flow progress[a in age, k in stage if k < 2 and a != 4]: E[a, k] -> E[a, k + 1] @ E[a, k]*exp(-care[a])
flow onset[a in age]: E[a, 2] -> I[a] @ E[a, 2]/min
flow recovery[a in age, r in risk]: I[a] -> R[r] @ odds[r]*care[a]*I[a]
flow pairing: 2 R[low] -> R[high] @ 1e-4*R[low]^2
flow swing: W -> @ 0.001*older[3] + cos(t/3)
at 20: S[a in age if a > 1] = S[a - 1], odds = [0.5, 0.5]
scenario careful: care[a in age if a > 6] = 10*q, C[1, 2] = 5
""")
TIMES = np.linspace(0, 40, 9)


def test_an_indexed_model_agrees_with_the_simulator():
    parameters = {"q": [0.02, 0.1], "opening": [range(9), range(9, 18)], "odds[low]": [0.1, 0.2]}
    runs = assert_same_as_simulator(MODEL, TIMES, parameters=parameters)
    assert runs["W"].min() < 0
    cells = ["E[2,1]", "progress[5,1]", "recovery[2,high]", "force[9]", "C[2,1]"]
    assert_same_as_simulator(
        MODEL, TIMES, cells, parameters=parameters, scenario="careful", initial={"I[2]": [0, 9]}
    )


def test_a_large_table_may_differ_by_member():
    assert_same_as_simulator(
        MODEL, TIMES, ["I[1]", "C"], parameters={"C": [CONTACTS, CONTACTS.T, 2 * CONTACTS]}
    )
    assert_same_as_simulator(MODEL, TIMES, ["I[1]"], parameters={"C[1,2]": [0, 9], "care": [[0.1], [0.2]]})
    with pytest.warns(UserWarning, match=r"member 1: `C\[1,2\]`"):
        load_fast(MODEL).simulate_many(TIMES, {"C[1,2]": [1, -1]})


def test_arrays_have_an_axis_for_each_index():
    runs = load_fast(MODEL).simulate_many(TIMES, {"q": [0.02, 0.1]})
    assert np.array_equal(runs.array("E")[..., 3, 0], runs["E[4,0]"])
    counts = runs.array("progress")
    assert counts.sum(axis=(2, 3)) == pytest.approx(runs["progress"], rel=1e-5)
    assert not counts[:, :, 3].any()


def test_a_tiny_chance_keeps_its_digits():
    model = parse("compartment X\nparameter p = 0\nlet once = 1 - exp(-p), often = 1 - (1 - p)^(3 + X)")
    p = np.array([0, 1e-200, 1e-17, 1e-6, 0.4, 0.6, 1])
    runs = load_fast(model).simulate_many([0], {"p": p})
    np.testing.assert_allclose(runs["once"][:, 0], -np.expm1(-p), rtol=1e-15)
    np.testing.assert_allclose(runs["often"][:, 0], p * (3 - 3 * p + p * p), rtol=1e-14)


def test_functions_agree_with_numpy():
    model = parse("""
    compartment X = 1
    parameter x = 0 in -inf..inf
    let e = exp(x), s = sin(x), c = cos(x), others = tanh(x) + atan(x) + asin(s) + acos(c) + log(abs(x) + 1)
    let powers = abs(x)^1.5 + x^3 + sqrt(abs(x)) + floor(x) + min(x, 1, 2*x) + max(x, 0)
    flow decay: X -> @ X
    """)
    x = np.concatenate([np.linspace(-750, 709, 2001), np.linspace(-7, 7, 2001), [0, 1e-300]])
    runs = load_fast(model).simulate_many([0], {"x": x})
    e, s, c, others, powers = (runs[name][:, 0] for name in ("e", "s", "c", "others", "powers"))
    np.testing.assert_allclose([e, s, c], [np.exp(x), np.sin(x), np.cos(x)], rtol=1e-15, atol=1e-322)
    assert others == pytest.approx(np.tanh(x) + np.arctan(x) + np.arcsin(s) + np.arccos(c) + np.log1p(abs(x)))
    least = np.minimum(np.minimum(x, 1), 2 * x)
    assert powers == pytest.approx(
        abs(x) ** 1.5 + x**3 + abs(x) ** 0.5 + np.floor(x) + least + np.maximum(x, 0)
    )
