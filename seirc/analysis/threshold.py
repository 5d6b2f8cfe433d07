"""Everything up to R0 and what moves it, each worked out when it is first asked for."""

from collections.abc import Mapping
from functools import cached_property

import sympy

from seirc import progress
from seirc.analysis.budget import OverBudget
from seirc.analysis.evidence import LeftOut, Result
from seirc.analysis.non_negativity import non_negativity
from seirc.analysis.numeric import NumericModel
from seirc.analysis.population import populations
from seirc.analysis.reproduction import disease_free, notes, parts, proofs
from seirc.analysis.reproduction.critical import CriticalValues
from seirc.analysis.reproduction.generation import Failure, Generation, Rest
from seirc.analysis.reproduction.linearisation import Linearisation
from seirc.analysis.reproduction.numbers import Reference, ThresholdNumbers
from seirc.analysis.reproduction.periodic import periodic_threshold
from seirc.analysis.reproduction.sensitivity import Dependence, elasticities, varied
from seirc.analysis.reproduction.slopes import Slopes
from seirc.analysis.reproduction.structure import Block, find_blocks
from seirc.analysis.system import System
from seirc.analysis.threshold_results import (
    Condition,
    DiseaseFree,
    Infection,
    Matrices,
    NonNegativity,
    Note,
    Periodic,
    Population,
    Reproduction,
)
from seirc.model.evaluate import Value
from seirc.model.flatten import flatten
from seirc.model.ir import Model


