"""A fit from beginning to end."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from seirc.diagnostics import error
from seirc.files.tables.opening import Columns
from seirc.files.tables.sheet import Choices, quoted
from seirc.files.tables.timeline import read_timeline
from seirc.model.expressions import Ref
from seirc.model.flatten import flatten
from seirc.model.ir import Model, family_of
from seirc.model.order import reach
from seirc.model.values import missing_parameters, require_values, run_expressions
from seirc.study.fit_settings import STARTS, check_settings
from seirc.study.fitting.alignment import align
from seirc.study.fitting.clock import When
from seirc.study.fitting.intervals import conclude
from seirc.study.fitting.likelihoods import Likelihood, choose_likelihoods, slices
from seirc.study.fitting.objective import Objective
from seirc.study.fitting.observations import Remarks, is_flow
from seirc.study.fitting.plot import draw_fit
from seirc.study.fitting.predictions import Predictor
from seirc.study.fitting.residual_checks import check_residuals
from seirc.study.fitting.results import Curve, Fit
from seirc.study.fitting.search import search
from seirc.study.fitting.space import space_of
from seirc.study.fitting.unknowns import Unknown, find_unknowns


def fit(
    model: Model,
    data: str | os.PathLike[str] | Columns,
    *,
    observe: Mapping[str, str],
    estimate: Sequence[str],
    likelihood: str | None = None,
    time: str | None = None,
    start: When | None = None,
    since: When | None = None,
    until: When | None = None,
    cumulative: bool | Sequence[str] = False,
    interval: float | None = None,
    where: Mapping[str, str] | None = None,
    repeats: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    separate_noise: bool = False,
    starts: int = STARTS,
    intervals: bool = True,
) -> Fit:
    """Estimate parameters by maximum likelihood, from a file or from a mapping of columns.

    `observe` maps columns to compartments, lets or flows. The other arguments are the options of
    `seirc fit`; `since` and `until` are `--from` and `--to`. Raises `SeircError` if the input is at fault.
    """
    choices = Choices(True, encoding, sheet, decimal, date_order, repeats)
    check_settings(observe, likelihood, choices, interval, starts)
    flows = {column: is_flow(model, column, name) for column, name in observe.items()}
    totals = _cumulative_columns(observe, cumulative)
    source = Path(data) if isinstance(data, str | os.PathLike) else data
    timeline = read_timeline(
        source, list(observe), choices, time=time, where=where, unit=model.time_unit, period_ends=True
    )
    remarks = Remarks(warnings=list(timeline.warnings))
    has_counts = any(flows[column] and column not in totals for column in observe)
    reading = align(
        model,
        timeline,
        remarks,
        start=start,
        since=since,
        until=until,
        interval=interval,
        has_counts=has_counts,
    )
    series = [
        reading.observed(column, name, flows[column], column in totals) for column, name in observe.items()
    ]
    likelihoods = choose_likelihoods(series, likelihood, separate_noise, timeline)
    unknowns = find_unknowns(model, _as_list(estimate), max(each.times[-1] for each in series))
    distinct = list(dict.fromkeys(likelihoods))
    _check_enough_data(distinct, len(unknowns), timeline.table.sheet.name)
    _require_other_values(model, unknowns, observe.values())
    predictor = Predictor(model, unknowns, series)
    objective = Objective(predictor, distinct, space_of(unknowns))
    with np.errstate(all="ignore"):  # trial values overflow; they then count as impossible
        peaks = search(objective, starts)
        if not peaks:
            raise predictor.failure()
        conclusion = conclude(objective, peaks, intervals, remarks)
        peak = conclusion.peak
        means = predictor.means(peak.values[None])[0]
    residuals = objective.residuals(means, peak.noise)
    curves = tuple(
        Curve(observed, each, peak.noise[distinct.index(each)], means[where], residuals[where])
        for observed, each, where in zip(series, likelihoods, slices(series), strict=True)
    )
    remarks.warnings += predictor.warnings_at(peak.values)
    if conclusion.r0 and (model.events or any(reach(model, flow.rate).time for flow in model.flows)):
        remarks.notes.append("R0 is for the rates at the model's start, before any event.")
    check_residuals(curves, len(unknowns), timeline, remarks)
    estimated = len(unknowns) + sum(bool(each.noise_name) for each in distinct)
    return Fit(
        conclusion.estimates,
        conclusion.r0,
        peak.log_likelihood,
        2 * (estimated - peak.log_likelihood),
        peak.converged,
        tuple(dict.fromkeys(remarks.notes)),
        tuple(remarks.warnings),
        model,
        reading.clock,
        curves,
        partial(draw_fit, conclusion, curves, reading.clock),
    )


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _cumulative_columns(observe: Mapping[str, str], cumulative: bool | Sequence[str]) -> list[str]:
    if isinstance(cumulative, bool):
        return list(observe) if cumulative else []
    for column in _as_list(cumulative):
        if column not in observe:
            raise error("E604", f"the running total {quoted(column)} is not among the observed columns")
    return _as_list(cumulative)


def _require_other_values(model: Model, unknowns: Sequence[Unknown], observed: Iterable[str]) -> None:
    flat, names = flatten(model), set(observed)
    lets = [each.value for each in flat.lets if each.value and {each.name, family_of(each.name)} & names]
    estimated = {each.name for each in unknowns}
    needed = [
        name for name in missing_parameters(flat, [*run_expressions(flat), *lets]) if name not in estimated
    ]
    require_values(model, [Ref(name, "parameter") for name in needed])


def _check_enough_data(likelihoods: Sequence[Likelihood], unknowns: int, place: str) -> None:
    """With no more values than unknowns the model can pass through them all, and the noise would seem nil."""
    sizes = [len(each.values) for each in likelihoods if each.noise_name]
    fewest = min([*sizes, sum(len(each.values) for each in likelihoods)])
    if fewest <= unknowns:
        message = (
            f"estimating {unknowns} values needs at least {unknowns + 1} observations, and there are {fewest}"
        )
        raise error("E611", message, place, "estimate fewer parameters, or fit more rows")
