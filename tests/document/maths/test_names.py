import pytest

from seirc.document.latex.maths import maths
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.model.expressions import Pi, Time


def printed(name, others=()):
    return maths((Notation([name, *others]).box(name),))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("beta", r"\beta"),
        ("Lambda", r"\Lambda"),
        ("mu_1", r"\mu_{1}"),
        ("μ₁", r"\mu_{1}"),
        ("I2", "I_{2}"),
        ("beta_hv", r"\beta_{\mathrm{hv}}"),
        ("S[young]", r"S_{\mathrm{young}}"),
        ("E_h[old,1]", r"E_{h, \mathrm{old}, 1}"),
        ("long_name", r"\mathit{long\_name}"),
        ("x_", r"\mathit{x\_}"),
    ],
)
def test_names_print_as_a_person_expects(name, expected):
    assert printed(name) == expected


def test_distinct_names_stay_distinct():
    long = "x" * 60
    names = ["beta", "β", "mu_1", "mu1", "μ₁", "μ_1", "I[1]", "I_1", "I1", f"{long}a{long}", f"{long}b{long}"]
    assert len({printed(name, names) for name in names}) == len(names)


@pytest.mark.parametrize(("name", "built_in"), [("t", Time()), ("pi", Pi()), ("π", Pi())])
def test_a_declared_name_differs_from_the_built_in_that_it_shadows(name, built_in):
    assert printed(name) != maths(Typesetter(Notation([name]), 40).row(built_in))
