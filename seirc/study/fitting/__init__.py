"""Estimating parameters from data, by running the generated simulators."""

from seirc.study.fitting.results import Estimate, Fit
from seirc.study.fitting.steps import fit

__all__ = ["Estimate", "Fit", "fit"]
