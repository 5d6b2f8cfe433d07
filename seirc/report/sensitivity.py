"""The section on the elasticities of R0 and the values at which it is 1."""

from seirc.analysis.evidence import Result
from seirc.document.figures import Bars
from seirc.document.inline import Mark, listed, say
from seirc.document.nodes import Block, Figure, Paragraph, Section, Statement
from seirc.document.symbols import R0, Applied, Symbol, chain
from seirc.model import expressions as ex
from seirc.model.ir import family_of
from seirc.model.values import starting_values
from seirc.report.wording import counted, given, name, optional, table
from seirc.report.writing import Writing

_MOST_BARS, _MOST_PARAMETERS = 15, 25
_LONGEST = 48  # ems, of one formula
_LONGEST_MEANING = 80  # characters
_AT_THRESHOLD = chain(R0, "=", ex.number(1))


def ranked(w: Writing) -> dict[str, float | None]:
    """The parameters that R0 depends on, by the size of the elasticity; ties keep their order."""
    values = {
        cell: None if each.value is None else round(each.value, 9)
        for cell, each in w.threshold.sensitivity.items()
        if each.formula != 0 and (each.formula is not None or abs(each.value or 0) > 1e-9)
    }
    return dict(sorted(values.items(), key=lambda item: -abs(item[1] or 0)))


def what_matters(w: Writing) -> list[Block]:
    values = {cell: value for cell, value in ranked(w).items() if value}
    if (
        not values
        or not w.threshold.has_values
        or any(each.value is None for each in w.threshold.sensitivity.values())
    ):
        return []

    def effect(cell: str) -> str:
        return f"{values[cell]:+.3g}%".replace("-", "−")

    cells = list(values)
    leading = [
        cell for k, cell in enumerate(cells[:6]) if k < 3 or abs(values[cell]) == abs(values[cells[2]])
    ]
    meanings = [w.model.declarations[family_of(cell)].description for cell in leading]
    if not all(0 < len(each) <= _LONGEST_MEANING for each in meanings):
        effects = (say("{}\u00a0({})", name(cell), effect(cell)) for cell in leading)
        text = say(
            "{} is most sensitive to {}. In brackets is its change when the parameter rises by 1%.",
            R0,
            listed(effects),
        )
        return [Statement(Mark.COMPUTED, text)]
    rows = [(name(cell), meaning, effect(cell)) for cell, meaning in zip(leading, meanings, strict=True)]
    return [
        Statement(Mark.COMPUTED, say("{} is most sensitive to these parameters.", R0)),
        *table({"Parameter": "l", "Meaning": "l", "A 1% rise changes R0 by": "r"}, rows),
    ]


def sensitivity_table(w: Writing) -> list[Block]:
    """Numbers only."""
    if not w.threshold.has_values:
        return []
    order, known, critical = ranked(w), starting_values(w.model), w.threshold.critical
    rows = [
        (
            name(cell),
            None if (value := known.get(cell)) is None else given(value),
            optional(order[cell]),
            optional(critical[cell].value) if cell in critical else None,
        )
        for cell in list(order)[:_MOST_PARAMETERS]
        if order[cell] is not None
    ]
    blocks = table({"Parameter": "l", "Value": "r", "Elasticity": "r", "R0 = 1 at": "r"}, rows)
    if rows and len(order) > len(rows):
        blocks.append(Paragraph((f"Not shown: {counted(len(order) - len(rows), 'more parameter')}.",)))
    return blocks


def formula_table(w: Writing) -> list[Block]:
    def shown(result: Result | None) -> ex.Expr | None:
        formula = result.formula if result else None
        readable = formula is not None and w.is_readable(
            "some formulas of elasticities and critical values", [formula], _LONGEST
        )
        return w.optional(formula) if readable else None

    rows = [
        (name(cell), shown(w.threshold.sensitivity[cell]), shown(w.threshold.critical.get(cell)))
        for cell in list(ranked(w))[:_MOST_PARAMETERS]
    ]
    return table(
        {"Parameter": "l", "Elasticity": "l", "R0 = 1 at": "l"},
        [row for row in rows if any(row[1:])],
        stacked=True,
    )


def sensitivity(w: Writing) -> Section:
    p, partial = name(w.unused("p", "x", "z", "θ")), Symbol("∂", "d", "upright")
    definition = say("{}/{}", ex.Mul((Applied("", (ex.Div(p, R0),)), partial, R0)), ex.Mul((partial, p)))
    blocks: list[Block] = []
    if numbers := sensitivity_table(w):
        lead = (
            "The last column is the value at which that parameter alone brings about {}, where one was found"
            " in its range."
        )
        lead += " An indexed name stands for all its cells, scaled together." * bool(w.model.indices)
        blocks += [
            Statement(
                Mark.COMPUTED, say("These are the elasticities at the given values. " + lead, _AT_THRESHOLD)
            ),
            *numbers,
        ]
    order = ranked(w)
    if idle := [cell for cell in w.threshold.sensitivity if cell not in order and "[" not in cell]:
        general = all(w.threshold.sensitivity[cell].formula == 0 for cell in idle)
        lead = "{} does not depend on {}." if general else "The elasticity of {} is zero for {}."
        text = say(lead, R0, listed(map(name, idle)))
        blocks += [Statement(w.algebra if general else Mark.COMPUTED, text)] if general or numbers else []
    values = [(cell, value) for cell, value in order.items() if value is not None][:_MOST_BARS]
    if numbers and len(values) > 1:
        bars = Bars(
            say("elasticity of {}", R0), tuple(name(cell) for cell, _ in values), tuple(v for _, v in values)
        )
        blocks.append(
            Figure(bars, say("The elasticities. A rise in a parameter whose bar points right raises {}.", R0))
        )
    if formulas := formula_table(w):
        lead = (
            "The table has the general formulas, where they are short enough to read. A value at which {}"
            " counts only if it lies in the parameter's range."
        )
        blocks += [Statement(w.algebra, say(lead, _AT_THRESHOLD)), *formulas]
    meaning = say(
        "The elasticity of {} to a parameter {} is {}: the relative change in {} for a small relative"
        " change in {}.",
        *(R0, p, definition, R0, p),
    )
    return Section("What the threshold depends on", w.frozen([Paragraph(meaning), *blocks]) if blocks else ())
