"""A document as one self-contained LaTeX file."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from seirc.document import figures, nodes
from seirc.document.latex import plots
from seirc.document.latex.diagram import flow_diagram
from seirc.document.latex.inline import MARKS, PAGE, Writer
from seirc.document.latex.maths import equations, maths
from seirc.document.latex.tables import KEPT_TOGETHER, table
from seirc.document.latex.text import escape
from seirc.document.maths.matrices import fit_matrix
from seirc.document.maths.names import Notation
from seirc.files.output import GENERATED_MARK

_SOURCE_WIDTH = 110
_HEADINGS = ("section", "subsection", "paragraph")


def to_latex(document: nodes.Document) -> str:
    writer = Writer(Notation(document.names))
    size = "LARGE" if len(document.title) < 120 else "large"
    body = [
        f"{{\\raggedright\\{size}\\bfseries {escape(document.title)}\\par}}",
        *(f"{{\\raggedright\\small {writer.text(line)}\\par}}" for line in document.byline),
        *_blocks(document.blocks, writer, 0),
    ]
    return "\n".join(
        [
            f"% {GENERATED_MARK}. Build it with pdflatex; one run is enough.",
            (Path(__file__).parent / "preamble.tex").read_text(encoding="utf-8").rstrip(),
            *(f"\\definecolor{{colour{k}}}{{HTML}}{{{rgb}}}" for k, rgb in enumerate(figures.PALETTE)),
            f"\\ifdefined\\pdfinfo \\pdfobjcompresslevel=0 \\pdfinfo{{/Creator ({GENERATED_MARK})}} \\fi",
            "\n\\begin{document}",
            *map(_wrapped, "\n\n".join(body).replace("\n\n\\begin{align*}", "\n\\begin{align*}").split("\n")),
            "\\end{document}\n",
        ]
    )


def _wrapped(line: str) -> str:
    if len(line) <= _SOURCE_WIDTH:
        return line.rstrip()
    return textwrap.fill(line, _SOURCE_WIDTH, break_long_words=False, break_on_hyphens=False)


def _kept_together(blocks: tuple[nodes.Block, ...]) -> int:
    """The lines that must be left on the page, so that a heading or a lead stays with what follows it."""
    match blocks[:2]:
        case (nodes.Section(_, (nodes.Figure(), *_) | (nodes.Statement(), nodes.Figure(), *_)), *_):
            return 20
        case (nodes.Section(_, inner), *_):
            return 3 + max(3, _kept_together(inner))
        case (nodes.Paragraph() | nodes.Statement(), nodes.Table()):
            return 2 + _kept_together(blocks[1:])
        case (nodes.Table(_, rows), *_):
            return 3 + (len(rows) + len(rows) // 6 if len(rows) <= KEPT_TOGETHER else 3)
    return 0


def _blocks(blocks: tuple[nodes.Block, ...], writer: Writer, depth: int) -> Iterator[str]:
    for position, block in enumerate(blocks):
        if not (depth and position == 0) and (lines_needed := _kept_together(blocks[position:])):
            yield f"\\need{{{lines_needed}\\baselineskip}}"
        match block:
            case nodes.Section(title, inner):
                yield f"\\{_HEADINGS[depth]}{{{escape(title)}}}"
                yield from _blocks(inner, writer, depth + 1)
            case nodes.Paragraph(text):
                yield writer.text(text)
            case nodes.Statement(mark, text):
                yield f"{MARKS[mark]} {writer.text(text)}"
            case nodes.Equations():
                yield equations(block, writer.notation, PAGE)
            case nodes.Matrix():
                row, following = fit_matrix(block, writer.notation, PAGE)
                if row:
                    yield f"\\begin{{align*}}\n{maths(row)}\n\\end{{align*}}"
                yield from _blocks(tuple(following), writer, depth)
            case nodes.Table():
                yield table(block, writer)
            case nodes.Bullets(items):
                lines = "\n".join(f"\\item {writer.text(item, PAGE - 3)}" for item in items)
                yield f"\\begin{{points}}\n{lines}\n\\end{{points}}"
            case nodes.Figure(drawing, caption):
                explained = f"\\explained{{{writer.text(caption, PAGE - 2)}}}"
                yield f"\\begin{{drawing}}\n{_drawing(drawing, writer)}\n{explained}\n\\end{{drawing}}"


def _drawing(drawing: figures.Drawing, writer: Writer) -> str:
    match drawing:
        case figures.Diagram():
            return f"\\fit{{{flow_diagram(drawing, writer.notation)}}}"
        case figures.Plot():
            return plots.panels(figures.Panels((drawing,)), writer)
        case figures.Panels():
            return plots.panels(drawing, writer)
        case figures.Bars():
            return plots.bars(drawing, writer)
        case figures.HeatMap():
            return plots.heat_map(drawing, writer)
