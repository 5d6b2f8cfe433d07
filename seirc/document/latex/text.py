"""Any string as LaTeX that shows it literally, using only the outline fonts of a minimal TeX Live."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise

from seirc.document.maths.boxes import text_width
from seirc.document.maths.names import GREEK


def _table(pairs: str) -> dict[str, str]:
    """Each word is a character and then its LaTeX."""
    return {pair[0]: pair[1:] for pair in pairs.split()}


MATH = {
    **{letter: f"\\{name}" for name, letter in GREEK.items()},
    **{greek: f"\\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
    **_table(r"ε\varepsilon ϵ\epsilon ς\varsigma ϖ\varpi ϱ\varrho ϰ\varkappa µ\mu οo ℓ\ell ∂\partial"),
    **_table(r"−- ×\times ·\cdot ±\pm ÷\div ∘\circ ∗\ast ≤\le ≥\ge ≠\ne ≈\approx ∈\in ∼\sim ≡\equiv << >>"),
    **_table(r"→\to ←\leftarrow ↔\leftrightarrow ⇒\Rightarrow ∞\infty ∑\Sigma √\surd ⌊\lfloor ⌋\rfloor"),
    **_table(r"•\bullet †\dagger ‡\ddagger §\mathsection ¶\mathparagraph °^\circ ′' || ∅\emptyset «\ll »\gg"),
}
_TEXT = {
    # The text fonts lack these or have other signs in their places; the typewriter font has all of ASCII.
    **{character: f"\\ascii{{{ord(character)}}}" for character in '\\{}$^~"_'},
    **_table(r"%\% &\& #\# `\ascii{18} --{} ''{} [{[} ]{]} *{*} ⁄/ …\ldots{} ¡!`{} ¿?`{}"),
    "\u00a0": "~",
    **_table(r"‐-{} ‑-{} –--{} —---{} ‘{}`{} ’'{} “{}``{} ”''{} „,,"),
    **_table(r"ß\ss{} æ\ae{} œ\oe{} ø\o{} ł\l{} ı\i{} Æ\AE{} Œ\OE{} Ø\O{} Ł\L{}"),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_ACCENTS_BELOW = {"\u0323": "d", "\u0326": "c", "\u0327": "c", "\u0328": "c", "\u0331": "b"}
_MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0308": "ddot"}
# The Russian alphabet, by its places in the AMS Cyrillic font.
_CYRILLIC = dict(
    zip(
        "АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯЁабвгдежзийклмнопрстуфхцчшщъыьэюяё",
        b"ABVGDE\x11ZI\x12KLMNOPRSTUFHCQXW_Y^\x03\x10\x17\x13abvgde\x19zi\x1aklmnoprstufhcqxw\x7fy~\x0b\x18\x1f\x1b",
        strict=True,
    )
)
_QUOTES = {"'": 13, "`": 18}
_CLUSTER = re.compile(r".[\u0300-\u036f]{0,3}", re.DOTALL)
_PLAIN = re.compile(r"[A-Za-z0-9.,;:()/=+?!@ ]*")
LONGEST_WORD = 9.0  # ems; a longer one may break anywhere


def _accented(cluster: str) -> str | None:
    base, *marks = list(unicodedata.normalize("NFD", cluster))
    if marks and base in MATH and all(mark in _MATH_ACCENTS for mark in marks):
        return (
            "$"
            + "".join(f"\\{_MATH_ACCENTS[mark]}{{" for mark in marks)
            + MATH[base]
            + "}" * len(marks)
            + "$"
        )
    above = [mark for mark in marks if mark in _ACCENTS]
    below = [mark for mark in marks if mark in _ACCENTS_BELOW]
    if not (marks and base.isascii() and base.isalpha() and len(above) + len(below) == len(marks)):
        return None
    letter = f"\\{base}" if above and base in "ij" else base
    for position, mark in enumerate(above):
        # TeX puts a text accent only on a plain letter.
        raised = f"\\stacked{{\\{_ACCENTS[mark]}{{}}}}" if position else f"\\{_ACCENTS[mark]}"
        letter = f"{raised}{{{letter}}}"
    for mark in below:
        letter = f"\\{_ACCENTS_BELOW[mark]}{{{letter}}}"
    return f"\\textnormal{{{letter}}}" if {"\u0307", "\u030b"} & set(above) else letter


@lru_cache(maxsize=4096)
def _glyph(cluster: str) -> str:
    if cluster in _TEXT:
        return _TEXT[cluster]
    if cluster in MATH:
        return f"${MATH[cluster]}$"
    if cluster in _CYRILLIC:
        return f"\\cyrillic{{{_CYRILLIC[cluster]}}}"
    if cluster.isascii() and cluster.isprintable():
        return cluster
    if accented := _accented(cluster):
        return accented
    if len(cluster) > 1:
        return "".join(map(_glyph, cluster))
    if (plain := unicodedata.normalize("NFKC", cluster)) != cluster and len(plain) <= 4:
        form = unicodedata.decomposition(cluster).partition(" ")[0]
        command = {"<sub>": "\\textsubscript", "<super>": "\\textsuperscript"}.get(form, "")
        return f"{command}{{{''.join(map(_glyph, plain))}}}"
    return f"\\unknown{{{ord(cluster):04X}}}"


def _glyphs(word: str) -> list[str]:
    return [_glyph(cluster) for cluster in _CLUSTER.findall(unicodedata.normalize("NFC", word))]


def _breakable(glyphs: list[str]) -> str:
    """A long word may break anywhere, but rather after an underscore or before an index."""
    joints = (
        "\\allowbreak " if before.endswith("{95}") or after in ("[", _TEXT["["]) else "\\cut "
        for before, after in pairwise(glyphs)
    )
    return "".join(glyph + joint for glyph, joint in zip(glyphs, [*joints, ""], strict=True))


def escape(text: str, longest: float = LONGEST_WORD) -> str:
    """Text in which any word wider than `longest` ems may break between its letters."""
    words = []
    for word in re.split(r"[^\S\u00a0]+", text):
        if text_width(word) > longest:
            words.append(_breakable(_glyphs(word)))
        else:
            words.append(word if _PLAIN.fullmatch(word) else "".join(_glyphs(word)))
    return " ".join(words)


def code(text: str, longest: float = LONGEST_WORD) -> str:
    """Typewriter text, which has every ASCII sign in its own place but for the two quotes."""

    def glyph(cluster: str) -> str:
        if len(cluster) == 1 and cluster in "\\{}$^~_%&#<>|\"'`":
            return f"\\symbol{{{_QUOTES.get(cluster, ord(cluster))}}}"
        if cluster.isascii() and cluster.isprintable():
            return cluster
        return _accented(cluster) or f"\\textrm{{{_glyph(cluster)}}}"

    words = [
        (_breakable if text_width(word, "code") > longest else "".join)([*map(glyph, _CLUSTER.findall(word))])
        for word in re.split(r"\s+", unicodedata.normalize("NFC", text))
    ]
    return f"\\texttt{{{' '.join(words)}}}"
