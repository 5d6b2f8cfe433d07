"""Measures of a model over ranges of its parameters."""
