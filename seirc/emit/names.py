"""Python identifiers for users' names, which may be keywords or no identifiers at all."""

import keyword
import re
import sys
import unicodedata
from collections.abc import Iterable

# A module with one of these names would be imported in place of the real one.
_PACKAGES = frozenset(
    {"numpy", "scipy", "numba", "llvmlite", "matplotlib", "pandas", "sympy", "seirc", "test", "sitecustomize"}
    | {"usercustomize", "annotationlib", "compression", "cython", "threadpoolctl", "yaml"}
)
_LONGEST = 60


def identifier(name: str) -> str:
    """The nearest identifier: `μ_1` for `μ₁`, `S_young` for `S[young]`. Two names may give the same one."""
    marked = re.sub("(?<=[^_])[₀-₉]+", r"_\g<0>", name)
    # Python applies NFKC to identifiers, so this is the spelling that it would compare.
    letters = [each if f"a{each}".isidentifier() else "_" for each in unicodedata.normalize("NFKC", marked)]
    text = "".join(letters).removesuffix("_" if name.endswith("]") else "")[:_LONGEST]
    # A leading underscore is kept for the generated code's own names.
    return text if text.isidentifier() and not text.startswith("_") else f"x{text}"


class Names:
    """Gives each name its own identifier, the same one every time that it is asked.

    `declared` names that are usable as they stand keep their spelling, whatever is asked for first.
    """

    def __init__(self, reserved: Iterable[str] = (), declared: Iterable[str] = ()) -> None:
        self._taken = {*keyword.kwlist, *reserved}
        self._given = {name: name for name in declared if identifier(name) == name not in self._taken}
        self._taken.update(self._given)

    def __getitem__(self, name: str) -> str:
        if name not in self._given:
            self._given[name] = self.fresh(name)
        return self._given[name]

    def fresh(self, wanted: str) -> str:
        """A new identifier, for something that the user did not name."""
        text = base = identifier(wanted)
        count = 1
        while text in self._taken:
            text = f"{base}_{count if count > 1 else ''}"
            count += 1
        self._taken.add(text)
        return text


def module_name(name: str) -> str:
    """A name under which the model's module can be imported, and which hides no other module."""
    words = re.sub("_+", "_", identifier(f"m{name}")[1:]).strip("_")
    if not words.isidentifier():
        words = f"model_{words}".rstrip("_")
    # Some file systems ignore case.
    hidden = {each.lower() for each in (*sys.stdlib_module_names, *_PACKAGES)}
    return f"{words}_model" if keyword.iskeyword(words) or words.lower() in hidden else words
