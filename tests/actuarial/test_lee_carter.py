import numpy as np
import pandas as pd
import pytest

import profitframe as pf
from tests.support.files import error_of, shared, write_csv

AGES, YEARS = range(60, 66), range(2000, 2010)
ALPHA, BETA = np.linspace(-5, -4, 6), np.arange(1, 7) / 21
KAPPA = np.array([4.0, 3.5, 2, 1.5, 1, -1, -1.5, -2, -3.5, -4])
EXACT = pd.DataFrame(np.exp(ALPHA[:, None] + np.outer(BETA, KAPPA)), index=AGES, columns=YEARS)


@pytest.fixture(scope="module")
def us_males():
    return pf.fit_lee_carter(
        shared("USA.Mx_1x1.txt"), sex="male", ages=(25, 84), years=(1955, 2016)
    )


def test_the_fit_to_us_males(us_males):
    assert [us_males.drift, us_males.volatility] == pytest.approx([-0.548201, 1.086870], abs=5e-7)
    assert us_males.kappa[2016] == pytest.approx(-18.719744, abs=5e-7)
    at_55 = us_males.parameters.loc[55].tolist()
    assert at_55 == pytest.approx([-4.502429, 0.0197085, 0.0602036], abs=5e-7)


def test_the_guarantee_template_carries_that_fit(us_males):
    template = pf.template("guarantee")
    carried = template._case.given["lee_carter"].values
    np.testing.assert_allclose(carried, us_males.parameters, atol=1e-8)
    refitted = template.assume(lee_carter=us_males).run().measures.npv
    assert refitted == pytest.approx(template.run().measures.npv, rel=1e-6)


@pytest.mark.parametrize("method", ["sum", "svd"])
def test_an_exact_model_is_recovered(method):
    fit = pf.fit_lee_carter(EXACT, method=method)
    np.testing.assert_allclose(fit.parameters, np.column_stack([ALPHA, BETA, 0 * BETA]), atol=1e-12)
    np.testing.assert_allclose(fit.kappa, KAPPA)
    assert fit.project(3).loc[62, 2012] == pytest.approx(
        np.exp(ALPHA[2] + BETA[2] * (-4 - 3 * 8 / 9))
    )


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked", "glwb"])
def test_every_product_follows_the_cohorts_diagonal(product):
    fit = pf.fit_lee_carter(EXACT)
    basis = pf.template(product).assume(
        lee_carter=fit, issue_age=61, term=4, periods_per_year=1, issue_year=2011
    )
    forces = np.exp(ALPHA[1:5] + BETA[1:5] * (-4 - np.arange(2, 6) * 8 / 9))
    assert basis.run().frame["mortality_rate"].loc[1:].tolist() == pytest.approx(
        1 - np.exp(-forces)
    )


def test_simulated_rates_spread_as_a_random_walk():
    fit = pf.fit_lee_carter(EXACT)
    logs = np.log(fit.simulate(4, 20_000))[:, 5, 3]
    assert logs.std() == pytest.approx(BETA[5] * np.diff(KAPPA).std(ddof=1) * 2, rel=0.02)
    assert [panel.get_title() for panel in fit.plot().axes] == ["Alpha", "Beta", "Sigma", "Kappa"]


@pytest.mark.parametrize(("cell", "fault"), [(0, "is 0"), (None, "is missing")])
@pytest.mark.parametrize("years_down", [False, True])
def test_a_zero_or_missing_rate_is_named(tmp_path, cell, fault, years_down):
    rates = EXACT.astype(object)
    rates.loc[62, 2003] = cell
    rates = rates.T if years_down else rates
    path = write_csv(tmp_path / "rates.csv", [["", *rates.columns], *rates.itertuples()])
    assert f"Age 62, year 2003: the death rate {fault}" in error_of(pf.fit_lee_carter, path)
    assert pf.fit_lee_carter(path, ages=(63, 65)).drift == pytest.approx(-8 / 9 * BETA[3:].sum())


def test_the_sex_is_never_guessed():
    assert "female, male and total. Choose one as the sex, as in --sex" in error_of(
        pf.fit_lee_carter, shared("USA.Mx_1x1.txt")
    )
