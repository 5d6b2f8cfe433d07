"""A description of a document that knows no format, and its renderers: LaTeX, HTML and terminal text."""
