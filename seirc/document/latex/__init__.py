"""Documents as LaTeX and PDF."""
