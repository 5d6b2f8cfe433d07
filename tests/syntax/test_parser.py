from fractions import Fraction

import pytest

from seirc.diagnostics import SeircError
from seirc.model.loading import parse
from seirc.model.values import starting_values


def value_of(text):
    return starting_values(parse(f"parameter x = {text} in -inf..inf"))["x"]


def messages(text):
    with pytest.raises(SeircError) as caught:
        parse(text, "m.seir")
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("9 - (2 + 1)", 6),
        ("9 - 2 - 1", 6),
        ("-3^2", -9),
        ("2^3^2", 512),
        ("2**-1", Fraction(1, 2)),
        ("12/2/3", 2),
        ("12/2*3", 18),
        ("0.1 + 0.2", Fraction(3, 10)),
        (".5e1 + 1.", 6),
        ("6 × 2 · 2 − 1e−1", Fraction(239, 10)),
        ("(1 +\n 2) *\n 3", 9),
        ("1 + # a remark\n\n 2", 3),
        ("if(1 < 2 and not 2 < 1 or 1 > 2, 4, 5)", 4),
        ("if(1 <= 3 < 2, 4, 5)", 5),
        ("min(3, 1, 2) + max(1, 2) + abs(-1) + floor(-0.5)", 3),
        ("mod(-1, 7) + ceil(1.2)", 8),
        ("log10(1000) + cosh(0) + sinh(0) + tan(0) + ln(1)", pytest.approx(4)),
    ],
)
def test_expressions_have_their_usual_values(text, value):
    assert value_of(text) == value


@pytest.mark.parametrize(
    "name", ["lambda", "source", "time", "flow", "at", "from", "model", "exp", "μ₁", "_1", "t"]
)
def test_only_six_words_are_reserved(name):
    model = parse(
        f"compartment A = 1\nparameter {name} = 2\nflow out: A -> @ {name}*A*exp(0)\n"
        f"every {name} from {name}: A = 1"
    )
    assert starting_values(model)[name] == 2
    assert not model.warnings


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ('"a ""b"" c"', 'a "b" c'),
        (r'"a \"b\" c"', 'a "b" c'),
        (r'"\input{x} 5% # $"', r"\input{x} 5% # $"),
        ("“curly”", "curly"),
        ('"the “best” one"', "the “best” one"),
        ('"ends in \\"', "ends in \\"),
    ],
)
def test_text_is_kept(written, text):
    assert parse(f"model m {written}\ncompartment S").title == text


