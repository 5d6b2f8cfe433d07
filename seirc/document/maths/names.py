"""How names are printed: `beta` as a Greek letter, `mu_1`, `I2` and `S[young]` with subscripts."""

import re
from collections import defaultdict
from collections.abc import Iterable

from seirc.document.maths.boxes import COMMA, Atom, Box, Row, Scripts, separated, text_width

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon"
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    **dict(zip(f"{_LOWER} phi chi psi omega".split(), "αβγδεζηθικλμνξπρστυϕχψω", strict=True)),
    **dict(zip(_UPPER.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
    "varphi": "φ",
    "vartheta": "ϑ",
}
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢᵣᵤᵥⱼ", "0123456789aeoxhklmnpstiruvj")
_LOWERED_RUN = re.compile("_?([₀-₉ₐ-ₜᵢ-ᵥⱼ]+)")
_LETTER_AND_DIGITS = re.compile(r"([^\W\d_]+)([0-9]*)")
_BUILT_IN = ("t", "π")
_LONGEST = 18.0  # ems; a longer name loses its middle


def _letter(word: str) -> Atom | None:
    letter = GREEK.get(word, word).replace("µ", "μ")
    if len(letter) != 1 or not letter.isalpha():
        return None
    return Atom(letter, "upright" if "Α" <= letter <= "Ω" else "italic")


def is_cut_short(name: str) -> bool:
    return text_width(name) > _LONGEST


def _shortened(text: str) -> str:
    if not is_cut_short(text):
        return text
    kept = max(k for k in range(1, 24) if k == 1 or text_width(text[: 2 * k] + text[-k:]) < _LONGEST - 1)
    return f"{text[: 2 * kept]}…{text[-kept:]}"


def _split(name: str) -> tuple[Atom, list[Row]]:
    """The symbol of a name without brackets, and the subscripts that it carries."""
    head, *parts = _LOWERED_RUN.sub(lambda run: "_" + run[1].translate(_LOWERED), name).split("_")
    match = _LETTER_AND_DIGITS.fullmatch(head)
    letter = _letter(match[1]) if match else None
    if not match or not letter or not all(parts) or len(parts) > 2 or is_cut_short(name):
        return Atom(_shortened(name), "word"), []
    return letter, [(_letter(part) or Atom(part),) for part in (match[2], *parts) if part]


def label(text: str) -> Atom:
    """A member of an index."""
    return Atom(_shortened(text))


class Notation:
    """The look of each name of a document. Names that would look alike are spelt out as typed."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._families: dict[str, tuple[Atom, list[Row]]] = {}
        looks: defaultdict[object, dict[str, None]] = defaultdict(dict)
        for name in (*_BUILT_IN, *names):
            looks[_letters(self.box(name))][name.partition("[")[0]] = None
        declared = set(names)
        for look, families in looks.items():
            if len(families) > 1 or (look in _BUILT_IN and declared & set(families)):
                self._spell_out(
                    [family for family in families if family in declared or family not in _BUILT_IN]
                )

    def _spell_out(self, families: list[str]) -> None:
        for position, family in enumerate(sorted(families), 1):
            text = _shortened(family)
            # What was cut out may be all that told two names apart.
            self._families[family] = Atom(text if text == family else f"{text}#{position}", "code"), []

    def box(self, name: str, subscripts: Iterable[Row] = ()) -> Box:
        family, bracket, labels = name.partition("[")
        if family not in self._families:
            self._families[family] = _split(family)
        symbol, own = self._families[family]
        cell: list[Row] = [(label(each),) for each in labels[:-1].split(",")] if bracket else []
        below = [*own, *cell, *subscripts]
        return Scripts(symbol, separated(below, COMMA)) if below else symbol


def _letters(box: Box) -> object:
    """What a reader tells names apart by; the slant of a subscript is too slight to count."""
    if isinstance(box, Scripts):
        return _letters(box.base), tuple(map(_letters, box.below))
    return getattr(box, "text", "")
