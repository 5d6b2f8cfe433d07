"""Documents that strain the renderers, and ways to look at what they give."""

import math
import re
import shutil

import pytest

from seirc.document import figures as f
from seirc.document import nodes as n
from seirc.document.inline import Code, Mark, Strong, say
from seirc.document.symbols import R0, Marked, Symbol, chain, rounded
from seirc.model import expressions as e

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

AWKWARD = r"\input{x} 100% $5 a_b #1 &c ^ ~ <script>alert(1)</script> {{ x }} " + '"""' + " a|b -- ''"
FOREIGN = "Ñandú Øresund Erdős Việt Łódź επιδημία Ώρα эпидемия 流行病 🦠 μ₁ m² ½ 5 € \x07 e\u0301 ג"


def faults(log):
    """What a TeX log shows of overfull boxes, missing glyphs and bitmap fonts."""
    return re.findall(r"Overfull.*|Missing character.*|Font Warning.*|\S+\.\d+pk", log)


def name(text):
    return e.Ref(text, "parameter")


def product(text):
    return e.Mul(tuple(map(name, text.split())))


def diagram(names, *arrows):
    """`diagram("S I", "S>I beta S I", "I> mu I")`."""
    boxes = names.split()
    parsed = []
    for arrow in arrows:
        ends, _, rate = arrow.partition(" ")
        source, target = (boxes.index(end) if end else None for end in ends.split(">"))
        parsed.append(f.Arrow(source, target, product(rate) if rate else None, "beta" in rate))
    kinds = ("infected" if box[0] in "EI" else "reaction" if box == "k" else "plain" for box in boxes)
    return f.Diagram(tuple(map(f.Node, map(name, boxes), kinds)), tuple(parsed))


def _with_deaths(names, *arrows):
    return diagram(names, *arrows, *(f"{box}> mu {box}" for box in names.split()))


STAGES = ["S", *(f"I{k}" for k in range(1, 21)), "R"]
DIAGRAMS = {
    "seirs": _with_deaths(
        "S E I R",
        ">S b",
        "S>E beta S I",
        "E>I sigma E",
        "I>R gamma I",
        "R>S omega R",
        "E>S tau E",
        "E>R nu E",
    ),
    "host-vector": _with_deaths(
        "S_h E_h I_h R_h S_v E_v I_v",
        *(">S_h b_h", ">S_v b_v", "S_h>E_h beta a S_h I_v", "E_h>I_h nu E_h", "I_h>R_h gamma I_h"),
        *("R_h>S_h rho R_h", "S_v>E_v beta a S_v I_h", "E_v>I_v nu E_v"),
    ),
    "stages": _with_deaths(
        " ".join(STAGES), ">S b", *(f"{a}>{b} k {a}" for a, b in zip(STAGES, STAGES[1:], strict=False))
    ),
    "branching": diagram(
        "S I D A R T H X",
        *("S>I beta S I", "I>D epsilon I", "I>A zeta I", "I>H lambda I", "D>R eta D", "D>H rho D"),
        *("A>R theta A", "A>T mu A", "A>H kappa A", "R>T nu R", "R>H xi R", "T>H sigma T", "T>X tau T"),
    ),
    "two strains": _with_deaths(
        "S V I1 I2 R",
        *(">S b", ">V p b", "S>V phi S", "V>S theta V", "S>I1 beta S I1", "S>I2 beta S I2", "V>I2 beta V I2"),
        *("I1>R gamma I1", "I2>R gamma I2", "I1>I1 k I1"),
    ),
    "reaction": diagram("A B k C", "A>k n", "B>k", "k>C", "C> mu C"),
    "one box": diagram("X"),
}


def sampler():
    """Every kind of block, with text, names and formulas that do not fit or have no glyphs."""
    long_name = "a_very_long_name_" * 12
    names = ["beta", "β", "mu_1", "I2", "S[young]", "long_name", "año", "流", "t", long_name, long_name + "x"]
    total = e.Add(tuple(product(f"alpha_{k} gamma mu_{k}") for k in range(30)))
    ratio = e.Div(total, e.Mul((name("b"), e.Call("sqrt", (total,)))))
    age = e.Variable("b", e.Index("age", ("young", "old")))
    summed = e.Sum((age,), None, e.Div(e.Ref("I", "compartment", (age,)), name("N")))
    switch = e.If(e.Compare(">=", e.Time(), rounded(50)), rounded(1.5e-9), summed)
    exit_rate = e.Neg(e.Add((name("mu"), e.Div(product("beta S"), name("N")), name("gamma"))))
    times = [k / 2 for k in range(201)]
    curves = tuple(
        f.Curve(
            (label,),
            times,
            [1e6 * math.exp(-(((t - 30 * k) / 9) ** 2)) for t in times],
            k,
            k == 2,
            ((30 * k, 1e6),),
        )
        for k, label in enumerate([name("I2"), "a scenario", AWKWARD * 2])
    )
    plot = f.Plot(("time (días)",), (AWKWARD,), curves, (20.0,))
    groups = tuple(Symbol(f"{5 * k}-{5 * k + 4}", "", "upright") for k in range(16))
    heat = [[1 / (1 + abs(i - j)) for j in range(16)] for i in range(16)]
    text = (
        n.Paragraph((AWKWARD,)),
        n.Paragraph((FOREIGN, " ", Code(AWKWARD), " ", Code(FOREIGN), " ", Strong(FOREIGN))),
        *(n.Statement(mark, say("{} and {}", chain(R0, ">", rounded(1)), "W" * 70)) for mark in Mark),
        n.Bullets((("[a] ", ratio), tuple(part for each in names for part in (name(each), ", ")))),
        n.Table(
            (("Name",), ("Meaning",), ("Value",)),
            (
                ((Code(long_name),), ("流" * 3000,), (ratio,)),
                *(((name(each),), ("*[" + AWKWARD,), (rounded(-1234.5678),)) for each in names),
            ),
            "llr",
        ),
    )
    formulas = (
        n.Equations(
            (chain(R0, "=", ratio, "~=", rounded(2.5)), chain(Marked(name("S"), "derivative"), "=", switch))
        ),
        n.Equations((chain(total, "=", e.Pow(Marked(name("I2"), "endemic"), total)),)),
        n.Equations(
            (chain(name(long_name), "=", e.Mul((e.Ref(long_name, "let", (name(long_name),) * 4), summed))),)
        ),
        *(n.Matrix(Symbol("J", "J", "bold"), ((exit_rate, rounded(0)) * size,) * size) for size in (2, 4, 7)),
    )
    drawings = (
        plot,
        f.Panels((plot, plot)),
        f.Bars(("elasticity",), tuple(map(name, names[:4])), (1.0, 0.2, -0.03, -0.9)),
        f.HeatMap("infected", "infecting", groups, heat),
        *DIAGRAMS.values(),
    )
    blocks = (
        n.Section("Text", text),
        n.Section(AWKWARD + FOREIGN, (n.Section("Formulas", formulas),)),
        n.Section("Figures", tuple(n.Figure(drawing, ("A caption.",)) for drawing in drawings)),
    )
    return n.Document(f"{AWKWARD} {FOREIGN} {'M' * 60}", ((AWKWARD,),), blocks, tuple(names))
