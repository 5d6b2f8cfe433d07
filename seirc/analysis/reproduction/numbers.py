"""The threshold by numbers alone. It needs no SymPy, and serves models of any size."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import isclose

import numpy as np

from seirc import limits
from seirc.analysis.budget import COMPARTMENTS, OverBudget
from seirc.analysis.evidence import LeftOut
from seirc.analysis.numeric import NumericModel
from seirc.analysis.numeric.samples import completions, generic
from seirc.analysis.reproduction.conditions import disease_free, generation_at, next_generation
from seirc.analysis.reproduction.generation import Failure, Generation, Rest, Split
from seirc.analysis.reproduction.infection import find_infection
from seirc.analysis.threshold_results import Infection
from seirc.model.evaluate import Value
from seirc.model.ir import Model
from seirc.model.values import missing_parameters

_FAILURES = 3  # a search for a state that does not exist is slow


@dataclass(frozen=True)
class Reference:
    """The given values, or stand-ins for those that are missing, and what follows from them."""

    numeric: NumericModel
    split: Split
    rest: Rest | Failure
    generation: Generation | Failure

    @classmethod
    def at(cls, numeric: NumericModel, split: Split) -> "Reference":
        rest = disease_free(numeric, split)
        return cls(
            numeric, split, rest, rest if isinstance(rest, Failure) else next_generation(numeric, split, rest)
        )

    @property
    def merit(self) -> tuple[bool, int]:
        """Stand-in values are best where R0 exists and no species has died out."""
        present = np.count_nonzero(self.rest.state) if isinstance(self.rest, Rest) else -1
        return isinstance(self.generation, Generation), int(present)


class ThresholdNumbers:
    def __init__(self, model: Model, time: Value | None = None) -> None:
        self.numeric = NumericModel(model, time)
        self.model = self.numeric.model

    @cached_property
    def has_values(self) -> bool:
        """Whether every parameter that the rates and the initial state need has a value."""
        model = self.model
        read = [
            *(each.value for each in model.compartments),
            *(each.value for each in model.dfe),
            *(flow.rate for flow in model.flows),
        ]
        return not missing_parameters(model, filter(None, read))

    @cached_property
    def infection(self) -> Infection | LeftOut:
        if len(self.model.compartments) > limits.ANALYSED_COMPARTMENTS:
            return LeftOut(f"the model has more than {limits.ANALYSED_COMPARTMENTS} compartments")
        try:
            return find_infection(self.numeric)
        except OverBudget as problem:
            return LeftOut(str(problem))

    @cached_property
    def reference(self) -> Reference | LeftOut:
        if isinstance(self.infection, LeftOut):
            return self.infection
        split = Split(self.numeric, self.infection)
        best = self._best(split)
        if isinstance(best.generation, Failure) and not best.numeric.initial.any() and not self.model.dfe:
            return self._with_unit_population(split) or best
        return best

    def _best(self, split: Split) -> Reference:
        if self.has_values:
            return Reference.at(self.numeric, split)
        tries = []
        for each in islice(
            completions(self.numeric), 2 if len(self.model.compartments) > COMPARTMENTS else None
        ):
            tries.append(Reference.at(each, split))
            if sum(isinstance(one.rest, Failure) for one in tries) > _FAILURES:
                break
        return max(tries, key=lambda each: each.merit)

    def _with_unit_population(self, split: Split) -> Reference | None:
        """A model may give no initial state. That is no obstacle where R0 is the same for any population."""
        hosts = sorted({each[0] for each in split.origins.values() if each})
        unit = self._best(Split(self.numeric, split.infection, dict.fromkeys(hosts, 1)))
        if isinstance(unit.generation, Failure):
            return None
        resized = Split(self.numeric, split.infection, {host: 2.5 + host for host in hosts})
        for numeric in (unit.numeric, generic(self.numeric)):
            one, other = (generation_at(numeric, each) for each in (unit.split, resized))
            if isinstance(one, Generation) and not (
                isinstance(other, Generation) and isclose(one.r0, other.r0)
            ):
                return None
        return unit

    def at(self, values: Mapping[str, Value], time: Value | None = None) -> Generation | LeftOut:
        """The disease-free state, F, V, K and R0 with some parameters set; those derived from them follow."""
        if isinstance(self.reference, LeftOut):
            return self.reference
        numeric = self.numeric.at(values, time)
        if not self.has_values:
            for each in self.model.parameters:
                if each.value is None and np.isnan(numeric.value(each.name)):
                    return LeftOut(
                        f"`{each.name}` has no value", f"give it one with `--set {each.name}=VALUE`"
                    )
        return generation_at(numeric, self.reference.split)
