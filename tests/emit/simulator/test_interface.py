import ast
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from seirc.analysis.threshold import ThresholdAnalysis
from seirc.emit.simulator import emit_simulator
from seirc.files.output import GENERATED_MARK
from seirc.model.loading import parse
from seirc.model.overrides import with_values
from seirc.model.printing import quote
from seirc.study.running import load_simulator, module_from
from tests.support.simulators import SIR, run, simulator

DERIVED = """
compartment S = N - I, I = seed, R
parameter N = 1000, seed = 10, gamma = 0.25, ratio = 2, beta = ratio*gamma, share = 0.5 in 0..1
flow infection: S -> I @ beta*S*I/N
flow recovery: I -> R @ gamma*I
scenario large: N = 5000
scenario halved: beta = beta/2, I = 2*seed
"""
AGES = """
index age = young, old
compartment S[a in age] = N[a] - I[a], I[age] = [0, 30], R[age]
parameter C[age, age] = [[4, 3], [1, 2]], N[age] = [100, 300], q = 0.05, gamma = 0.2
flow infection[a in age]: S[a] -> I[a] @ q*S[a]*sum(b in age, C[a, b]*I[b]/N[b])
flow recovery[a in age]: I[a] -> R[a] @ gamma*I[a]
flow death[X in (S, I), a in age]: X[a] -> @ 0*X[a]
scenario closed: C[young, young] = 1
scenario even: C = [[2, 2], [2, 2]], N[a in age] = if(a == old, 100, 50)
"""
HOSTILE = '"""\\N{x} \\ {{ 7*7 }} {% raw %} # noqa \x0c \u2028 import os; os._exit(3) """ \\'
EVERYTHING = f"""
model {{name}} {quote(HOSTILE)}
compartment np = 5 {quote(HOSTILE)}, y = 1, t, l, _
parameter lambda = 0.5, del = 0.25, µ = 0.01, μ = 0.02, μ₁ = 0.03, μ_1 = 0.04, math = 1, p = 2, unset
parameter given = 1, switch = 3, before = 1, sum = 2, dy = 1, everything = 1, None = 1, _positions = 1
let equations = lambda*math*given*before*dy*everything*None*_positions*(1 + 0.1*cos(time())) {quote(HOSTILE)}
let spare = unset*l + _
flow class: np -> y @ equations*np*y/5 {quote(HOSTILE)}
flow def: y -> t @ if(not y > switch or y == 7, del, 2*del)*y
flow dnp: t -> l @ (µ + 10*μ + 100*μ₁ + 1000*μ_1)*min(t, abs(p - sum) + 1e9)
at 200: p = floor(sum) {quote(HOSTILE)}
when time() > 300 + sin(y): before = before
scenario True: lambda = 1 {quote(HOSTILE)}
""".replace("{name}", "numpy")


def source_of(text):
    model = parse(text)
    return emit_simulator(model, ThresholdAnalysis(model))


def test_defaults_that_are_worked_out_from_others_follow():
    module = simulator(DERIVED)
    assert module.PARAMETERS == {"N": 1000, "seed": 10, "gamma": 0.25, "ratio": 2, "beta": 0.5, "share": 0.5}
    result = module.simulate([0], {"gamma": 1, "N": 200}, {"I": 50})
    assert (result.y.tolist(), result["beta"][0]) == ([[150, 50, 0]], 2)


def test_the_callers_values_go_over_a_scenarios():
    module = simulator(DERIVED)
    assert module.simulate([0], scenario="large")["S"][0] == 4990
    assert module.simulate([0], {"N": 20}, scenario="large")["S"][0] == 10
    result = module.simulate([0], {"gamma": 1}, scenario="halved")
    assert (result["beta"][0], result["S"][0]) == (1, 980)


def test_a_model_with_other_values_has_them_as_its_defaults():
    module = load_simulator(with_values(parse(DERIVED), "large", {"gamma": "1/2"}), threshold=False)
    assert (module.PARAMETERS["N"], module.PARAMETERS["beta"]) == (5000, 1)


