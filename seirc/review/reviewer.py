"""A verdict on each claim of a model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from seirc import progress
from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.reproduction.numbers import Reference
from seirc.analysis.stability.analysis import StabilityAnalysis
from seirc.analysis.system import System
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.diagnostics import SeircError
from seirc.model import expressions as ex
from seirc.model.flatten import flatten
from seirc.model.ir import Approximation, Assignment, Claim, Identity, Model, StabilityStatement
from seirc.model.overrides import as_lets, assign, settle
from seirc.model.values import starting_values
from seirc.review.algebra import Formulas
from seirc.review.approximations import judge_approximation
from seirc.review.identities import IdentityJudge
from seirc.review.reading import Unavailable, quantities_in
from seirc.review.sampling import Domain
from seirc.review.stability_claims import judge_stability
from seirc.review.verdict import Verdict, undecided


class Reviewer:
    """Judges claims by the analyses of the model as declared, with each `where` put into their results."""

    def __init__(self, stability: StabilityAnalysis) -> None:
        self.stability = stability
        self.threshold, self.equilibria = stability.threshold, stability.equilibria
        self._formulas = Formulas(self.threshold, self.threshold.system)
        self._special_cases: dict[tuple[str, ...], Reviewer] = {}

    def verdicts(self, model: Model) -> tuple[Verdict, ...]:
        found = []
        for done, (written, claim) in enumerate(zip(model.claims, flatten(model).claims, strict=True)):
            progress.announce("judging claims", done, len(model.claims))
            try:
                verdict = self._verdict(model, written, claim)
                found.append(replace(verdict, reason=" ".join([verdict.reason, *self._readings(claim)])))
            except SeircError as problem:
                found.append(undecided(f"It cannot be worked out: {problem.diagnostics[0].message}."))
            except Unavailable as problem:
                found.append(undecided(f"It cannot be worked out: {problem}."))
        return tuple(found)

    def _verdict(self, model: Model, written: Claim, claim: Claim) -> Verdict:
        if isinstance(claim.statement, Approximation):
            at_values = assign(model, settle(model, written.where)) if written.where else model
            return judge_approximation(claim.statement, at_values, self.equilibria)
        domain = Domain(self.threshold.system, claim.where)
        values = starting_values(domain.model)
        # A rate set to zero can change the model's structure, which general formulas would not show.
        at_an_end = any(
            isinstance(each.value, ex.Number) and values[each.target.name] in self._ends(each)
            for each in claim.where
        )
        verdict = undecided("") if at_an_end else self._judge(claim.statement, claim.where)
        if verdict.outcome == "undecided" and claim.where:
            special = self._special_case(domain.model, claim.where)
            statement = flatten(special.threshold.model).claims[flatten(model).claims.index(claim)].statement
            verdict = special._judge(statement, ())
        return verdict

    def _readings(self, claim: Claim) -> Iterator[str]:
        """Sentences on choices that the verdict may turn on, and that the claim's author may not share."""
        statement = claim.statement
        if isinstance(statement, StabilityStatement):
            return
        sides = (statement.left, statement.right) if isinstance(statement, Identity) else (statement.left,)
        asked = {each.function for each in quantities_in(sides)}
        if "R0" in asked and self.threshold.periodic is not None:
            time = float(self.threshold.time)
            yield f"R0 is taken with the rates frozen at t = {time:.6g}, and is not the periodic threshold."
        if asked & {"dfe", "endemic", "charpoly"}:
            reference = self.threshold.numbers.reference
            if isinstance(reference, Reference) and reference.split.sizes:
                yield "The model gives no initial state, so the population is taken as 1."

    def _ends(self, change: Assignment) -> tuple[object, ...]:
        declared = self.threshold.model.declarations[change.target.name]
        return 0, declared.low, declared.high

    def _special_case(self, flat: Model, where: Sequence[Assignment]) -> "Reviewer":
        key = tuple(repr((each.target.name, each.value)) for each in where)
        if key not in self._special_cases:
            threshold = ThresholdAnalysis(
                as_lets(flat, {each.target.name for each in where}), self.threshold.time
            )
            self._special_cases[key] = Reviewer(StabilityAnalysis(threshold, EquilibriumAnalysis(threshold)))
        return self._special_cases[key]

    @cached_property
    def _in_motion(self) -> Formulas:
        """For claims about rates, which hold at all times and on every branch of an `if`."""
        return Formulas(self.threshold, System(self.threshold.model))

    def _judge(
        self, statement: Identity | Approximation | StabilityStatement, where: Sequence[Assignment]
    ) -> Verdict:
        if isinstance(statement, Identity):
            of_rates = all(
                each.function == "derivative" for each in quantities_in((statement.left, statement.right))
            )
            formulas = self._in_motion if of_rates else self._formulas
            domain = Domain(formulas.system, where)
            verdict = IdentityJudge(statement, domain, formulas, self.equilibria).verdict()
        else:
            assert isinstance(statement, StabilityStatement)
            domain = Domain(self.threshold.system, where)
            verdict = judge_stability(statement, domain, self.stability)
        if domain.defined and verdict.outcome == "holds":
            tied = ", ".join(domain.defined[:6]) + (" and others" if domain.defined[6:] else "")
            return replace(verdict, reason=f"{verdict.reason} It takes {tied} as the model defines them.")
        return verdict
