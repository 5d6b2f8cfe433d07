"""The four papers, against an independent derivation of their results."""

import random
from functools import cache
from pathlib import Path

import pytest
import sympy

import seirc
from seirc.model.loading import load
from seirc.study.measures import measure

MODELS = Path(__file__).parent.parent / "models"

EQUATIONS = {
    "mahto_dey_2017": lambda S, E, I, R, b, mu, mu_1, beta, alpha, lam, gamma: [
        b - mu * S - beta * S * I + lam * E,
        beta * S * I - (lam + mu + alpha) * E,
        alpha * E - (mu_1 + mu + gamma) * I,
        gamma * I - mu * R,
    ],
    "affi_2018": lambda s, e, i, r, lam, mu, kappa, nu, omega, delta: [
        lam - mu * s - kappa * s * i + omega * e,
        kappa * s * i - (omega + mu + nu) * e,
        nu * e - (mu + delta) * i,
        delta * i - mu * r,
    ],
    "shaikh_2020": lambda S, E, I, R, b, delta, lam, epsilon, gamma, p, q: [
        b - lam * I * S - p * b * E - q * b * I - b * S + gamma * R + delta,
        lam * I * S + p * b * E + q * b * I - (epsilon + b) * E,
        epsilon * E - (gamma + b) * I,
        gamma * I - b * R - gamma * R,
    ],
    "mahto_dey_2025": lambda S, E, I, R, lam, mu, alpha, epsilon, beta, tau, sigma: [
        lam - mu * S - alpha * S * I + tau * E,
        alpha * S * I - (mu + tau + sigma + epsilon) * E,
        epsilon * E - (mu + beta) * I,
        beta * I - mu * R + sigma * E,
    ],
}
R0 = {
    "mahto_dey_2017": lambda b, mu, mu_1, beta, alpha, lam, gamma: (
        alpha * beta * b / (mu * (mu_1 + mu + gamma) * (lam + mu + alpha))
    ),
    "affi_2018": lambda lam, mu, kappa, nu, omega, delta: (
        lam / mu * kappa * nu / ((omega + mu + nu) * (mu + delta))
    ),
    "shaikh_2020": lambda b, delta, lam, epsilon, gamma, p, q: (
        p * b / (epsilon + b) + epsilon * (lam * (b + delta) / b + q * b) / ((epsilon + b) * (gamma + b))
    ),
    "mahto_dey_2025": lambda lam, mu, alpha, epsilon, beta, tau, sigma: (
        lam / mu * alpha * epsilon / ((mu + tau + sigma + epsilon) * (mu + beta))
    ),
}
# One letter for each claim, in the order of the file: holds or refuted.
VERDICTS = {
    "mahto_dey_2017": "hhhhhhhrhh",
    "affi_2018": "rhhhrhhrhrhhhrrrhrr",
    "shaikh_2020": "rhrrhrhhhhrhh",
    "mahto_dey_2025": "hhhhhhhrrrhh",
}


@cache
def analysed(name):
    model = seirc.load(MODELS / f"{name}.seir")
    return model, seirc.analyze(model)


def symbols(names):
    return [sympy.Symbol(name) for name in names]


@pytest.mark.parametrize("name", EQUATIONS)
def test_equations_and_r0(name):
    model, analysis = analysed(name)
    printed = EQUATIONS[name](*symbols(model.compartments), *symbols(model.parameters))
    assert [sympy.expand(a - b) for a, b in zip(analysis.odes.values(), printed, strict=True)] == [0] * 4
    assert sympy.cancel(analysis.r0 - R0[name](*symbols(model.parameters))) == 0


@pytest.mark.parametrize("name", EQUATIONS)
def test_both_equilibria_solve_the_printed_equations(name):
    model, analysis = analysed(name)
    (endemic,) = analysis.endemic
    draw = random.Random(0)
    point = {each: sympy.Rational(draw.randint(1, 99), 101) for each in symbols(model.parameters)}
    for state, infected in ((analysis.dfe, False), (endemic, True)):
        values = [state[each].xreplace(point) for each in model.compartments]
        assert EQUATIONS[name](*values, *point.values()) == [0] * 4
        assert (values[2] != 0) == infected


@pytest.mark.parametrize("name", VERDICTS)
def test_verdicts(name):
    claims = analysed(name)[1].to_json()["claims"]
    assert "".join(claim["verdict"][0] for claim in claims) == VERDICTS[name]


def test_affi_numbers():
    found = analysed("affi_2018")[1].to_json()
    assert found["r0"]["value"] == pytest.approx(1.533898, rel=1e-6)
    state = [each["value"] for each in found["endemic"][0]["state"].values()]
    assert state == pytest.approx([0.651934, 0.0173686, 0.00568768, 0.325010], rel=5e-6)
    assert found["critical"]["omega"]["value"] == pytest.approx(0.147305, rel=5e-6)
    assert found["sensitivity"]["omega"]["value"] == pytest.approx(-0.035 / (0.035 + 0.00875 + 0.1666))
    right = [claim["actual"]["value"] for claim in found["claims"][-6:]]
    assert right == pytest.approx([1.5365, 0.6510, 0.0056, 0.72719, -0.051163, -0.0004887], rel=1e-2)


@pytest.mark.parametrize(
    ("scenario", "r0", "week", "peak", "endemic"),
    [
        ("low", 3.077182, 39.797, 0.078134, 0.00802079),
        ("medium", 2.592013, 42.969, 0.062688, 0.00661501),
        ("high", 2.238998, 46.760, 0.049389, 0.00544984),
    ],
)
def test_treatment_delays_and_lowers_the_peak(scenario, r0, week, peak, endemic):
    path = MODELS / "mahto_dey_2025.seir"
    found = seirc.analyze(seirc.load(path, scenario=scenario)).to_json()
    assert found["r0"]["value"] == pytest.approx(r0, abs=1e-6)
    assert found["endemic"][0]["state"]["I"]["value"] == pytest.approx(endemic, abs=1e-8)
    model = load(path, scenario=scenario)
    assert measure(model, "peak_time", "I") == pytest.approx(week, abs=1e-3)
    assert measure(model, "peak", "I") == pytest.approx(peak, abs=1e-6)


def test_the_committed_output_is_current(cli, root):
    assert cli("compile", MODELS, "-o", "fresh").status == 0

    def texts(folder):
        paths = (path for path in folder.glob("*/*") if path.suffix in (".py", ".tex"))
        return {path.name: path.read_text("utf-8") for path in paths if path.parent.name in VERDICTS}

    fresh, committed = texts(Path("fresh")), texts(root / "generated")
    assert len(fresh) == 12
    assert [name for name in fresh if fresh[name] != committed.get(name)] == [], "run: ./run compile models"
