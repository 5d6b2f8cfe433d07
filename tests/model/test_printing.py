from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from seirc.model import expressions as ex
from seirc.model.evaluate import evaluate
from seirc.model.loading import parse
from seirc.model.printing import quote, to_text
from seirc.model.values import starting_values

VALUES = {"a": Fraction(7, 3), "b": Fraction(11, 5)}
leaves = st.sampled_from([ex.Ref(name, "parameter") for name in VALUES]) | st.sampled_from(
    [ex.Number(Fraction(each)) for each in ("2", "-3", "1/3", "-2/7", "0.25", "1e-7", "1.25e-9")]
)


def branches(inner):
    pair = st.tuples(inner, inner)
    return st.one_of(
        pair.map(ex.Add),
        pair.map(ex.Mul),
        inner.map(ex.Neg),
        st.builds(ex.Div, inner, inner),
        st.builds(ex.Pow, inner, st.sampled_from([ex.number(2), ex.number(-1), ex.Neg(ex.number(2))])),
    )


@settings(max_examples=200)
@given(st.recursive(leaves, branches, max_leaves=6))
def test_printed_text_has_the_same_value(node):
    try:
        expected = evaluate(node, VALUES)
    except ZeroDivisionError:
        return
    model = parse(f"parameter a = 7/3, b = 11/5\nlet x = {to_text(node)}")
    assert starting_values(model)["x"] == expected


@settings(max_examples=200)
@given(st.text('a\\"“” #', max_size=8))
def test_quoted_text_reads_back(text):
    model = parse(f'compartment S {quote(text)}, I "next"')
    assert model.compartments[0].description.rstrip() == text.rstrip()
    assert model.compartments[1].description == "next"
