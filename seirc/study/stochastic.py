"""Stochastic runs in chunks, and what is said about them all."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from seirc import limits, progress
from seirc.analysis.reproduction.numbers import ThresholdNumbers
from seirc.analysis.threshold_results import Infection
from seirc.diagnostics import Diagnostic, SeircError, error
from seirc.model.flatten import flatten
from seirc.model.ir import Model
from seirc.model.values import require_values, starting_values
from seirc.study.executors import run_chunks
from seirc.study.fast_running import load_fast
from seirc.study.running import diagnosed
from seirc.study.trajectory import check_columns, column_kinds, trajectory

_CHUNK_VALUES = 500_000
_CHUNKS = 32
_SMALLEST_CHUNK = 64
_CHUNKS_AHEAD = 64
_EARLY_SHARE = 0.1
_FEWEST_FOR_EARLY = 5  # a smaller bound does not tell a minor outbreak from a major one


@dataclass(frozen=True)
class Request:
    """The runs from `first` on. `infected` and `infections` are the cells that tell whether one died out."""

    times: np.ndarray
    names: tuple[str, ...]
    infected: tuple[str, ...]
    infections: tuple[str, ...]
    method: str
    seed: int
    first: int
    count: int


@dataclass(frozen=True)
class Batch:
    first: int
    values: np.ndarray  # by name, run and time
    infections_if_gone: np.ndarray  # for each run that ends without infection, how many it had
    warnings: tuple[Diagnostic, ...]


class StochasticRuns:
    """`batches` makes the runs in order. Afterwards the counts and `warnings` cover them all."""

    def __init__(
        self, model: Model, times: np.ndarray, show: Sequence[str], runs: int, seed: int, method: str
    ) -> None:
        self.names = tuple(check_columns(model, show) or (each.name for each in flatten(model).compartments))
        if not model.flows:
            raise error(
                "E470", "the model has no flows, so nothing in it is left to chance", model.source.name
            )
        if any(column_kinds(model)[name] == "Rt" for name in self.names):
            raise error("E470", "stochastic runs cannot show `Rt`", hint="leave out --stochastic for it")
        if runs > limits.STOCHASTIC_RUNS or len(times) * len(self.names) > limits.OUTPUT_CELLS:
            message = (
                f"this is past the limit of {limits.STOCHASTIC_RUNS:,} runs of {limits.OUTPUT_CELLS:,} values"
            )
            raise error("E410", message, model.source.name, "use fewer --runs, or a larger --step")
        require_values(model)
        self.model, self.times, self.count = model, times, runs
        self.warnings: dict[str, Diagnostic] = {}
        self.died_out = self.died_early = 0
        infection = ThresholdNumbers(model).infection
        cells = (
            (infection.infected, infection.new_infections) if isinstance(infection, Infection) else ((), ())
        )
        self._request = Request(times, self.names, *cells, method, seed, 0, runs)
        self.has_infection = bool(self._request.infected)
        self.early_bound = self._early_bound()

    def _early_bound(self) -> int | None:
        """An outbreak is minor if it stays under a tenth of the deterministic one, and of the population."""
        if self._request.infections:
            with suppress(SeircError):
                expected = trajectory(self.model, self.times[[0, -1]], self._request.infections).columns
                values = starting_values(self.model)
                population = sum(float(values[each.name] or 0) for each in flatten(self.model).compartments)
                bound = round(_EARLY_SHARE * min(float(np.sum(expected)), population))
                return bound if bound >= _FEWEST_FOR_EARLY else None
        return None

    def batches(self, executor: Executor | None = None) -> Iterator[Batch]:
        request = self._request
        width = len(self.times) * len({*request.names, *request.infected, *request.infections})
        size = max(min(max(self.count // _CHUNKS, _SMALLEST_CHUNK), _CHUNK_VALUES // width), 1)
        parts = (
            replace(request, first=at, count=min(size, self.count - at)) for at in range(0, self.count, size)
        )
        progress.announce("simulating", 0, self.count)
        for batch in run_chunks(_simulate, self.model, parts, executor, _CHUNKS_AHEAD):
            self.died_out += len(batch.infections_if_gone)
            self.died_early += int((batch.infections_if_gone < (self.early_bound or 0)).sum())
            self.warnings = {each.code: each for each in batch.warnings} | self.warnings
            yield batch
            progress.announce("simulating", batch.first + batch.values.shape[1], self.count)


def _simulate(model: Model, request: Request) -> Batch:
    module = load_fast(model)
    with diagnosed(model) as warnings:
        runs = module.simulate_stochastic(
            request.times,
            runs=request.count,
            seed=request.seed,
            method=request.method,
            first_run=request.first,
            outputs=[*request.names, *request.infected, *request.infections],
        )
    none = np.zeros(request.count)
    remaining = sum((runs[name][:, -1] for name in request.infected), none)
    infections = sum((runs[name].sum(axis=1) for name in request.infections), none)
    values = np.array([runs[name] for name in request.names])
    return Batch(request.first, values, infections[remaining == 0], tuple(warnings))
