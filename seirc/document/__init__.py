"""A format-neutral document, and its LaTeX, HTML and terminal renderers."""
