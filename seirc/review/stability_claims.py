"""Verdicts on `stable`, `unstable` and `globally_stable`. Only a proof makes one hold."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import sympy

from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.formulas import to_expression
from seirc.analysis.signs import possible_signs
from seirc.analysis.stability import lyapunov
from seirc.analysis.stability.analysis import StabilityAnalysis
from seirc.analysis.stability.disease_free import DiseaseFreeProofs, Proof, reproduction_numbers
from seirc.analysis.stability.endemic import EndemicProofs
from seirc.analysis.stability.hurwitz import premises_for
from seirc.analysis.stability.persistence import (
    dies_out_at_threshold,
    endemic_state_attracts,
    endemic_state_exists,
    infection_fills_all,
)
from seirc.analysis.stability.region import Unverified
from seirc.analysis.stability.results import PROOF_SCOPE
from seirc.analysis.stability.setting import Setting, varies_in_time
from seirc.analysis.symbols import TIME, SeriesSymbol
from seirc.analysis.system import System
from seirc.model import expressions as ex
from seirc.model.ir import StabilityStatement
from seirc.model.printing import to_text
from seirc.review.algebra import Formulas
from seirc.review.reading import Unavailable, is_endemic, quantities_in
from seirc.review.sampling import Domain
from seirc.review.stability_search import Search
from seirc.review.verdict import Verdict, undecided

_MOST_CASES = 8
_STEPS_FOR_A_CLASH = 20_000
_UNPROVED_HURWITZ = "the Routh-Hurwitz conditions could not be shown to decide it for all values"


def judge_stability(statement: StabilityStatement, domain: Domain, stability: StabilityAnalysis) -> Verdict:
    threshold = stability.threshold
    if isinstance(threshold.infection, LeftOut):
        return undecided(f"It cannot be judged: {threshold.infection.reason}.")
    if _reads_time(domain):
        return undecided("The rates change in time, so the Jacobian at one moment does not decide stability.")
    setting = Setting(domain.system, stability.infected, domain.substitutions, domain.assumptions)
    try:
        condition = _condition(statement, setting, stability)
    except (Unavailable, OverBudget) as problem:
        return undecided(f"Its condition cannot be worked out: {problem}.")
    prover = _Prover(statement, setting, stability)
    search = Search(statement, condition, setting.r0, domain, stability, prover.is_neutral)
    # The model's own values come first: they may lie at an end of a range, where no proof reaches.
    if refuted := search.at_own_values():
        return refuted
    try:
        proof = prover.prove(condition)
    except (Unavailable, OverBudget) as problem:
        return search.further() or undecided(f"No proof was found: {problem}. {search.summary}")
    remarks = [proof.method + setting.proviso, PROOF_SCOPE]
    if threshold.provisos:
        if refuted := search.past_the_provisos():
            return refuted
        taken = (to_text(to_expression(each, threshold.model)) for each in threshold.provisos)
        remarks.append(f"It takes {' and '.join(taken)}, as at the given values.")
    if not isinstance(threshold.dfe, LeftOut) and threshold.dfe.requires:
        remarks.append("Values at which the disease-free state does not exist are set aside.")
    if threshold.model.events:
        remarks.append("The events are left out.")
    return Verdict("holds", Evidence.PROVED, " ".join(remarks))


def _reads_time(domain: Domain) -> bool:
    """A `where` may switch the forcing off."""
    model = domain.system.model
    if domain.system.is_large or not varies_in_time(model):
        return varies_in_time(model)
    rates = (rate.xreplace(domain.substitutions) for rate in System(model).rates.values())
    return any(rate.has(TIME, SeriesSymbol) for rate in rates)


def _condition(statement: StabilityStatement, setting: Setting, stability: StabilityAnalysis) -> sympy.Basic:
    """In the free parameters and the symbol for R0, which so needs no formula."""
    if statement.condition is None:
        return sympy.true

    def as_symbol(part: ex.Expr) -> ex.Expr | None:
        is_r0 = isinstance(part, ex.Quantity) and part.function == "R0"
        return ex.Ref(setting.r0.name, "parameter") if is_r0 else None

    written = ex.substitute(statement.condition, as_symbol)
    if quantities_in([written]):
        condition = Formulas(stability.threshold, setting.system).of(written)
    else:
        condition = setting.system.convert(written)
    try:
        if condition.free_symbols & set(setting.system.state):
            point = "endemic" if any(map(is_endemic, quantities_in([written]))) else statement.point
            condition = condition.xreplace(setting.written(_formulas_of(point, stability)))
        return setting.put(condition)
    except TypeError:  # SymPy refuses to compare with an undefined number
        raise Unavailable("it divides by zero") from None


def _formulas_of(point: str, stability: StabilityAnalysis) -> Mapping[str, sympy.Expr | None]:
    if point == "dfe":
        dfe = stability.threshold.dfe
        return {} if isinstance(dfe, LeftOut) else {name: each.formula for name, each in dfe.state.items()}
    families = stability.equilibria.families
    if not families.complete or len(families.members) != 1 or families.members[0].reduction:
        raise Unavailable("it reads the endemic state, which has no single closed form")
    return families.members[0].formulas


class _Prover:
    def __init__(self, statement: StabilityStatement, setting: Setting, stability: StabilityAnalysis) -> None:
        self.kind, self.point = statement.kind, statement.point
        self.setting, self.threshold, self.equilibria = setting, stability.threshold, stability.equilibria

    @cached_property
    def dfe(self) -> DiseaseFreeProofs:
        return DiseaseFreeProofs(self.setting, self.threshold)

    def is_neutral(self) -> bool:
        """Whether the disease-free state's zero eigenvalues are proved to belong to a family of states."""
        try:
            return self.dfe.zeros_follow_family
        except OverBudget:
            return False

    def prove(self, condition: sympy.Basic) -> Proof:
        """Raises `Unavailable` or `OverBudget`, with what is in the way."""
        if self.setting.system.assumed:
            raise Unavailable(
                f"the disease-free state needs a special value of {', '.join(self.setting.system.assumed)}"
            )
        if len(condition.atoms(sympy.core.relational.Relational)) > _MOST_CASES:
            raise Unavailable("its condition has too many parts")
        cases = [each for each in sympy.Or.make_args(sympy.to_dnf(condition)) if not self._is_empty(each)]
        if not cases:
            raise Unavailable("no values meet its condition")
        proofs = [self._disease_free(case) if self.point == "dfe" else self._endemic(case) for case in cases]
        return Proof(" ".join(dict.fromkeys(each.method for each in proofs)))

    def _is_empty(self, condition: sympy.Basic) -> bool:
        """Under assumptions that clash, not even an unrelated number can have a sign."""
        numbers = reproduction_numbers(self.setting, self.threshold.r0)
        premises = premises_for(self.setting.assumptions, condition, numbers)
        return any(
            not possible_signs(sympy.Dummy() - 1, each.assumptions, _STEPS_FOR_A_CLASH) for each in premises
        )

    def _disease_free(self, condition: sympy.Basic) -> Proof:
        if self.kind == "globally_stable":
            return self._by_lyapunov(condition)
        if proof := self.dfe.stable(condition) if self.kind == "stable" else self.dfe.unstable(condition):
            return proof
        if self.dfe.side_of_threshold(condition) == (-1 if self.kind == "stable" else 1):
            raise Unavailable(self.dfe.obstacle)
        if self.kind == "stable" and self._is_at_most_threshold(condition):
            return self._by_lyapunov(condition)
        raise Unavailable(_UNPROVED_HURWITZ)

    def _is_at_most_threshold(self, condition: sympy.Basic) -> bool:
        margin, premises = 1 - self.setting.r0, self.dfe.premises(condition)
        signs = (possible_signs(margin.xreplace(each.substitution), each.assumptions) for each in premises)
        return any(each and -1 not in each for each in signs)

    def _by_lyapunov(self, condition: sympy.Basic) -> Proof:
        if not self._is_at_most_threshold(condition):
            raise Unavailable("its condition could not be shown to imply R0 <= 1")
        proofs = self._restricted(condition)
        try:
            limits = lyapunov.verify_hypotheses(proofs)
        except Unverified as hypothesis:
            raise Unavailable(lyapunov.lacking(hypothesis)) from None
        if self.dfe.side_of_threshold(condition) == -1:
            return Proof(lyapunov.METHOD)
        if dies_out_at_threshold(proofs, limits):
            return Proof(f"{lyapunov.METHOD} At R0 = 1, LaSalle's invariance principle completes the proof.")
        raise Unavailable("it is proved for R0 < 1, but not for R0 = 1")

    def _restricted(self, condition: sympy.Basic) -> DiseaseFreeProofs:
        """With what the condition says of the parameters, such as that reinfection is the weaker."""
        setting = self.setting
        parts = [
            each for each in sympy.And.make_args(condition) if each.is_Relational and not each.has(setting.r0)
        ]
        if not parts:
            return self.dfe
        infected = [each.name for each in setting.infected]
        narrower = Setting(setting.system, infected, setting.tied, setting.assumptions.given(*parts))
        return DiseaseFreeProofs(narrower, self.threshold)

    def _endemic(self, condition: sympy.Basic) -> Proof:
        if self.kind == "unstable":
            return self._by_hurwitz(condition)
        above = self.setting.r0 > 1
        if self.kind == "globally_stable":
            if proof := endemic_state_attracts(self.dfe, above if condition == sympy.true else condition):
                return replace(
                    proof, method=proof.method + " It exists if R0 > 1." * (condition == sympy.true)
                )
            raise Unavailable("no Lyapunov function of Volterra's kind is known for a model of this shape")
        try:
            return self._by_hurwitz(condition)
        except (Unavailable, OverBudget):
            if proof := endemic_state_attracts(self.dfe, condition):
                return proof
            raise

    def _by_hurwitz(self, condition: sympy.Basic) -> Proof:
        """Of every endemic state that can exist under the condition, of which there must be one."""
        families, numbers = self.equilibria.families, reproduction_numbers(self.setting, self.threshold.r0)
        if families.complete:
            states = [EndemicProofs(self.setting, each.empty, each, numbers) for each in families.members]
        elif infection_fills_all(self.setting):
            states = [EndemicProofs(self.setting, (), None, numbers)]
        else:
            raise Unavailable("the endemic states could not all be found")
        existence = {state: state.exists(condition) for state in states}
        possible = [state for state, exists in existence.items() if exists is not False]
        proofs = [
            each.stable(condition) if self.kind == "stable" else each.unstable(condition) for each in possible
        ]
        if not proofs:
            raise Unavailable("there is no endemic state for it to speak of")
        if not all(proofs) or not proofs[0]:
            raise Unavailable(_UNPROVED_HURWITZ)
        if condition == sympy.true:
            return Proof(f"It is read as a claim about the state wherever that exists. {proofs[0].method}")
        if not any(existence.values()) and not endemic_state_exists(self.dfe, condition):
            raise Unavailable(
                f"an endemic state is {self.kind} wherever it exists, but it was not shown to exist"
            )
        return Proof(f"An endemic state exists where the condition holds. {proofs[0].method}")
