"""What the sections of one report share: the findings, the notation, and a list of what was left out."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeVar

import sympy

from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.formulas import to_expression
from seirc.diagnostics import SeircError
from seirc.document.inline import Mark, Text, joined, listed, say
from seirc.document.maths.typeset import length
from seirc.document.nodes import Block, Equations, Matrix, Paragraph
from seirc.document.symbols import R0, Chain, Marked, Symbol, chain, rounded
from seirc.findings import Findings
from seirc.model import expressions as ex
from seirc.model.flatten import flatten
from seirc.model.ir import Model, family_of
from seirc.model.order import reach
from seirc.report.balances import named_variables
from seirc.report.long_numbers import cut_short, is_long
from seirc.report.runs import Run, failure, run
from seirc.report.wording import at_time, name, sentence
from seirc.study.phases import Phase, phases

T = TypeVar("T")
State = Literal["dfe", "endemic"]

MARKS = {Evidence.PROVED: Mark.PROVED, Evidence.COMPUTED: Mark.COMPUTED, Evidence.UNDECIDED: Mark.UNDECIDED}
_LONG = 48  # ems in a formula that is worth abbreviating
TOO_LONG = LeftOut("too long to read")
_PAGE = 520  # ems of formula
_MOST_ABBREVIATIONS = 12


class Writing:
    """`longest` is the ems of formula that one step of a derivation may take."""

    def __init__(self, findings: Findings, longest: float = _PAGE) -> None:
        self._longest = longest
        self.findings = findings
        self.model = findings.model
        self.flat = flatten(self.model)
        self.threshold = findings.threshold
        self.omissions: dict[LeftOut, list[str]] = {}
        self._explained: list[object] = []
        self._abbreviations: dict[ex.Expr, Symbol] = {}

    def found(self, what: str, result: T | LeftOut) -> T | None:
        """The result, or None once the reason for its absence has been noted."""
        if not isinstance(result, LeftOut):
            return result
        if what not in self.omissions.setdefault(result, []):
            self.omissions[result].append(what)
        return None

    def words(self, *texts: str, named: Collection[str] = ()) -> Text:
        return joined((sentence(text, self.model, named) for text in texts if text), " ")

    def reason(self, absent: LeftOut) -> Text:
        """The end of a sentence that gives the reason, and the remedy if there is one."""
        return sentence(
            f"{absent.reason}; {absent.hint}." if absent.hint else f"{absent.reason}.", self.model
        )

    @property
    def algebra(self) -> Mark:
        """The standing of formulas that rest on the disease-free state."""
        return Mark.PROVED if self.threshold.is_general else Mark.COMPUTED

    def unused(self, *letters: str) -> str:
        """The first of the letters with which no name of the model begins."""
        taken = {name.partition("_")[0].rstrip("0123456789₀₁₂₃₄₅₆₇₈₉") for name in self.model.declarations}
        taken |= {variable.name for variable in named_variables(self.model)}
        return next((letter for letter in letters if letter not in taken), letters[0] + "′")

    @property
    def has_infection(self) -> bool:
        return not isinstance(self.threshold.infection, LeftOut)

    @cached_property
    def varies(self) -> bool:
        """Whether events or the time change the model during a run."""
        return bool(self.model.events) or self.reads_time

    @cached_property
    def reads_time(self) -> bool:
        return any(reach(self.model, flow.rate).time for flow in self.model.flows)

    def frozen(self, blocks: Sequence[Block]) -> tuple[Block, ...]:
        """A section's blocks, after a warning if they describe a changing model at one time only."""
        text = "This section holds the rates as they are at {}{}."
        events = ", and leaves out later events" * bool(self.model.events)
        warning = Paragraph(say(text, at_time(self.model, self.threshold.time), events))
        return (warning, *blocks) if blocks and self.varies else tuple(blocks)

    @cached_property
    def run(self) -> Run | LeftOut:
        return run(self.model)

    @cached_property
    def phases(self) -> tuple[Phase, ...] | LeftOut:
        if self.findings.at is not None or isinstance(self.threshold.infection, LeftOut):
            return ()
        try:
            return phases(self.model)
        except SeircError as problem:
            return failure(problem)

    @cached_property
    def infected(self) -> list[str]:
        """By family."""
        infection = self.threshold.infection
        return (
            [] if isinstance(infection, LeftOut) else list(dict.fromkeys(map(family_of, infection.infected)))
        )

    @cached_property
    def infectious(self) -> list[str]:
        """The infected families that drive the infection of others; failing that, all the infected."""
        read = {
            name
            for flow in self.model.flows
            if any(party.compartment.name not in self.infected for party in flow.sources)
            and any(party.compartment.name in self.infected for party in flow.targets)
            for name in _driving(flow.rate, self.model)
        }
        return [name for name in self.infected if name in read] or self.infected

    @cached_property
    def watched(self) -> list[str]:
        """The one or two families whose course is told."""
        return self.infectious[:2] or [each.name for each in self.model.compartments[:2]]

    @cached_property
    def _constants(self) -> dict[Fraction, Marked]:
        """Disease-free values with many digits, such as the sum of an initial state. Formulas name them."""
        state = {} if isinstance(dfe := self.threshold.dfe, LeftOut) else dfe.state
        values = {
            Fraction(each.formula.p, each.formula.q): Marked(name(cell), "dfe")
            for cell, each in state.items()
            if isinstance(each.formula, sympy.Rational)
        }
        return {value: cell for value, cell in values.items() if is_long(value)}

    @cached_property
    def _totals(self) -> dict[frozenset[str], ex.Ref]:
        """The lets that only add up compartments, such as N, which the algebra has written out."""
        sums = {_summands(each.value): each.name for each in self.flat.lets if isinstance(each.value, ex.Add)}
        return {cells: ex.Ref(name, "let") for cells, name in sums.items() if cells}

    def formula(self, expression: sympy.Basic, at: State | None = None) -> ex.Expr:
        """With `at`, compartments stand for their values at that state."""

        shorter, cut = cut_short(expression, self._constants)

        def change(node: ex.Expr) -> ex.Expr | None:
            if isinstance(node, ex.Number) and node.value in cut:
                return ex.Number(node.value, cut[node.value])
            if isinstance(node, ex.Add) and (total := self._totals.get(_summands(node))):
                return Marked(total, at) if at else total
            if isinstance(node, ex.Number) and not expression.is_Number:
                return self._constants.get(node.value)
            if not isinstance(node, ex.Ref):
                return None
            if node.name in self.flat.declarations:
                moves = node.kind == "compartment" or any(node.name == n.name for n in self._totals.values())
                return Marked(node, at) if at and moves else None
            spelling = node.name.rstrip("_")
            if spelling == "R0" or spelling.startswith("R0_"):
                return replace(R0, plain=spelling, below=spelling[1:].replace("_", ","))
            if spelling.endswith("_inf"):
                return Marked(ex.Ref(spelling.removesuffix("_inf"), "let"), "final")
            return None

        return ex.substitute(to_expression(shorter, self.model), change)

    def optional(self, expression: sympy.Basic | None, at: State | None = None) -> ex.Expr | None:
        return None if expression is None else self.formula(expression, at)

    def is_readable(self, what: str, formulas: Iterable[sympy.Basic], longest: float = 0) -> bool:
        """Whether the formulas together are at most `longest` ems; if not, `what` is noted as left out."""
        longest = longest or self._longest
        for each in formulas:
            if (longest := longest - length(self.formula(each))) < 0:
                self.found(what, TOO_LONG)
                return False
        return True

    def matrix(self, name: Symbol, entries: sympy.Matrix, at: State | None = None) -> list[Block]:
        rows = tuple(tuple(self.formula(each, at) for each in row) for row in entries.tolist())
        if entries.shape == (1, 1):
            return self.displayed([chain(name, "=", rows[0][0])])
        return [Matrix(name, rows)]

    def numbers(self, numbers: Mapping[sympy.Symbol, sympy.Expr], at: State | None = None) -> list[Block]:
        """The meaning of the symbols that a formula uses, other than R0 and the model's own names."""
        rows = [chain(self.formula(key, at), "=", self.formula(value, at)) for key, value in numbers.items()]
        rows = [row for row in rows if row.terms[0] not in (R0, row.terms[1]) and self.is_news(row)]
        return [Paragraph(("where",)), *self.displayed(rows)] if rows else []

    def is_news(self, derivation: object) -> bool:
        """True the first time that it is asked, so that nothing is explained twice."""
        known = derivation in self._explained
        self._explained.append(derivation)
        return not known

    def displayed(self, equations: Iterable[Chain]) -> list[Block]:
        """Equations, with short names for the sums that recur in long ones."""
        rows = [row for row in equations if row.relations]
        long = [row for row in rows if length(*row.terms) > _LONG]
        counts = Counter(
            part
            for row in long
            for term in row.terms
            for part in ex.walk(term)
            if isinstance(part, ex.Add) and length(part) < 18 and _is_simple_sum(part)
        )
        chosen = [part for part, count in counts.most_common(_MOST_ABBREVIATIONS) if count > 1]
        constants = [
            chain(cell, "~=", rounded(value, 9))
            for value, cell in self._constants.items()
            if any(cell in ex.walk(row.terms[1]) for row in rows)
        ]
        if not chosen and not constants:
            return [Equations(tuple(rows))] if rows else []
        letter = self.unused("k", "h", "u", "w", "m")
        for part in sorted(chosen, key=list(counts).index):
            number = len(self._abbreviations) + 1
            self._abbreviations.setdefault(part, Symbol(letter, f"{letter}_{number}", below=str(number)))
        short: dict[ex.Expr, ex.Expr] = {
            part: symbol for part, symbol in self._abbreviations.items() if part in chosen
        }
        rows = [Chain(tuple(ex.substitute(term, short.get) for term in r.terms), r.relations) for r in rows]
        sums = (chain(symbol, "=", part) for part, symbol in short.items())
        meanings = listed([*sums, *constants], 2 * _MOST_ABBREVIATIONS)
        return [Equations(tuple(rows)), Paragraph(say("with {}.", meanings))]


def _driving(node: ex.Expr, model: Model) -> set[str]:
    """The compartments that a rate reads, other than in a denominator such as the total population."""
    found: set[str] = set()
    pending = [node]
    while pending:
        part = pending.pop()
        if isinstance(part, ex.Ref) and part.name not in found:
            found.add(part.name)
            value = model.declarations[part.name].value
            pending += [value] if value and part.kind == "let" else []
        else:
            pending += [part.numerator] if isinstance(part, ex.Div) else ex.children(part)
    return found


def _summands(node: ex.Add) -> frozenset[str]:
    """Empty unless the terms are compartments, all different."""
    cells = frozenset(
        each.name for each in node.terms if isinstance(each, ex.Ref) and each.kind == "compartment"
    )
    return cells if len(cells) == len(node.terms) else frozenset()


def _is_simple_sum(node: ex.Add) -> bool:
    """Such as an exit rate: parameters only, with no difference and no sum inside."""
    inner = [part for term in node.terms for part in ex.walk(term)]
    return all(
        isinstance(part, ex.Mul | ex.Number) or getattr(part, "kind", "") == "parameter" for part in inner
    )
