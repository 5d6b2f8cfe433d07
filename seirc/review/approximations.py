"""Claims with `~=`: a printed number, right to within one unit of its last digit."""

import math
from fractions import Fraction
from functools import partial

from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.evidence import Evidence
from seirc.model import expressions as ex
from seirc.model.ir import Approximation, Model, family_of
from seirc.model.order import reach
from seirc.model.values import missing_parameters, run_expressions, starting_values
from seirc.review.numbers import Numbers
from seirc.review.reading import Unavailable, is_endemic, quantities_in, spelt_out
from seirc.review.verdict import Verdict, undecided
from seirc.study.measures import measure


def judge_approximation(claim: Approximation, model: Model, equilibria: EquilibriumAnalysis) -> Verdict:
    """`model` has the claim's `where` as its values; the analysis is of the model as declared."""
    threshold = equilibria.threshold
    (left,), _ = spelt_out(threshold.model, (claim.left,))
    quantities = quantities_in([left])
    bare = ex.substitute(left, lambda part: ex.number(1) if isinstance(part, ex.Quantity) else None)
    if reach(threshold.model, bare).compartments:
        return undecided("It does not say at which state: use `dfe(...)`, `endemic(...)` or `final(...)`.")
    given = starting_values(model)
    values = {
        each.name: Fraction(v) for each in threshold.model.parameters if (v := given[each.name]) is not None
    }
    numbers = Numbers(threshold, equilibria, values, threshold.time, partial(measure, model))
    try:
        states, complete = numbers.endemic_states if any(map(is_endemic, quantities)) else ([{}], True)
        if not states:
            raise Unavailable("there is no endemic state at these values")
        estimates = [numbers.of(left, state) for state in states]
    except Unavailable as problem:
        needed = [left, *(run_expressions(threshold.model) if quantities else [])]
        if missing := ", ".join(dict.fromkeys(map(family_of, missing_parameters(model, needed)))):
            return undecided(f"It needs a value for {missing}: give one with `where`, or with `--set`.")
        return undecided(f"It cannot be computed: {problem}.")
    nearest = min(estimates, key=lambda each: abs(Fraction(each.value) - claim.value))
    gap = abs(Fraction(nearest.value) - claim.value)
    written = math.floor(math.log10(max(abs(Fraction(nearest.value)) / claim.unit, Fraction(1)))) + 1
    verdict = partial(
        Verdict, evidence=Evidence.COMPUTED, value=float(nearest.value), digits=min(max(written + 1, 3), 12)
    )
    which = f" That is at the nearest of {len(states)} endemic states." if len(states) > 1 else ""
    if claim.unit < nearest.error and gap <= 100 * nearest.error:
        return undecided("It has more digits than the computation can vouch for.")
    if gap <= claim.unit + Fraction(nearest.error):
        return verdict("holds", reason=f"It is right to within one unit of its last digit.{which}")
    which += "" if complete else " The search for endemic states may have missed one."
    return verdict("refuted", reason=f"It is off by more than one unit of its last digit.{which}")
