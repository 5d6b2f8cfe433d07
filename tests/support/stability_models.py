"""Classic model shapes whose stability is known from the literature, with made-up values."""

from seirc.analysis.equilibria import EquilibriumAnalysis
from seirc.analysis.stability.analysis import StabilityAnalysis
from seirc.analysis.threshold import ThresholdAnalysis
from seirc.model.loading import parse
from tests.support import endemic_models
from tests.support.endemic_models import compact as written


def analysed(text, **values):
    threshold = ThresholdAnalysis(parse(text, values=values or None))
    return StabilityAnalysis(threshold, EquilibriumAnalysis(threshold))


_VITAL = "parameter A = 10, mu = 0.01, beta = 0.9, gamma = 0.2; -> S @ A"

# fmt: off
MODELS = {name: text for name, (_, text) in endemic_models.MODELS.items()} | {
    "sir": written(f"""compartment S = 999, I = 1, R; {_VITAL}
        S -> I @ beta*S*I*mu/A; I -> R @ gamma*I""", "S, I, R"),
    "closed sirs": written("""compartment S = N - 1, I = 1, R
        parameter N = 100, beta = 0.5, gamma = 0.2, w = 0.1
        S -> I @ beta*S*I/N; I -> R @ gamma*I; R -> S @ w*R"""),
    "closed seir": written("""compartment S = 990, E = 4, I = 6, R; parameter beta = 0.5, k = 0.3, gamma = 0.2
        let N = S + E + I + R; S -> E @ beta*S*I/N; E -> I @ k*E; I -> R @ gamma*I"""),
    "seirs": written(f"""compartment S = 999, E, I = 1, R; {_VITAL}
        parameter k = 0.3, w = 0.02
        S -> E @ beta*S*I; E -> I @ k*E; I -> R @ gamma*I; R -> S @ w*R""", "S, E, I, R"),
    "deadly seirs": written(f"""compartment S = 999, E, I = 1, R; {_VITAL}
        parameter k = 0.3, w = 0.02, d = 0.1
        S -> E @ beta*S*I; E -> I @ k*E; I -> R @ gamma*I; R -> S @ w*R; I -> @ d*I""", "S, E, I, R"),
    "standard sirs": written(f"""compartment S = 999, I = 1, R; {_VITAL}
        parameter w = 0.02, d = 0.1
        let N = S + I + R; S -> I @ beta*S*I/N; I -> R @ gamma*I; R -> S @ w*R; I -> @ d*I""", "S, I, R"),
    "standard seir": written(f"""compartment S = 999, E, I = 1, R; {_VITAL}
        parameter k = 0.3, d = 0.1
        let N = S + E + I + R
        S -> E @ beta*S*I/N; E -> I @ k*E; I -> R @ gamma*I; I -> @ d*I""", "S, E, I, R"),
    "standard seirs": written(f"""compartment S = 999, E, I = 1, R; {_VITAL}
        parameter k = 0.3, w = 0.02
        let N = S + E + I + R
        S -> E @ beta*S*I/N; E -> I @ k*E; I -> R @ gamma*I; R -> S @ w*R""", "S, E, I, R"),
    "lasting vaccine": written(f"""compartment S = 999, V, I = 1, R; {_VITAL}
        parameter phi = 0.01, theta = 0.02, s = 0.3 in 0..1; S -> V @ phi*S; V -> S @ theta*V
        S -> I @ beta*S*I; V -> I @ s*beta*V*I; I -> R @ gamma*I""", "S, V, I, R"),
    "dengue": written(f"""compartment S = 999, I = 1, R, M = 500, V; {_VITAL}
        parameter B = 50, m = 0.1, c = 0.3
        let N = S + I + R; -> M @ B; S -> I @ beta*S*V/N; M -> V @ c*M*I/N; I -> R @ gamma*I
        M -> @ m*M; V -> @ m*V""", "S, I, R"),
}
# fmt: on
