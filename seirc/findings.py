"""Everything that can be said of a model, each part worked out when it is first asked for."""

from functools import cached_property

from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.stability.analysis import StabilityAnalysis
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.ir import Model
from seirc.review.verdict import Verdict


class Findings:
    """With `at`, of the model with the values that are in force at that time."""

    def __init__(self, model: Model, at: float | None = None) -> None:
        self.at = at
        self.model = model
        if at is not None:
            from seirc.study.phases import model_at

            self.model = model_at(model, at)

    @cached_property
    def threshold(self) -> ThresholdAnalysis:
        return ThresholdAnalysis(self.model, self.at)

    @cached_property
    def equilibria(self) -> EquilibriumAnalysis:
        return EquilibriumAnalysis(self.threshold)

    @cached_property
    def stability(self) -> StabilityAnalysis:
        return StabilityAnalysis(self.threshold, self.equilibria)

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        """One for each of the model's claims."""
        if not self.model.claims:
            return ()
        from seirc.review.reviewer import Reviewer

        return Reviewer(self.stability).verdicts(self.model)