@pytest.mark.parametrize(
    ("line", "code", "column", "words"),
    [
        ("parameter a = 0,5", "E108", 15, "`0.5`"),
        ("parameter a = 1,000", "E108", 15, "`1000`"),
        ("flow f: S -> @ 0,5*S", "E108", 16, "`0.5`"),
        ("flow f: S -> @ 2S", "E109", 16, "`2*S`"),
        ("flow f: S -> @ (1 - k)(S)", "E109", 22, "*"),
        ("flow f: S -> @ kS", "E201", 16, "`k*S`"),
        ("flow f: S -> @ k(1 - S)", "E205", 16, "`k*(...)`"),
        ("flow f: S -> @ k*S(t)", "E205", 18, "alone"),
        ("flow f: S -> @ k*S²", "E201", 18, "`S^2`"),
        ("flow f: S -> @ µ*S", "E201", 16, "look-alike"),
        ("flow f: S -> @ ϵ*S", "E201", 16, "look-alike"),
        ("flow f: S -> @ mu*S", "E201", 16, "`μ`"),
        ("flow f: S -> @ k*(S", "E107", 18, "never closed"),
        ("flow f: S -> @ k*S)", "E107", 19, "closes nothing"),
        ("flow S -> @ k*S", "E104", 8, "flow NAME:"),
        ("flow f: S -> @ k*", "E104", 17, "breaks off"),
        ("parameter in = 2", "E104", 11, "reserved"),
        ("parameter a = 1 b = 2", "E109", 15, "comma"),
        ("parameters a = 2", "E105", 1, "`parameter`"),
        ('title "Flu"', "E105", 1, "model NAME"),
        ("states S, I", "E105", 1, "compartment NAME"),
        ("Species S, I", "E105", 1, "compartment NAME"),
        ("state = 2", "E105", 1, "start the line with"),
        ("stock' = -k*stock", "E105", 1, "equation NAME'"),
        ("dS/dt = -k*S", "E105", 1, "equation NAME'"),
        ("+ k*S", "E105", 1, "line before"),
        ("time 0...100", "E106", 7, "two dots"),
        ('compartment A "open', "E107", 15, "quote"),
        ("parameter a = 1,000,000", "E108", 15, "`1000000`"),
        ("parameter a = 1.000.000", "E108", 15, "`1000000`"),
        ("parameter a = 60_000", "E108", 15, "`60000`"),
        ("parameter a = 60\u00a0000", "E108", 15, "`60000`"),
        ("parameter a = 2*10⁻⁶", "E109", 17, "`10^-6`"),
        ("parameter a = ½", "E201", 15, "1/2"),
        ("parameter a = 1/7 days", "E109", 18, "unit"),
        ("parameter a = 0.2 per day", "E109", 18, "unit"),
        ("parameter a = 0.2/day", "E201", 19, "unit"),
        ("parameter a = 0.2 in [0, 1]", "E104", 19, "`in 0..1`"),
        ("parameter a = e^2", "E201", 15, "`exp(x)`"),
        ("parameter a = np.exp(2)", "E106", 15, "`exp(x)`"),
        ("parameter a = pow(k, 2)", "E205", 15, "`a^b`"),
        ("parameter a = k x 2", "E109", 15, "letter x"),
        ("let a = 1 if t > 5 else 0", "E104", 11, "`if(CONDITION"),
        ("compartment I = 10 R", "E109", 17, "comma"),
        ("compartment I(0) = 10", "E104", 13, "initial"),
        ("flow f: S --> S @ k", "E104", 11, "not the arrow"),
        ("flow f: S <-> S @ k", "E104", 11, "each direction"),
        ("flow f: S -> 0 @ k*S", "E104", 11, "empty"),
        ("at day 30: k = 2", "E104", 4, "`at 30"),
        ("at 30 k = 2", "E104", 7, "at TIME:"),
        ("at 2020-03-23: k = 2", "E104", 4, "a date"),
        ("when t > 23/03/2020: k = 2", "E104", 10, "a date"),
        ("time 2020-03-15..2021-03-01", "E104", 6, "a date"),
        ("if t > 30: k = 2", "E105", 1, "when CONDITION"),
        ("when S = 1: k = 2", "E104", 8, "`==`"),
    ],
)
def test_a_mistake_is_located_and_explained(line, code, column, words):
    (message,) = messages(f"compartment S = 1\nparameter k = 1, μ = 1, ε = 1\n{line}\n")
    assert message.code == code
    assert str(message).startswith(f"m.seir:3:{column}: error")
    assert words in f"{message.message} {message.hint}"


def test_one_run_reports_every_error_and_no_echoes():
    found = messages(
        "compartment S = 1, I\n"
        "parameter beta = (0.5\n"
        "parameter gamma = 0,2\n"
        "flow infection: S -> J @ beta*S*Y\n"
        "flow death[X in (S, I)]: X -> @ gamma*muu*X\n"
    )
    assert [(each.place.line, each.place.text) for each in found] == [
        (2, "("),
        (3, "0,2"),
        (4, "J"),
        (4, "Y"),
        (5, "muu"),
    ]


def test_the_caret_stands_under_the_fault_on_a_long_line():
    (message,) = messages("compartment S\nflow f: -> S @ " + "1 + " * 500 + "oops")
    _, line, carets, _ = str(message).split("\n")
    assert len(line) < 120
    assert line[carets.index("^") :] == "oops"
