import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seirc.model.evaluate import evaluate
from seirc.model.flatten import flatten
from seirc.model.loading import parse
from seirc.model.printing import to_text
from seirc.model.values import Moment

HEAD = "compartment S, E, I, A, R, C\nparameter b, c, p, q, k, g, m, d, xi, L\nlet N = S + E + I + R\n"


def recovered(*equations, lets=""):
    model = parse(HEAD + lets + "".join(f"\nequation {each}" for each in equations))
    return {flow.name: to_text(flow.rate) for flow in model.flows}


def test_exit_rates_split_into_transfers_and_outflows():
    assert recovered("S' = L - b*S*I - m*S", "I' = I*S*b - (g + m + d)*I", "R' = g*I - m*R") == {
        "into_S": "L",
        "S_to_I": "I*S*b",
        "I_to_R": "g*I",
        "out_of_S": "m*S",
        "out_of_I": "(m + d)*I",
        "out_of_R": "m*R",
    }


def test_branches_share_one_loss():
    assert recovered("E' = -(k + m)*E", "I' = p*k*E", "A' = (1 - p)*k*E") == {
        "E_to_I": "p*k*E",
        "E_to_A": "(1 - p)*k*E",
        "out_of_E": "m*E",
    }


def test_contact_tracing_splits_one_contact_three_ways():
    flows = recovered(
        "S' = -(b*c + c*q*(1 - b))*S*I", "E' = b*c*(1 - q)*S*I", "A' = b*c*q*S*I", "R' = (1 - b)*c*q*S*I"
    )
    assert set(flows) == {"S_to_E", "S_to_A", "S_to_R"}


def test_lets_are_seen_through():
    flows = recovered(
        "S' = -foi*S", "E' = b*S*I/(S + E + I + R) - exit*E", "I' = k*E", lets="let foi = b*I/N, exit = k + m"
    )
    assert set(flows) == {"S_to_E", "E_to_I", "out_of_E"}
    assert flows["out_of_E"] == "m*E"


def test_births_are_not_matched_with_deaths():
    assert set(recovered("S' = m*N - m*S", "I' = -m*I")) == {"into_S", "out_of_S", "out_of_I"}


def test_a_counter_does_not_take_the_transfer():
    assert set(recovered("C' = k*E", "E' = -k*E", "I' = k*E - g*I")) == {"into_C", "E_to_I", "out_of_I"}


@pytest.mark.parametrize(("loss", "gain"), [("g*I", "xi*I"), ("0.5*I", "0.3*I")])
def test_shedding_is_an_inflow(loss, gain):
    assert recovered(f"I' = -{loss}", f"A' = {gain}") == {"into_A": gain, "out_of_I": loss}


def test_indexed_equations_keep_their_index():
    model = parse(
        "index age = y, o\ncompartment S[age], I[age]\nparameter b\n"
        "equation S[a in age]' = -b*S[a]*sum(j in age, I[j])\n"
        "equation I'[c in age] = b*S[c]*sum(j in age, I[j])"
    )
    assert [flow.changes for flow in flatten(model).flows] == [
        {"S[y]": -1, "I[y]": 1},
        {"S[o]": -1, "I[o]": 1},
    ]


def test_new_can_list_a_recovered_flow():
    model = parse(HEAD + "equation S' = -b*S*I\nequation I' = b*S*I + p*I\nnew S_to_I, into_I")
    assert model.new_infections.cells == ("S_to_I", "into_I")


atoms = st.sampled_from(
    ["S", "E", "I", "b", "p", "(1 - p)", "(p - 1)", "N", "2", "0.5", "foi", "exit", "S/N"]
)
formulas = st.recursive(
    atoms, lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from("+-**"), inner), max_leaves=5
)


@given(
    st.lists(
        st.tuples(formulas, st.lists(st.sampled_from("+-0"), min_size=3, max_size=3)), min_size=1, max_size=5
    )
)
def test_the_flows_add_up_to_the_equations(terms):
    sides = {
        name: "0" + "".join(f" {signs[i]} {term}" for term, signs in terms if signs[i] != "0")
        for i, name in enumerate("SEI")
    }
    text = HEAD + "let foi = b*I/N, exit = p + b\n"
    text += "".join(f"equation {name}' = {side}\nlet typed_{name} = {side}\n" for name, side in sides.items())
    flat = flatten(parse(text))
    draw = random.Random(0)
    point = Moment(flat, {name: draw.uniform(0.1, 0.9) for name in flat.declarations}, 0)
    for name in sides:
        net = sum(flow.changes.get(name, 0) * evaluate(flow.rate, point) for flow in flat.flows)
        assert net == pytest.approx(point.get(f"typed_{name}"), abs=1e-9)
