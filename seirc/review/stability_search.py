"""The search for admissible values that meet the condition of a stability claim, and at which it fails."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np
import sympy

from seirc import progress
from seirc.analysis.evidence import Evidence, LeftOut
from seirc.analysis.reproduction.generation import Generation, perron_vector
from seirc.analysis.stability.analysis import StabilityAnalysis
from seirc.analysis.stability.at_values import disease_free_spectrum, steady_spectrum
from seirc.analysis.stability.spectrum import Spectrum
from seirc.analysis.system import exact
from seirc.model.ir import StabilityStatement, family_of
from seirc.model.order import reach
from seirc.review.sampling import Domain, Sample
from seirc.review.verdict import Counterexample, Verdict

_DRAWS = 30
_CLIMBS = 100
_SCATTERED = 400
_MOST_BACKWARD = 4
_FULL_EFFORT = 10  # compartments; a larger model gets fewer tries
_TARGETS = (
    0.99,
    1.05,
    0.9,
    2.0,
    0.97,
    8.0,
    1.0001,
    0.9999,
)  # for R0: a backward bifurcation shows just below 1
_MOST_STEERED = 12
_R0_ERROR = 1e-9


@dataclass(frozen=True)
class _Trial:
    """`nearness` rises as the claim comes closer to failing."""

    sample: Sample
    nearness: float
    failure: str = ""


class Search:
    """`is_neutral` says whether a marginal disease-free state is known to be one of a family."""

    def __init__(
        self,
        statement: StabilityStatement,
        condition: sympy.Basic,
        r0: sympy.Symbol,
        domain: Domain,
        stability: StabilityAnalysis,
        is_neutral: Callable[[], bool],
    ) -> None:
        self.statement, self.condition, self.r0, self.domain = statement, condition, r0, domain
        self.stability, self.is_neutral = stability, is_neutral
        self.trials: list[_Trial] = []
        self._generations: dict[tuple[Fraction, ...], Generation | None] = {}

    @property
    def summary(self) -> str:
        if not self.trials:
            return "No values were found at which it could be tried."
        return f"It did not fail at any of {len(self.trials)} sets of values, which proves nothing."

    def at_own_values(self) -> Verdict | None:
        return self._first_failure(self.domain.samples(1))

    def past_the_provisos(self) -> Verdict | None:
        return self._first_failure(self.domain.breaking(self.stability.threshold.provisos))

    def further(self) -> Verdict | None:
        progress.announce("looking for a counterexample")
        effort = min(1, _FULL_EFFORT / len(self.domain.model.compartments)) ** 2
        draws = list(self.domain.samples(2 + int(_DRAWS * effort)))
        steered = (
            self._steered(each, _TARGETS[at % len(_TARGETS)]) for at, each in enumerate(draws[:1] * 3 + draws)
        )
        return (
            self._first_failure(iter(draws[1:]))
            or self._first_failure(steered)
            or self._first_failure(self._backward(int(_SCATTERED * effort)))
            or self._first_failure(self._climb(int(_CLIMBS * effort)))
        )

    def _first_failure(self, samples: Iterator[Sample | None]) -> Verdict | None:
        for sample in samples:
            if sample is not None and (trial := self._try(sample)):
                self.trials.append(trial)
                if trial.failure:
                    return Verdict(
                        "refuted", Evidence.COMPUTED, trial.failure, counterexample=Counterexample(sample)
                    )
        return None

    def _backward(self, count: int) -> Iterator[Sample | None]:
        """Just below R0 = 1 where the bifurcation is backward, which is quick to tell but often rare."""
        if (self.statement.kind, self.statement.point) != ("globally_stable", "dfe"):
            return
        if getattr(self.stability.threshold.dfe, "kind", None) == "stable":
            count //= 10  # each disease-free state takes a run of the solver
        found = (
            sample
            for sample in self.domain.scattered(count)
            if (generation := self._generation(sample)) and generation.r0 and _acceleration(generation) > 0
        )
        for sample in islice(found, _MOST_BACKWARD):
            yield from (self._steered(sample, target) for target in (0.99, 0.9999))

    def _climb(self, steps: int) -> Iterator[Sample | None]:
        """Random steps from the nearest miss so far."""
        draw = random.Random(0)
        for _ in range(steps if self.trials and self.domain.free else 0):
            best = max(self.trials, key=lambda trial: trial.nearness).sample
            moved, share, spread = dict(best), draw.choice((0.25, 0.5, 1)), draw.choice((0.3, 1, 2))
            for each in (each for each in self.domain.free if draw.random() < share):
                value = _rounded(float(best[each.name] or 0.01) * math.exp(draw.gauss(0, spread)), 2)
                if 1e-7 < abs(value) < 1e7 and (each.high is None or value < each.high):
                    moved[each.name] = value
            sample, held = self.domain.complete(moved), self._r0(best)
            if self.statement.kind == "globally_stable" and self.statement.point == "dfe":
                held = _TARGETS[0]
            elif held and draw.random() < 0.4:  # a weakly damped oscillation may grow at quite another R0
                held = held ** draw.choice((0.1, 0.3, 3)) if 0.01 < held < 100 else held**0.1
            yield self._steered(sample, held) if sample and held and draw.random() < 0.7 else sample

    @cached_property
    def _transmission(self) -> list[str]:
        """The free parameters that only new infections read, and that R0 rises with."""
        infection, model = self.stability.threshold.infection, self.domain.model
        base = next((each for each in self.domain.samples(8) if self._r0(each)), None)
        if isinstance(infection, LeftOut) or base is None:
            return []
        others = (flow for flow in model.flows if flow.name not in infection.new_infections)
        elsewhere = set().union(*(reach(model, flow.rate).parameters for flow in others))
        names = [each.name for each in self.domain.free if each.high is None and each.name not in elsewhere]
        names.sort(key=lambda name: name != family_of(name))  # a table's cells come last
        halved = {
            name: self.domain.complete({**base, name: base[name] / 2}) for name in names[:_MOST_STEERED]
        }
        return [
            name for name, lower in halved.items() if lower and 0 < self._r0(lower) < 0.99 * self._r0(base)
        ]

    def _steered(self, start: Sample, target: float) -> Sample | None:
        """With transmission scaled until R0 is near the target, by the secant method on logarithms."""
        sample: Sample | None = start
        scale, slope, last = 0.0, 1.0, None
        tolerance, digits = (0.008, 3) if abs(target - 1) > 0.009 else (5e-5, 6)
        for _ in range(5 if self._transmission else 0):
            if sample is None or not (r0 := self._r0(sample)):
                return None
            miss = math.log(r0 / target)
            if abs(miss) < tolerance:
                break
            if last and scale != last[0]:
                slope = max((miss - last[1]) / (scale - last[0]), 0.1)
            last, scale = (scale, miss), min(max(scale - miss / slope, -30), 30)
            scaled = {name: _rounded(start[name] * math.exp(scale), digits) for name in self._transmission}
            sample = self.domain.complete({**start, **scaled})
        return sample

    def _generation(self, sample: Sample) -> Generation | None:
        if (key := tuple(sample.values())) not in self._generations:
            found = self.stability.threshold.at(sample)
            self._generations[key] = None if isinstance(found, LeftOut) else found
        return self._generations[key]

    def _r0(self, sample: Sample) -> float:
        return generation.r0 if (generation := self._generation(sample)) else 0.0

    def _meets(self, sample: Sample, r0: float | None) -> bool:
        """Also if R0 is off by its rounding error."""
        values = {sympy.Symbol(name): exact(value) for name, value in sample.items()}
        near = [{}] if r0 is None else [{self.r0: exact(r0 * (1 + side * _R0_ERROR))} for side in (-1, 1)]
        try:
            return all(self.condition.xreplace(values | each) == sympy.true for each in near)
        except TypeError:  # a side is undefined there
            return False

    def _try(self, sample: Sample) -> _Trial | None:
        """None where the values do not meet the condition, or the claim cannot be judged at them."""
        generation = self._generation(sample)
        if not self._meets(sample, generation.r0 if generation else None):
            return None
        if self.statement.point == "endemic":
            judged = self._endemic(sample, generation)
        else:
            judged = self._disease_free(sample, generation) if generation else None
        if not judged:
            return None
        nearness, failure = judged
        opening = f"At these values R0 = {generation.r0:.6g}, and" if generation else "At these values"
        return _Trial(sample, nearness, failure and f"{opening} {failure}.")

    def _disease_free(self, sample: Sample, generation: Generation) -> tuple[float, str] | None:
        spectrum = disease_free_spectrum(generation, self.stability.equilibria.counters)
        if isinstance(spectrum, LeftOut):
            return None
        neutral = spectrum.verdict == "marginal" and generation.r0 < 1 - _R0_ERROR and self.is_neutral()
        if self.statement.kind == "unstable":
            dies_out = "a small outbreak dies out near the disease-free state" if neutral else ""
            return -generation.r0, _described("the disease-free state", spectrum, "stable") or dies_out
        failure = _described("the disease-free state", spectrum, "unstable")
        if failure or self.statement.kind == "stable":
            return generation.r0, failure
        if neutral:
            return 0, "the disease-free state is one of a family, whose other members it does not attract"
        if states := self.stability.equilibria.endemic_at(sample).existing:
            infected = sum((states[-1].values or {}).get(name, 0) for name in self.stability.infected)
            return (
                0,
                f"there is also an endemic equilibrium, with {infected:.4g} infected, which stays put",
            )
        return _acceleration(generation), ""

    def _endemic(self, sample: Sample, generation: Generation | None) -> tuple[float, str] | None:
        found = self.stability.equilibria.endemic_at(sample)
        if not found.existing:
            is_claimed = self.condition != sympy.true
            return (0, "there is no endemic equilibrium") if found.complete and is_claimed else None
        numeric = self.stability.threshold.numeric.at(sample)
        results = [
            steady_spectrum(numeric, each.values or {}, self.stability.infected) for each in found.existing
        ]
        spectra = [each for each in results if isinstance(each, Spectrum)]
        if len(spectra) < len(results):
            return None
        # With several states, the claim is taken to speak of the one that suits it best.
        wrong, sign = ("stable", -1) if self.statement.kind == "unstable" else ("unstable", 1)
        best = min(spectra, key=lambda each: sign * _undamped(each))
        failure = ""
        if all(each.verdict == wrong for each in spectra):
            failure = _described(
                "the endemic state" if len(spectra) == 1 else "every endemic state", best, wrong
            )
        elif self.statement.kind == "globally_stable":
            if sum(not each.boundary for each in found.existing) > 1:
                failure = "there are several endemic equilibria, so none attracts every trajectory"
            elif generation and isinstance(
                free := disease_free_spectrum(generation, self.stability.equilibria.counters), Spectrum
            ):
                failure = _described("the disease-free state", free, "stable")
        return sign * _undamped(best), failure


def _acceleration(generation: Generation) -> float:
    """From -1 to 1: whether an outbreak at R0 = 1 hastens its own growth, as in a backward bifurcation."""
    numeric, infected, others = generation.numeric, generation.split.infected, generation.split.uninfected
    state, factor = generation.state, 1 / (generation.r0 or 1)
    growth, layout = factor * generation.F - generation.V, numeric.layout
    scale = np.where(generation.split.is_new, factor, 1)[layout.tangents.rows]

    def at_threshold(point: np.ndarray) -> np.ndarray:
        return layout.combine(layout.stoichiometry, scale * numeric.rate_entries(point))

    with np.errstate(all="ignore"):
        jacobian = np.nan_to_num(at_threshold(state))
        right, left = np.zeros(len(state)), perron_vector(growth.T)
        right[infected] = perron_vector(growth)
        pushed = jacobian[np.ix_(others, infected)] @ right[infected]
        right[others] = -np.linalg.lstsq(jacobian[np.ix_(others, others)], pushed, rcond=None)[0]
        right *= 1e-5 * (abs(state).max() or 1) / abs(right).max()
        slopes = (at_threshold(state + right) - jacobian)[infected] * right
        share = (left @ slopes).sum() / abs(left @ slopes).sum()
    return float(share) if np.isfinite(share) else -1.0


def _undamped(spectrum: Spectrum) -> float:
    """From -1, where nothing oscillates, through 0 on the imaginary axis. It does not depend on units."""
    return max((each.real / abs(each) for each in spectrum.eigenvalues if each), default=0.0)


def _described(subject: str, spectrum: Spectrum, wrong: str) -> str:
    if spectrum.verdict != wrong:
        return ""
    leading = spectrum.eigenvalues[0]
    written = f"{leading.real:.4g}" + (f" ± {abs(leading.imag):.4g}i" if leading.imag else "")
    return f"{subject} is {wrong}: the eigenvalue with the largest real part is {written}"


def _rounded(value: float, digits: int) -> Fraction:
    return Fraction(f"{value:.{digits - 1}e}")