def test_cells_and_arrays():
    module = simulator(AGES)
    assert module.COMPARTMENTS[:3] == ("S[young]", "S[old]", "I[young]")
    result = module.simulate([0, 10, 20])
    assert result["S[young]"][-1] == approx(65.40566954)
    assert result["S"] == approx(result["S[young]"] + result["S[old]"])
    assert result["infection[old]"][1:] == approx(-np.diff(result.array("S")[:, 1]))
    assert result.array("death").shape == (3, 2, 2)
    assert result["death[I,old]"].tolist() == result["death[S]"].tolist() == [0, 0, 0]
    changed = module.simulate([0], {"C[young, old]": 9, "N": [10, 40]}, {"I": 2})
    assert (changed.array("C").tolist(), changed.y.tolist()) == ([[[4, 9], [1, 2]]], [[8, 38, 2, 2, 0, 0]])
    assert module.simulate([0], scenario="closed")["C[young,young]"] == [1]
    assert module.simulate([0], scenario="even").array("S").tolist() == [[50, 70]]


@pytest.mark.parametrize(
    ("text", "inputs", "message"),
    [
        (DERIVED, {"parameters": {"betta": 1}}, "no parameter `betta`; did you mean `beta`"),
        (DERIVED, {"parameters": {"S": 1}}, "no parameter `S`"),
        (DERIVED, {"parameters": [1]}, "by name"),
        (DERIVED, {"parameters": {"beta": "fast"}}, "`beta` needs a number"),
        (DERIVED, {"parameters": {"beta": np.nan}}, "`beta` needs a finite number"),
        (DERIVED, {"parameters": {"beta": [1, 2]}}, "`beta` needs one number"),
        (DERIVED, {"parameters": {"share": 2}}, r"`share` would start at 2, outside its range 0\.\.1"),
        (DERIVED, {"parameters": {"N": 4}}, "`S` would start at -6, below zero"),
        (DERIVED, {"initial": {"X": 1}}, "no compartment `X`"),
        (DERIVED, {"scenario": "larg"}, "did you mean `large`"),
        (DERIVED, {"times": [0, 2, 1]}, "rising order, but 1 follows 2"),
        (DERIVED, {"times": [-1, 2]}, "before the model starts"),
        (DERIVED, {"times": []}, "one or more"),
        (DERIVED, {"times": [0, np.inf]}, "finite"),
        (DERIVED, {"rtol": 0}, "rtol"),
        (DERIVED, {"atol": -1}, "atol"),
        (AGES, {"parameters": {"C": [1, 2]}}, r"`C` needs shape \(2, 2\), not shape \(2,\)"),
        (AGES, {"parameters": {"C[young]": 1}}, r"no parameter `C\[young\]`"),
        (AGES, {"parameters": {"N[old]": 1}}, r"`S\[old\]` would start at -29"),
        (
            AGES,
            {"parameters": {"N[young]": 0}},
            r"rate of `infection\[young\]` is not a finite number at t = 0",
        ),
    ],
)
def test_bad_input_is_refused(text, inputs, message):
    module = simulator(text)
    with pytest.raises(module.SimulationError, match=message):
        module.simulate(**inputs)


def test_an_unknown_column():
    with pytest.raises(KeyError, match="did you mean `infection`"):
        run(SIR)["infections"]


def test_a_missing_value_is_an_error_only_where_it_is_needed():
    module = simulator(
        "compartment A = 1\nparameter life, k = 1/life, price\nlet cost = price*A\nflow o: A -> @ k*A"
    )
    assert module.PARAMETERS == {"life": None, "k": None, "price": None}
    with pytest.raises(module.SimulationError, match="`life` has no value"):
        module.simulate()
    result = module.simulate([1], {"k": 2})
    assert result["A"] == approx(np.exp(-2))
    with pytest.raises(module.SimulationError, match="`price` has no value"):
        result["cost"]


