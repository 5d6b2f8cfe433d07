import re
import shutil
import subprocess

import pytest

from seirc.diagnostics import SeircError
from seirc.document.figures import Bars
from seirc.document.latex.pdf import build_pdf, run_pdflatex
from seirc.document.latex.render import to_latex
from seirc.document.latex.text import code
from seirc.document.nodes import Document, Equations, Figure, Paragraph, Table
from seirc.document.symbols import chain
from seirc.files.output import GENERATED_MARK
from tests.support.documents import AWKWARD, faults, name, needs_tex, sampler


@pytest.fixture(scope="module")
def built():
    return run_pdflatex(to_latex(sampler()))


def test_the_source_is_marked_and_plain_ascii():
    source = to_latex(sampler())
    assert GENERATED_MARK in source.splitlines()[0]
    assert source.isascii()
    assert r"\input" not in source


@needs_tex
def test_no_line_is_overfull_and_all_fonts_are_outlines(built):
    assert faults(built[1]) == []
    assert GENERATED_MARK.encode() in built[0]


@needs_tex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_text_comes_out_literally(built):
    shown = subprocess.run(["pdftotext", "-", "-"], input=built[0], capture_output=True, check=True).stdout
    assert AWKWARD.replace(" ", "") in re.sub(r"\s", "", shown.decode()).replace("’", "'")


@needs_tex
def test_every_character_builds_in_text_and_in_names():
    codes = [*range(0x530), *range(0x1E00, 0x2300), *range(0x2300, 0x20000, 997)]
    words = ["".join(map(chr, codes[start : start + 24])) for start in range(0, len(codes), 24)]
    letters = [chr(code) for code in codes[:1400] if chr(code).isidentifier()]
    blocks = (
        Paragraph((" ".join(words),)),
        Table((("a",), ("b",), ("c",)), tuple(((word,), (word,), (word,)) for word in words), "llr"),
        Paragraph(tuple(part for letter in letters for part in (name(f"{letter}_{letter}"), " "))),
        Equations(tuple(chain(name("x"), "=", name(word.replace("[", ""))) for word in words)),
    )
    assert faults(run_pdflatex(to_latex(Document(words[0], (), blocks)))[1]) == []


@needs_tex
def test_floating_figures_and_long_tables_share_pages_without_overflow():
    figure = Figure(Bars(("x",), (name("a"),) * 12, (1.0,) * 12), ("A figure.",))
    blocks = [
        block
        for rows in range(3, 45, 4)
        for block in (figure, Paragraph(("A lead.",)), Table((("a",),), ((("1",),),) * rows, "l"))
    ]
    assert faults(run_pdflatex(to_latex(Document("", (), tuple(blocks))))[1]) == []


def test_a_long_name_breaks_at_its_underscores_and_a_heading_not_within_a_word():
    wide = (name("x"), " long" * 40)
    source = to_latex(Document("", (), (Table((("Compartment",), ("b",)), (((name("S"),), wide),), "ll"),)))
    assert "Compartment" in source
    assert r"\symbol{95}\allowbreak" in code("no_vertical_transmission")


@needs_tex
def test_shell_escape_is_off():
    _, log = run_pdflatex(
        r"\documentclass{article}\begin{document}x\typeout{escape=\the\pdfshellescape}\end{document}"
    )
    assert "escape=0" in log


@needs_tex
def test_a_failed_build_gives_the_cause():
    with pytest.raises(SeircError, match="no-such-package.sty"):
        build_pdf(r"\documentclass{article}\usepackage{no-such-package}\begin{document}\end{document}")


def test_missing_tex_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SeircError, match="texlive-latex-recommended texlive-pictures"):
        build_pdf("")
