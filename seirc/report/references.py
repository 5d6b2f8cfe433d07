"""The sources of the methods that a report names."""

from collections.abc import Iterable, Iterator

from seirc.document.nodes import Block, Bullets, Paragraph, Section, Statement

_SOURCES = {
    "Castillo-Chavez and Song": (
        "C. Castillo-Chavez and B. Song (2004). Dynamical models of tuberculosis and their applications."
        " Mathematical Biosciences and Engineering 1, 361–404."
    ),
    "Shuai and van den Driessche": (
        "Z. Shuai and P. van den Driessche (2013). Global stability of infectious disease models using"
        " Lyapunov functions. SIAM Journal on Applied Mathematics 73, 1513–1532."
    ),
    "van den Driessche and Watmough": (
        "P. van den Driessche and J. Watmough (2002). Reproduction numbers and sub-threshold endemic"
        " equilibria for compartmental models of disease transmission. Mathematical Biosciences 180, 29–48."
    ),
    "Wang and Zhao": (
        "W. Wang and X.-Q. Zhao (2008). Threshold dynamics for compartmental epidemic models in periodic"
        " environments. Journal of Dynamics and Differential Equations 20, 699–717."
    ),
}


def _words(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _words(block.blocks)
        elif isinstance(block, Paragraph | Statement):
            yield from (part for part in block.text if isinstance(part, str))


def references(sections: Iterable[Section]) -> Section:
    text = " ".join(_words(sections))
    cited = tuple((source,) for authors, source in _SOURCES.items() if authors in text)
    return Section("References", (Bullets(cited),) if cited else ())
