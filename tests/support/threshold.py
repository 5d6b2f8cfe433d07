from seirc.analysis.formulas import to_expression
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import parse
from seirc.model.printing import to_text

SIR = """
compartment S = 999, I = 1, R
parameter beta = 0.5, gamma = 0.25
flow infection: S -> I @ beta*S*I/1000
flow recovery: I -> R @ gamma*I
"""


def analyse(text, time=None, **values):
    return ThresholdAnalysis(parse(text, values=values), time)


def written(analysis, formula):
    return to_text(to_expression(formula, analysis.model))


def notes(analysis):
    return " ".join(f"{each.text} {each.change}" for each in analysis.notes)