class ThresholdAnalysis:
    """Rates are frozen at `time`, by default the model's start. The caller applies what events have set.

    Values always come from the numeric path, and a formula is kept only if it gives the same number.
    """

    def __init__(self, model: Model, time: Value | None = None) -> None:
        self.model = flatten(model)
        self.time = model.start if time is None else time

    @cached_property
    def numbers(self) -> ThresholdNumbers:
        return ThresholdNumbers(self.model, self.time)

    @property
    def numeric(self) -> NumericModel:
        return self.numbers.numeric

    @property
    def has_values(self) -> bool:
        return self.numbers.has_values

    def at(self, values: Mapping[str, Value]) -> Generation | LeftOut:
        return self.numbers.at(values)

    @property
    def infection(self) -> Infection | LeftOut:
        return self.numbers.infection

    @cached_property
    def _general(self) -> System:
        return System(self.model, self.time)

    @property
    def system(self) -> System:
        """With `assumed` set to whatever the disease-free state needs, such as no importation."""
        return self._solved.point.system if self._solved else self._general

    @cached_property
    def _solved(self) -> disease_free.Solved | None:
        reference = self.numbers.reference
        if isinstance(reference, LeftOut) or not isinstance(reference.rest, Rest) or self._general.is_large:
            return None
        return disease_free.solve(self._general, reference.numeric, reference.split, reference.rest)

    @cached_property
    def dfe(self) -> DiseaseFree | LeftOut:
        progress.announce("disease-free state")
        reference = self.numbers.reference
        if isinstance(reference, LeftOut):
            return reference
        if isinstance(reference.rest, Failure):
            return self._explained(reference.rest)
        return disease_free.describe(
            reference.numeric, reference.split, reference.rest, self._solved, self.has_values
        )

    @cached_property
    def _generation(self) -> Generation | LeftOut:
        reference = self.numbers.reference
        found = reference.generation if isinstance(reference, Reference) else reference
        return self._explained(found) if isinstance(found, Failure) else found

    def _explained(self, failure: Failure) -> Failure:
        return failure if self.has_values else notes.at_stand_ins(failure)

    @cached_property
    def _linear(self) -> Linearisation | None:
        if self._solved is None or isinstance(self._generation, LeftOut):
            return None
        try:
            return Linearisation(self._solved, self._generation)
        except OverBudget:
            return None

    @cached_property
    def _blocks(self) -> list[Block] | None:
        try:
            return find_blocks(self._linear) if self._linear else None
        except OverBudget:
            return None

    @property
    def exit_rates(self) -> tuple[sympy.Expr, ...]:
        """The sums on the diagonal of V, which readers see as one thing: pass them to `tidy` as `keep`."""
        return self._linear.exit_rates if self._linear else ()

    @cached_property
    def matrices(self) -> Matrices | LeftOut:
        generation, linear = self._generation, self._linear
        if isinstance(generation, LeftOut):
            return generation
        states = tuple(generation.split.infection.infected[at] for at in generation.split.at_infection)
        values = (generation.F, generation.V, generation.K) if self.has_values else (None, None, None)
        if linear is None:
            return Matrices(states, None, None, None, None, None, *values)
        try:
            between = linear.K
        except OverBudget:
            between = None
        terms = linear.terms(linear.gains), linear.terms(linear.losses)
        return Matrices(states, *terms, linear.matrix(linear.F), linear.matrix(linear.V), between, *values)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """All five where R0 exists, and otherwise the one that fails, if that is the cause."""
        if isinstance(self._generation, LeftOut):
            return (
                proofs.failed(self._generation, self.has_values)
                if isinstance(self._generation, Failure)
                else ()
            )
        proved = {"A3"}
        if self._linear and isinstance(self.dfe, DiseaseFree):
            proved = proofs.provable(self._linear, self.dfe.requires)
        return proofs.passed(proved, self.has_values)

    @cached_property
    def r0(self) -> Reproduction | LeftOut:
        progress.announce("R0")
        if isinstance(self._generation, LeftOut):
            return self._generation
        if self._linear is None or self._blocks is None:
            return parts.by_numbers(self._generation, self.has_values)
        return parts.by_structure(self._linear, self._blocks, self.has_values)

    @property
    def is_general(self) -> bool:
        """Whether the formulas of the disease-free state and R0 hold at other parameter values too."""
        if self._solved is None or isinstance(self.dfe, LeftOut) or isinstance(self.r0, LeftOut):
            return False
        return not (self.system.assumed or self.system.branches or self.provisos)

    @cached_property
    def provisos(self) -> list[sympy.Basic]:
        """What the parameters must meet for the disease-free state to have the form that it has here."""
        return self._solved.provisos if self._solved else []

    @cached_property
    def _dependence(self) -> Dependence | None:
        formula = None if isinstance(self.r0, LeftOut) else self.r0.formula
        return Dependence(self._linear, formula) if self._linear and formula is not None else None

    @cached_property
    def sensitivity(self) -> dict[str, Result]:
        """Elasticities. An indexed parameter's name stands for all its cells, scaled together."""
        progress.announce("elasticities")
        if isinstance(self._generation, LeftOut):
            return {}
        return elasticities(
            self.model, Slopes(self._generation) if self.has_values else None, self._dependence
        )

    @cached_property
    def critical(self) -> dict[str, Result]:
        """Where R0 = 1. There is no value where that takes one outside the parameter's range."""
        if isinstance(self._generation, LeftOut):
            return {}
        values = CriticalValues(self._generation, self.has_values, self._dependence, self._blocks or [])
        single = [
            name for name, cells in varied(self.model, not self._general.is_large).items() if cells == [name]
        ]
        slopes = {name: self.sensitivity[name].value for name in single if name in self.sensitivity}
        names = values.affordable(slopes)
        found = {}
        for done, name in enumerate(names):
            progress.announce("critical values", done, len(names))
            found[name] = values.find(name, slopes[name])
        return found

    @cached_property
    def _in_time(self) -> System:
        return System(self.model)

    @cached_property
    def populations(self) -> tuple[Population, ...]:
        return populations(self._in_time)

    @cached_property
    def non_negativity(self) -> NonNegativity:
        return non_negativity(self._in_time)

    @cached_property
    def periodic(self) -> Periodic | LeftOut | None:
        """None where nothing repeats in time."""
        return periodic_threshold(self.numbers)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was inferred or assumed, and how to change it."""
        found = [*notes.on_infection(self.infection), *notes.on_state(self.numbers.reference, self.dfe)]
        if isinstance(self.r0, Reproduction):
            found += notes.on_formulas(self.system, self._solved)
            found += notes.on_r0(self.r0, self._general.is_large)
            found += notes.on_time(self.model, self.time, self.periodic)
        return tuple(found)
