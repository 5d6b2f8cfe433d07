"""The section on a closed population: the final size and the herd-immunity threshold."""

from collections.abc import Mapping

from seirc.analysis.evidence import LeftOut
from seirc.document.inline import Mark, Text, listed, say
from seirc.document.nodes import Block, Paragraph, Section, Statement
from seirc.document.symbols import Marked, chain
from seirc.model.ir import family_of
from seirc.model.values import starting_values
from seirc.report.wording import as_clause, equal, name, optional, percent, table
from seirc.report.writing import Writing

_MOST_RELATIONS = 4


def outbreak(w: Writing) -> Section:
    size, herd = _final_size(w), herd_immunity(w)
    title = "Final size" + " and herd immunity" * bool(herd) if size else "Herd immunity"
    return Section(title, w.frozen([*size, *herd]))


def _assumption(w: Writing, assumes: str) -> Text:
    origins = getattr(w.threshold.infection, "origins", {}).values()
    hosts = {family_of(cell) for cells in origins for cell in cells}
    return say("This assumes that {}", w.words(as_clause(assumes), named=hosts))


def attack_rate(w: Writing) -> list[Block]:
    size = w.findings.stability.final_size
    if isinstance(size, LeftOut) or size.attack_rate is None:
        return []
    text = "By the final-size relation, {} of those who start susceptible are infected in the end{}."
    return [Statement(Mark.COMPUTED, say(text, percent(size.attack_rate), ", if nothing changes" * w.varies))]


def _final_size(w: Writing) -> list[Block]:
    size = w.findings.stability.final_size
    if isinstance(size, LeftOut):
        return []  # it does not apply to most models, so its absence is no omission
    blocks: list[Block] = []
    if 0 < len(size.relations) <= _MOST_RELATIONS:
        blocks.append(Statement(w.algebra, ("The susceptible who escape the outbreak are given by",)))
        blocks += w.displayed(chain(w.formula(left), "=", w.formula(right)) for left, right in size.relations)
        blocks += w.numbers(size.numbers)
    if size.remaining and len(size.remaining) > _MOST_RELATIONS:
        blocks += _by_group(w, size.remaining)
    elif size.remaining:
        scale = max(size.remaining.values())
        ends = (
            equal(Marked(name(cell), "final"), None, value, scale) for cell, value in size.remaining.items()
        )
        blocks.append(Statement(Mark.COMPUTED, say("From the given initial state, {}.", listed(ends))))
    return [*blocks, *attack_rate(w), Paragraph(_assumption(w, size.assumes))]


def _by_group(w: Writing, remaining: Mapping[str, float]) -> list[Block]:
    start, scale = starting_values(w.model), max(remaining.values())
    rows = [
        (name(cell), optional(left, scale), percent(1 - left / first) if (first := start[cell]) else None)
        for cell, left in remaining.items()
    ]
    return [
        Statement(Mark.COMPUTED, ("From the given initial state, the outbreak ends as follows.",)),
        *table({"Susceptible": "l", "Never infected": "r", "Share infected": "r"}, rows),
    ]


def herd_immunity(w: Writing) -> list[Block]:
    herd = w.findings.stability.herd_immunity
    if isinstance(herd, LeftOut):
        return []
    formula, value = w.optional(herd.share.formula), herd.share.value
    if value == 0:
        return [
            Statement(
                Mark.COMPUTED,
                w.words("As R0 is at most 1, no further immunity is needed to stop an invasion."),
            )
        ]
    if formula:
        text = w.words("Where R0 > 1, the herd-immunity threshold is") + (" ", formula)
        text += say(", or {} at the given values", percent(value)) if value else ()
    elif value:
        text = say("The herd-immunity threshold is {}", percent(value))
    else:
        return []
    return [Statement(w.algebra if formula else Mark.COMPUTED, (*text, ". ", *_assumption(w, herd.assumes)))]
