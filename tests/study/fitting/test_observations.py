"""The data are exact, so an estimate is right only if every row gets its right time and interval."""

from datetime import date, timedelta

import numpy as np
import pytest

from seirc.model.loading import parse
from seirc.study.fitting import fit
from tests.support.fitting import SIR, codes, incidence, sir, without_numba  # noqa: F401
from tests.support.tables import refusal

MODEL = parse(SIR)
TRUTH = pytest.approx({"beta": 0.5, "gamma": 0.2}, rel=1e-5)
DAYS = np.arange(1, 31)


def dates(days):
    return [date(2020, 3, 1) + timedelta(days=int(day)) for day in days]


def fit_column(name, times, values, model=MODEL, **options):
    data = {"when": times, "y": values}
    return fit(
        model, data, observe={"y": name}, estimate=["beta", "gamma"], starts=1, intervals=False, **options
    )


def test_prevalence_starts_on_the_first_date():
    result = fit_column("I", dates(DAYS - 1), sir(DAYS - 1)[1])
    assert result.values == TRUTH and "starts (t = 0) at 2020-03-01" in str(result)


def test_counts_start_one_interval_before_the_first_date():
    weeks = np.arange(0, 57, 7)
    result = fit_column("infection", dates(weeks[1:]), incidence(weeks))
    assert result.values == TRUTH and result.to_json()["start"] == "2020-03-01"


def test_a_late_first_count_covers_one_step():
    result = fit_column("infection", dates(DAYS[10:]), incidence(DAYS[9:]), start="1 March 2020")
    assert result.values == TRUTH and "from 2020-03-11 to 2020-03-12" in str(result)


def test_the_zero_in_a_simulations_first_row_is_no_observation():
    result = fit_column("infection", np.r_[0, DAYS], np.r_[0, incidence(np.r_[0, DAYS])])
    assert result.values == TRUTH and result.to_json()["series"][0]["points"] == 30 and not codes(result)


def test_dates_convert_to_the_models_unit_and_start():
    model = parse(SIR.replace("0..60 day", "100..110 week"), values={"beta": 3, "gamma": 1})
    result = fit_column("I", dates(DAYS), sir(DAYS)[1], model, start=date(2020, 3, 1))
    assert result.values == pytest.approx({"beta": 3.5, "gamma": 1.4}, rel=1e-5)


def test_numbers_that_are_not_the_models_time():
    assert refusal(fit_column, "I", DAYS + 2000, sir(DAYS)[1]).code == "E610"
    assert fit_column("I", DAYS + 2000, sir(DAYS)[1], start=2000).values == TRUTH


def test_a_window_of_the_rows():
    cases = np.where((DAYS < 5) | (DAYS > 25), 1e6, incidence(np.r_[0, DAYS]))
    result = fit_column(
        "infection", dates(DAYS), cases, start="2020-03-01", since="2020-03-06", until="2020-03-26"
    )
    assert result.values == TRUTH and result.to_json()["series"][0]["points"] == 21


def test_an_absent_row_is_merged_or_lost_as_the_user_says():
    kept = DAYS != 12
    merged = fit_column("infection", DAYS[kept], incidence(np.r_[0, DAYS[kept]]))
    assert merged.values == TRUTH and codes(merged) == ["W613"]
    lost = fit_column("infection", DAYS[kept], incidence(np.r_[0, DAYS])[kept], interval=1)
    assert lost.values == TRUTH and not codes(lost)


def test_counts_that_overlap():
    seven_day_sums = sir(DAYS[6:] - 7)[0] - sir(DAYS[6:])[0]
    assert fit_column("infection", DAYS[6:], seven_day_sums, interval=7).values == TRUTH


@pytest.mark.parametrize("name", ["recovery", "R"])
def test_a_running_total_with_a_gap_and_a_revision(name):
    total = 500 + sir(DAYS)[2]
    total[20:] -= 900
    total[8] = np.nan
    result = fit_column(name, DAYS, total, cumulative=True)
    assert result.values == TRUTH
    assert codes(result) == ["W616"] and "row 22" in result.warnings[0].message


@pytest.mark.usefixtures("without_numba")
def test_a_dated_series_sets_the_start(tmp_path):
    (tmp_path / "level.csv").write_text("date,value\n2020-03-01,1\n2020-04-10,0.2\n")
    text = SIR.replace("@ beta", '@ series("level.csv", "value")*beta')
    ill = sir(DAYS[5:], beta=lambda t: 0.5 * (1 - 0.02 * t))[1]
    assert fit_column("I", dates(DAYS[5:]), ill, parse(text, str(tmp_path / "model.seir"))).values == TRUTH
