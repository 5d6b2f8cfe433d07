"""Running text as LaTeX, and how wide it is."""

from dataclasses import dataclass

from seirc.document.inline import Code, Inline, Mark, Strong, Text
from seirc.document.latex.maths import fitted
from seirc.document.latex.text import LONGEST_WORD, code, escape
from seirc.document.maths.boxes import Row, text_width, width
from seirc.document.maths.breaking import break_lines
from seirc.document.maths.names import Notation
from seirc.document.maths.typeset import Typesetter
from seirc.model.expressions import Expr

PAGE = 41.0  # the width of the text, in ems
MARKS = {Mark.PROVED: "\\proved{}", Mark.COMPUTED: "\\computed{}", Mark.UNDECIDED: "\\undecided{}"}
_MARK_WIDTH = 5.6
_LONGEST_FORMULA = 22.0  # ems that run without a chance to break


@dataclass(frozen=True)
class Writer:
    notation: Notation

    def row(self, formula: Expr, room: float = PAGE) -> Row:
        return Typesetter(self.notation, room, display=False).row(formula)

    def text(self, text: Text, room: float = PAGE) -> str:
        """Text for lines of `room` ems."""
        return "".join(self._part(part, room) for part in text)

    def _part(self, part: Inline, room: float) -> str:
        longest = min(room, 2 * LONGEST_WORD)
        match part:
            case str():
                return escape(part, longest)
            case Code():
                return code(part.text, longest)
            case Strong():
                return f"\\{'alarming' if part.alarming else 'textbf'}{{{escape(part.text, longest / 1.15)}}}"
            case Mark():
                return MARKS[part]
        lines = break_lines(self.row(part, room), min(room, _LONGEST_FORMULA), mark_products=False)
        return "$" + "\\allowbreak ".join(fitted(line, room) for line in lines) + "$"

    def width(self, text: Text) -> float:
        """On one line, in ems."""
        return sum(map(self._width, text))

    def _width(self, part: Inline) -> float:
        match part:
            case str():
                return text_width(part)
            case Code() | Strong():
                return text_width(part.text, "code" if isinstance(part, Code) else "bold")
            case Mark():
                return _MARK_WIDTH
        return width(self.row(part))
