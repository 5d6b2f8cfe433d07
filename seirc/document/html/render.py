"""A document as one HTML file that needs no network and no scripts, or as a fragment for Jupyter."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from seirc.document import figures, nodes
from seirc.document.html import plots
from seirc.document.html.diagram import flow_diagram
from seirc.document.html.maths import PAGE, equations, escape, mathml, text
from seirc.document.inline import Text
from seirc.document.maths.matrices import fit_matrix
from seirc.document.maths.names import Notation
from seirc.files.output import GENERATED_MARK

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def to_html(document: nodes.Document) -> str:
    page = _Page(document)
    sections = [block for block in document.blocks if isinstance(block, nodes.Section)]
    links = (
        f'<li><a href="#section-{k}">{escape(each.title)}</a></li>' for k, each in enumerate(sections, 1)
    )
    return "\n".join(
        [
            f"<!DOCTYPE html>\n<!-- {GENERATED_MARK} -->",
            '<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{escape(document.title)}</title>\n{_style()}\n</head>",
            f'<body class="seirc">\n<header>\n<h1>{escape(document.title)}</h1>',
            *(f"<p>{page.text(line)}</p>" for line in document.byline),
            "</header>\n<nav><strong>Contents</strong><ol>",
            *links,
            "</ol></nav>\n<main>",
            *page.blocks(document.blocks, 2),
            "</main>\n</body>\n</html>\n",
        ]
    )


def to_html_fragment(document: nodes.Document) -> str:
    """For a notebook, whose own fonts and colours it keeps."""
    title = f"<h3>{escape(document.title)}</h3>"
    return "\n".join(
        [
            _style(),
            '<div class="seirc">',
            title,
            *_Page(document, numbered=False).blocks(document.blocks, 4),
            "</div>",
        ]
    )


def _style() -> str:
    return f"<style>\n{(Path(__file__).parent / 'style.css').read_text(encoding='utf-8')}</style>"


class _Page:
    def __init__(self, document: nodes.Document, numbered: bool = True) -> None:
        self._numbered = numbered
        self._notation = Notation(document.names)
        self._sections, self._figures = count(1), count(1)

    def text(self, parts: Text) -> str:
        return text(parts, self._notation)

    def blocks(self, blocks: tuple[nodes.Block, ...], level: int) -> Iterator[str]:
        for block in blocks:
            match block:
                case nodes.Section(title, inner) if level == 2:
                    number = next(self._sections)
                    yield f'<h2 id="section-{number}">{number}. {escape(title)}</h2>'
                    yield from self.blocks(inner, 3)
                case nodes.Section(title, inner):
                    yield f"<h{level}>{escape(title)}</h{level}>"
                    yield from self.blocks(inner, level + 1)
                case nodes.Paragraph(parts):
                    yield f"<p>{self.text(parts)}</p>"
                case nodes.Statement(mark, parts):
                    yield f"<p>{self.text((mark, ' ', *parts))}</p>"
                case nodes.Equations():
                    yield equations(block, self._notation)
                case nodes.Matrix():
                    row, following = fit_matrix(block, self._notation, PAGE)
                    if row:
                        yield f'<div class="scroll"><div class="equations">{mathml(row, True)}</div></div>'
                    yield from self.blocks(tuple(following), level)
                case nodes.Table():
                    yield self._table(block)
                case nodes.Bullets(items):
                    yield "<ul>\n" + "".join(f"<li>{self.text(item)}</li>\n" for item in items) + "</ul>"
                case nodes.Figure(drawing, caption):
                    number_shown = (
                        f"<strong>Figure {next(self._figures)}.</strong> " if self._numbered else ""
                    )
                    yield f"<figure>\n{self._drawing(drawing)}"
                    yield f"<figcaption>{number_shown}{self.text(caption)}</figcaption>\n</figure>"

    def _table(self, table: nodes.Table) -> str:
        def line(cells: tuple[Text, ...], tag: str) -> str:
            written = (text(cell, self._notation, table.stacked) for cell in cells)
            aligned = zip(written, table.alignment, strict=True)
            return "<tr>" + "".join(f'<{tag} class="{to}">{cell}</{tag}>' for cell, to in aligned) + "</tr>"

        head, body = line(table.header, "th"), "\n".join(line(row, "td") for row in table.rows)
        return f'<div class="scroll"><table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table></div>'

    def _drawing(self, drawing: figures.Drawing) -> str:
        match drawing:
            case figures.Diagram():
                return flow_diagram(drawing, self._notation)
            case figures.Plot():
                return plots.panels(figures.Panels((drawing,)), self._notation)
            case figures.Panels():
                return plots.panels(drawing, self._notation)
            case figures.Bars():
                return plots.bars(drawing, self._notation)
            case figures.HeatMap():
                return plots.heat_map(drawing, self._notation)
