"""The names that a statement can see."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from seirc import limits
from seirc.diagnostics import Diagnostic, SeircError, Source, Span, error
from seirc.model.cells import Cells
from seirc.model.expressions import Index, Variable
from seirc.model.spelling import expected_built_in, suggest
from seirc.syntax.parser import Node, name_of, span_of


@dataclass(frozen=True)
class Named:
    """What is known of a name before any expression is read."""

    kind: str  # compartment, parameter, let, flow or index
    span: Span
    indices: tuple[Index, ...] = ()


@dataclass(frozen=True)
class Scope:
    source: Source
    folder: Path  # where data files are looked for
    time_unit: str = ""
    names: dict[str, Named] = field(default_factory=dict)
    indices: dict[str, Index] = field(default_factory=dict)
    problems: list[Diagnostic] = field(default_factory=list)
    doubtful: set[str] = field(default_factory=set)  # their declarations failed, and have been reported
    variables: Mapping[str, Variable] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)  # the X of `X in (S, I)`
    start: float = 0.0  # the time of a series' first date
    in_claim: bool = False
    copied: Counter[str] = field(default_factory=Counter)

    def span(self, node: Node) -> Span:
        return span_of(node, self.source)

    def error(self, code: str, message: str, node: Node, hint: str = "") -> SeircError:
        return error(code, message, self.span(node), hint)

    @contextmanager
    def recovering(self) -> Iterator[None]:
        """Note an error and go on, so that one run reports all that it can."""
        try:
            yield
        except SeircError as problem:
            self.problems.extend(problem.diagnostics)

    def with_variable(self, variable: Variable) -> Scope:
        return replace(self, variables={**self.variables, variable.name: variable})

    def with_aliases(self, aliases: Mapping[str, str]) -> Scope:
        return replace(self, aliases={**self.aliases, **aliases})

    def count_copy(self, node: Node) -> None:
        """Each name in `X in (S, I)` repeats the text that it governs, and lists can nest."""
        span = self.span(node)
        self.copied["characters"] += span.end - span.start
        if self.copied["characters"] > limits.MODEL_BYTES:
            message = (
                f"written out, the lists of names make the model larger than {limits.MODEL_BYTES:,} bytes"
            )
            raise error("E213", message, span, "use an index instead")

    def cells(self, flat: bool = True) -> Cells:
        return Cells({name: named.indices for name, named in self.names.items()}, flat)

    def look_up(self, token: Node, *kinds: str) -> tuple[str, Named]:
        """The declared name that a token stands for, which must be of one of these kinds."""
        name = self.aliases.get(name_of(token), name_of(token))
        named = self.names.get(name)
        if named is None:
            raise self._unknown(name, token, kinds)
        if named.kind not in kinds:
            wanted = " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
            message = f"`{name}` is {_article(named.kind)}, but {_article(wanted)} is needed here"
            hint = (
                "give the rate a name with `let`, and use that in both places" if named.kind == "flow" else ""
            )
            raise self.error("E203", message, token, hint if "let" in kinds else "")
        return name, named

    def _unknown(self, name: str, token: Node, kinds: tuple[str, ...]) -> SeircError:
        if name in self.doubtful or len(self.problems) > limits.MESSAGES:
            return SeircError([])
        known = {other for other, named in self.names.items() if named.kind in kinds} | set(self.variables)
        declare = "parameter" if "parameter" in kinds else kinds[0]
        hint = suggest(name, sorted(known)) or f"declare it with `{declare} {name[:40]}`"
        if "let" in kinds:
            hint = expected_built_in(name) or hint
        return self.error("E201", f"`{name[:40]}` is not declared", token, hint)


def _article(kind: str) -> str:
    return f"an {kind}" if kind.startswith("index") else f"a {kind}"
