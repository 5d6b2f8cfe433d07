from math import cos, exp, pi

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from tests.support.threshold import SIR, analyse, notes


def forced(factor):
    return "time 0..3650\n" + SIR.replace("beta*S", f"beta*({factor})*S")


@pytest.mark.parametrize(
    ("factor", "period", "mean"),
    [
        ("1 + 0.4*cos(2*pi*t/365)", 365, 1),
        ("sin(pi*t/10)^2", 10, 0.5),
        ("1 + 0.3*cos(2*pi*t/364) + 0.2*sin(2*pi*t/7)", 364, 1),
        ("if(t - 7*floor(t/7) < 5, 1, 0.3)", 7, 5.6 / 7),
        ("if(t - 365*floor(t/365) >= 100 and t - 365*floor(t/365) < 100.01, 365, 1)", 365, 1 + 3.64 / 365),
        ("max(0, sin(t))", 2 * pi, 1 / pi),
    ],
)
def test_with_one_infected_compartment_the_threshold_is_the_mean(factor, period, mean):
    periodic = analyse(forced(factor)).periodic
    assert periodic.period == pytest.approx(period)
    assert periodic.value == pytest.approx(2 * mean, rel=1e-5)
    assert periodic.averaged == pytest.approx(2 * mean, rel=1e-5)
    assert periodic.growth == pytest.approx(exp((0.5 * mean - 0.25) * period), rel=1e-3)


def test_with_a_latent_period_it_makes_the_monodromy_neutral():
    analysis = analyse("""
        compartment S = 0.99, E, I = 0.01, R
        parameter beta = 3, a = 0.8, sigma = 1.5, gamma = 2
        flow infection: S -> E @ beta*(1 + a*cos(2*pi*t/3))*S*I
        flow onset: E -> I @ sigma*E
        flow recovery: I -> R @ gamma*I
    """)
    value = analysis.periodic.value

    def rhs(t, y):
        return (
            np.array([[-1.5, 3 * (1 + 0.8 * cos(2 * pi * t / 3)) / value], [1.5, -2]]) @ y.reshape(2, 2)
        ).ravel()

    monodromy = solve_ivp(rhs, (0, 3), np.eye(2).ravel(), rtol=1e-11, atol=1e-13).y[:, -1].reshape(2, 2)
    assert max(abs(np.linalg.eigvals(monodromy))) == pytest.approx(1, rel=1e-6)
    assert value < 0.96 * analysis.periodic.averaged
    assert "not the threshold" in notes(analysis)


def test_it_follows_the_periodic_disease_free_solution():
    analysis = analyse("""
        compartment S = 1, I = 0.01
        parameter beta = 0.4, gamma = 0.2, mu = 0.05
        flow birth: -> S @ mu*(1 + 0.9*cos(t/10))
        flow infection: S -> I @ beta*(1 + 0.5*sin(t/10))*S*I
        flow removal: I -> @ gamma*I
        flow death: S -> @ mu*S
    """)

    def contacts(t):
        susceptible = 1 + 0.9 * 0.05 * (0.05 * np.cos(t / 10) + 0.1 * np.sin(t / 10)) / (0.05**2 + 0.1**2)
        return 0.4 * (1 + 0.5 * np.sin(t / 10)) * susceptible

    assert analysis.periodic.value == pytest.approx(quad(contacts, 0, 20 * pi)[0] / (20 * pi) / 0.2, rel=1e-6)


def test_pulse_vaccination_has_its_known_threshold():
    analysis = analyse("""
        compartment S = 0.9, I = 0.01, R = 0.09
        parameter beta = 1800, gamma = 100, m = 0.02, p = 0.5, T = 2
        flow birth: -> S @ m
        flow infection: S -> I @ beta*S*I
        flow recovery: I -> R @ gamma*I
        flow death[X in (S, I, R)]: X -> @ m*X
        every T: S = (1 - p)*S, R = R + p*S
    """)
    grown = exp(0.02 * 2)
    mean = 1 - 0.5 * (grown - 1) / (0.02 * 2 * (grown - 0.5))
    assert analysis.periodic.value == pytest.approx(1800 / 100.02 * mean, rel=1e-6)


def test_pulses_may_set_parameters_and_treat_the_infected():
    terms = analyse(SIR + "every 10 from 0: beta = 0.5\nevery 10 from 6: beta = 0.1")
    assert terms.periodic.value == pytest.approx((0.6 * 0.5 + 0.4 * 0.1) / 0.25)
    treated = analyse(SIR + "every 10: I = 0.2*I, R = R + 0.8*I")
    assert treated.periodic.value == pytest.approx(0.5 / (0.25 - np.log(0.2) / 10))


def test_logistic_hosts_are_followed_away_from_extinction():
    analysis = analyse("""
        compartment S = 0.001, I
        parameter r = 0.5, K = 100, beta = 0.01, gamma = 0.5
        flow growth: -> S @ r*S*(1 + 0.5*sin(t) - S/K)
        flow infection: S -> I @ beta*S*I
        flow removal: I -> @ gamma*I
    """)
    assert analysis.periodic.value == pytest.approx(2, rel=1e-6)  # the mean of S is K


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (forced("exp(-t/500)*(1 + 0.4*cos(t))"), "do not repeat"),
        (forced("1 + 0.3*cos(t) + 0.3*cos(sqrt(2)*t)"), "several periods"),
        (SIR + "every 10: I = I + 1", "brings in infection"),
        (SIR + "every 10: beta = beta/2", "same values"),
        (SIR + "every 10: S = S/2, R = R + S/2", "no one is left"),
        (forced("cos(t)"), "negative"),
    ],
)
def test_where_there_is_no_such_threshold_it_says_why(text, words):
    assert words in analyse(text).periodic.reason


@pytest.mark.parametrize(
    "factor", ["1", "1 + 0*cos(t)", "exp(-t)", "if(t < 5, 1, 0.5)", "1/(1 + floor(t/7))"]
)
def test_what_does_not_repeat_is_not_periodic(factor):
    assert analyse(forced(factor)).periodic is None
