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
_LONGEST_FORMULA = 22.0  # ems that run without a chance to break


@dataclass(frozen=True)
class Writer:
    notation: Notation
    display: bool = False

    def row(self, formula: Expr, room: float = PAGE) -> Row:
        # A fraction that is shrunk a little reads better than one that is written on the line.
        return Typesetter(self.notation, 1.15 * room + 2 if self.display else room, self.display).row(formula)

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
        lines = break_lines(
            self.row(part, room), room if self.display else min(room, _LONGEST_FORMULA), mark_products=False
        )
        style = "\\displaystyle " * self.display
        return f"${style}" + "\\allowbreak ".join(fitted(line, room, style) for line in lines) + "$"

    def width(self, text: Text) -> float:
        """On one line, in ems."""
        return sum(map(self._width, text))

    def narrowest(self, text: Text) -> float:
        """With a line for each word."""
        pieces = (each for part in text for each in (part.split() if isinstance(part, str) else [part]))
        return max(map(self._width, pieces), default=0.0)

    def _width(self, part: Inline) -> float:
        match part:
            case str():
                return text_width(part)
            case Code() | Strong():
                return text_width(part.text, "code" if isinstance(part, Code) else "bold")
            case Mark():
                return 0.9 * text_width(part.value) + 0.5
        return width(self.row(part))
