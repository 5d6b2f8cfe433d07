import keyword
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seirc.emit.names import Names, module_name


def test_usable_names_keep_their_spelling_whatever_comes_first():
    names = Names({"np"}, ["lambda", "lambda_", "µ", "μ", "β", "np", "μ₁"])
    asked = ["lambda", "lambda_", "µ", "μ", "β", "np", "μ₁", "S[young,1]"]
    assert [names[each] for each in asked] == [
        "lambda_2",
        "lambda_",
        "μ_",
        "μ",
        "β",
        "np_",
        "μ_1",
        "S_young_1",
    ]


@given(st.lists(st.text(min_size=1, max_size=4), unique=True))
def test_python_tells_all_identifiers_apart(texts):
    names = Names(declared=texts)
    given = [names[text] for text in texts]
    assert all(each.isidentifier() and not keyword.iskeyword(each) for each in given)
    assert len({unicodedata.normalize("NFKC", each) for each in given}) == len(texts)


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("seir", "seir"),
        ("my model (2)", "my_model_2"),
        ("2020-flu", "model_2020_flu"),
        ("numpy", "numpy_model"),
        ("Random", "Random_model"),
        ("class", "class_model"),
        ("__init__", "init"),
        ("../..", "model"),
        ("grippe_é", "grippe_é"),
    ],
)
def test_module_names(name, module):
    assert module_name(name) == module
