"""The flat model as arrays: values and derivatives at any parameter values, without SymPy."""

from seirc.analysis.numeric.model import NumericModel

__all__ = ["NumericModel"]
