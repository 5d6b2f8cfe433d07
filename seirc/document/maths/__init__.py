"""Formulas as boxes: the precedence, naming and line breaking that LaTeX and MathML share."""
