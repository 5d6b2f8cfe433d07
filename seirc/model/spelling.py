"""Hints for a name that is not declared."""

import unicodedata
from collections.abc import Collection

from seirc.diagnostics import did_you_mean

# Greek and Cyrillic letters that print like Latin ones. NFKC covers µ for μ, ϵ for ε and their kin.
_TWINS = str.maketrans(
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХІЅаеорсухіѕßɛɣɑ∆", "ABEZHIKMNOPTYXoABEKMHOPCTXISaeopcyxisβεγαΔ"
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RESULTS = "R0 and Rt are results: a claim can use R0, and `--show Rt` gives Rt along a run"
_EXPECTED = {
    "R0": _RESULTS,
    "Rt": _RESULTS,
    "e": "for the exponential, write `exp(x)`; any other `e` needs `parameter e`",
    "time": "the time is `t`",
    **dict.fromkeys(
        ("hour", "day", "days", "week", "month", "year"),
        "numbers take no unit: times and rates are in that of the `time` line",
    ),
}


def expected_built_in(name: str) -> str:
    """A hint for a name that people use without thinking that it needs a declaration."""
    if len(name) == 1 and "⁄" in (fraction := unicodedata.normalize("NFKC", name)):
        return f"write `({fraction.replace('⁄', '/')})`"
    return _EXPECTED.get(name, "")


def appearance(name: str) -> str:
    """Equal for names that a reader cannot tell apart."""
    folded = (unicodedata.normalize("NFKC", letter) if letter.isalpha() else letter for letter in name)
    return "".join(folded).translate(_TWINS)


def describe_twins(one: str, other: str) -> str:
    first, second = next(
        (pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]), (one[0], other[0])
    )
    return f"`{one}` has {_letter(first)} where `{other}` has the look-alike {_letter(second)}"


def _letter(letter: str) -> str:
    return f"{letter} (U+{ord(letter):04X} {unicodedata.name(letter, 'unnamed').lower()})"


def suggest(name: str, known: Collection[str]) -> str:
    if twin := next(
        (other for other in known if other != name and appearance(other) == appearance(name)), None
    ):
        return f"{describe_twins(name, twin)}; write `{twin}`"
    base = name.rstrip(_SUPERSCRIPTS)
    if base != name and base in known:
        return f"for a power, write `{base}^{unicodedata.normalize('NFKC', name[len(base) :])}`"
    if spelt := next((other for other in known if _spelt_out(other) == _spelt_out(name)), None):
        return f"did you mean `{spelt}`?"
    if len(name) <= 40 and len(factors := _split(name, known)) > 1:
        return f"if this is a product, it needs `*`: `{'*'.join(factors)}`"
    return did_you_mean(name, known)


def _spelt_out(name: str) -> str:
    """`mu1` for `μ₁` and for `mu_1`."""
    letters = []
    for letter in unicodedata.normalize("NFKC", name).replace("_", ""):
        title = unicodedata.name(letter, "")
        letters.append(title.split()[-1].lower() if title.startswith("GREEK") else letter)
    return "".join(letters).replace("lamda", "lambda")


def _split(name: str, known: Collection[str]) -> list[str]:
    """The fewest declared names that spell `name` when run together, or none."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(name) + 1):
        ways = [[*best[start], name[start:end]] for start in best if name[start:end] in known]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(name), [])
