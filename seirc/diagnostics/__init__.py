"""Messages for users. `codes/` holds the catalogue that `seirc explain` and the docs read."""

from seirc.diagnostics.message import Diagnostic, SeircError, Source, Span, did_you_mean, error

__all__ = ["Diagnostic", "SeircError", "Source", "Span", "did_you_mean", "error"]