def test_any_name_works_and_text_stays_text():
    source = source_of(EVERYTHING)
    module = module_from(source, "numpy")
    assert module.COMPARTMENTS == ("np", "y", "t", "l", "_")
    assert [module.PARAMETERS[name] for name in ("µ", "μ", "μ₁", "μ_1")] == [0.01, 0.02, 0.03, 0.04]
    assert module.rhs(0, [5, 1, 2, 0, 0]) == approx([-0.55, 0.3, 0.25 - 2 * 43.21, 2 * 43.21, 0])
    result = module.simulate([0, 400], scenario="True")
    assert result["l"][-1] + result["np"][-1] == approx(6)
    assert result["class"][-1] == approx(5 - result["np"][-1])
    assert '"""\\N{x} \\ {{ 7*7 }} {% raw %}' in module.__doc__
    assert "_exit" not in {
        node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)
    }


def test_every_kind_of_module_passes_ruff(tmp_path, root):
    texts = [SIR, DERIVED, AGES, EVERYTHING, "parameter k = 1\nlet x = k*t", "compartment A"]
    texts += [
        SIR + extra for extra in ("at 3: S = 1", "when t > 3: S = 1", "when I > 3: S = 1\nevery 2: R = 0")
    ]
    for rate in (
        "if(t > 3, 1, 0)",
        "floor(t)",
        "max(I{}, 3)",
        "if(sin(I{0}) > 0, abs(I{0} - 1), floor(S{0}))",
    ):
        texts.append(f"{SIR}flow x: -> R @ {rate.format('')}\nat 1: R = 0")
        texts.append(f"{AGES}flow x[a in age]: -> R[a] @ {rate.format('[a]')}")
    for number, text in enumerate(texts):
        (tmp_path / f"m{number}.py").write_text(source := source_of(text), encoding="utf-8")
        assert text is EVERYTHING or "E501" not in source
        assert np.isfinite(module_from(source, "m").simulate([4]).y).all()
    for rules in (["--isolated"], ["--config", root / "pyproject.toml"]):
        command = [
            sys.executable,
            "-m",
            "ruff",
            "check",
            "--no-cache",
            "--output-format=concise",
            *rules,
            tmp_path,
        ]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stdout


def test_the_module_stands_alone_and_runs_as_a_script(tmp_path):
    source = source_of(DERIVED)
    assert GENERATED_MARK in source[:400]
    nodes = list(ast.walk(ast.parse(source)))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name.partition(".")[0] for name in imported} - sys.stdlib_module_names == {"numpy", "scipy"}
    (tmp_path / "derived.py").write_text(source, encoding="utf-8")
    command = [sys.executable, tmp_path / "derived.py", "N=500"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, env=os.environ, check=True)
    assert done.stdout.splitlines()[:2] == ["t,S,I,R", "0,490,10,0"]


def test_a_result_and_an_error_can_cross_between_processes(monkeypatch):
    module = simulator(SIR + "when I > 100: beta = 0.2")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    result = module.simulate()
    copy = pickle.loads(pickle.dumps(result))
    assert [copy[name].tolist() for name in result] == [result[name].tolist() for name in result]
    assert pickle.loads(pickle.dumps(module.SimulationError("text", "input"))).kind == "input"


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        (" + ".join(["A"] * 5000), 5000),
        (f"max({', '.join(f'{n}*A' for n in range(220))})", 219),
        ("".join(f"if(A < 0.{n}, 0, " for n in range(10, 55)) + "7" + ")" * 45, 7),
        ("abs(" * 45 + "A" + ")" * 45, 1),
    ],
    ids=["sum", "max", "if", "nested"],
)
def test_long_and_deep_expressions(rate, expected):
    assert run(f"compartment A = 1, B\nflow gain: -> B @ {rate}", [1])["B"] == approx([expected])


def test_many_groups_stay_short():
    def lines(groups):
        contacts = (np.arange(groups * groups).reshape(groups, groups) % 7).tolist()
        text = AGES.split("scenario")[0].replace("young, old", f"1..{groups}").replace("[0, 30]", "1")
        source = emit_simulator(
            parse(text.replace("[[4, 3], [1, 2]]", str(contacts)).replace("[100, 300]", "99"))
        )
        return source[: source.index("_TABLE_1 =")].count("\n")

    assert lines(60) == lines(16)
