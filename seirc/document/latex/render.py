"""A document as one self-contained LaTeX file."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from seirc.document import figures, nodes
from seirc.document.latex import plots
from seirc.document.latex.diagram import flow_diagram
from seirc.document.latex.inline import MARKS, PAGE, Writer
from seirc.document.latex.maths import equations, maths
from seirc.document.latex.tables import table
from seirc.document.latex.text import escape
from seirc.document.maths.matrices import fit_matrix
from seirc.document.maths.names import Notation
from seirc.files.output import GENERATED_MARK

_SOURCE_WIDTH = 110
_LEADS = (nodes.Paragraph, nodes.Statement)
_HEADINGS = ("section", "subsection", "paragraph")


def to_latex(document: nodes.Document) -> str:
    writer = Writer(Notation(document.names))
    size = "LARGE" if len(document.title) < 120 else "large"
    body = [
        f"{{\\raggedright\\{size}\\bfseries\\boldmath {escape(document.title)}\\par}}",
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


def _kept_together(blocks: tuple[nodes.Block, ...], writer: Writer) -> int:
    """The lines that must be left on the page, so that a heading or a lead stays with what follows it."""
    match blocks[:2]:
        case (nodes.Section(_, (nodes.Figure(), *_)), *_):
            return 20
        case (nodes.Section(_, (nodes.Paragraph(), nodes.Equations(), nodes.Statement(), *_)), *_):
            return 8
        case (nodes.Section(_, inner), *_):
            return 3 + max(2, _kept_together(inner, writer))
        case (nodes.Paragraph() | nodes.Statement(), nodes.Table()):
            return 1 + _kept_together(blocks[1:], writer)
        case (nodes.Table() as first, *_):
            return table(first, writer)[1]
    return 0


def _blocks(blocks: tuple[nodes.Block, ...], writer: Writer, depth: int) -> Iterator[str]:
    for position, block in enumerate(blocks):
        # A heading, or the sentence that leads to a table, has asked for the room already.
        led = isinstance(block, nodes.Table) and isinstance(blocks[position - 1], _LEADS)
        asked = led if position else depth > 0
        if not asked and (needed := _kept_together(blocks[position:], writer)):
            yield f"\\need{{{needed}\\baselineskip}}"
        match block:
            case nodes.Section(title, inner, stands_alone):
                yield from ["\\settle"] * stands_alone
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
                yield table(block, writer)[0]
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
