import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

import profitframe as pf
from tests.support.files import TEMPLATES, error_of, example


@pytest.fixture(scope="module")
def basis():
    return pf.load(TEMPLATES / "guarantee.xlsx")


def shocks(scenarios, periods, seed=0):
    return np.random.default_rng(seed).standard_normal((scenarios, periods))


def test_ten_year_survival_from_55(basis):
    assert basis.run().frame["in_force"].iloc[-1] == approx(0.9011, abs=5e-5)


@pytest.mark.parametrize("structure", ["constant", "barrier", "deficiency"])
def test_one_path_against_the_stated_recursion(basis, structure):
    path, fee, force, m = shocks(1, 104, seed=4)[0], 0.06, 0.02, 52
    fund, alive, deficiency, greatest, paying = 1000.0, 1.0, 0.0, 0.0, 0.0
    for i, z in enumerate(path, 1):
        share = {"constant": 1, "barrier": fund <= 1000, "deficiency": max(1000 / fund - 1, 0)}[
            structure
        ]
        deficiency -= np.exp(-0.03 * (i - 1) / m) * fee * share * fund * alive / m
        paying += (share > 0) / m
        fund *= np.exp((0.03 - 0.005 - 0.045) / m + 0.3 * z / m**0.5 - fee * share / m)
        deaths = alive * (1 - np.exp(-force / m))
        alive -= deaths
        deficiency += np.exp(-0.03 * i / m) * max(1000 - fund, 0) * (deaths + alive * (i == 104))
        greatest = max(greatest, deficiency)
    changes = {
        "term": 2,
        "fee_structure": structure,
        "fee_rate": fee,
        "mortality_rate": 1 - np.exp(-force),
    }
    result = basis.assume(**changes, return_shock=path).run()
    measures = result.measures
    assert (-measures.npv, measures.greatest_deficiency, measures.occupation_time) == approx(
        (deficiency, greatest, paying)
    )
    assert all(result.checks.values())


def test_a_deficiency_fee_can_exhaust_the_fund(basis):
    frame = basis.assume(fee_structure="deficiency", fee_rate=1, initial_fund=100).run().frame
    assert frame.iloc[-1][["fund", "fee", "maturity_shortfall"]].tolist() == approx(
        [0, 0, 1000], abs=1e-9
    )


def test_roll_up_and_ratchet(basis):
    flat = basis.assume(
        term=3, periods_per_year=4, return_volatility=0, management_fee=0, fee_rate=0
    )
    assert flat.assume(roll_up_rate=0.05).run().frame["death_floor"][12] == approx(1000 * 1.05**3)
    ratchet = flat.assume(ratchet="yes", growth=[0.2, -0.5], maturity_guarantee=0).run().frame
    assert ratchet["death_floor"][[4, 5, 12]].tolist() == approx(
        [1000, 1000 * np.exp(0.2), 1000 * np.exp(0.2)]
    )
    assert not ratchet["maturity_floor"].any()


def test_conditional_moments_against_drawn_times_of_leaving(basis, numpy_only):
    m, lives, fee = 12, 200_000, 0.01
    costs = {"lapse_rate": 0.05, "surrender_charge_rate": 0.02, "expense": 3, "initial_expense": 5}
    setting = basis.assume(term=5, periods_per_year=m, mortality_rate=0.04, fee_rate=fee, **costs)
    frames = setting.assume(return_shock=shocks(4, 60)).run().frame
    generator = np.random.default_rng(1)
    discount = np.exp(-0.03 * np.arange(61) / m)
    for _, frame in frames.groupby("scenario"):
        fund = frame["fund"].to_numpy()
        net_fees = np.cumsum([-5, *((fee * fund - 3) / m * discount)[:-1]])
        death, lapse = (generator.geometric(1 - (1 - q) ** (1 / m), lives) for q in (0.04, 0.05))
        end = np.minimum(np.minimum(death, lapse), 60)
        lapsed = (lapse == end) & (death > end)
        losses = (
            np.where(lapsed, -0.02 * fund[end], np.maximum(1000 - fund[end], 0)) * discount[end]
            - net_fees[end]
        )
        last = frame.iloc[-1]
        for ours, sample in (
            (last.expected_loss, losses),
            (last.squared_loss, losses**2),
            (last.loss_probability, losses > 0),
        ):
            assert ours == approx(sample.mean(), abs=4 * sample.std() / lives**0.5 + 1e-12)


def test_the_contract_principle_against_drawn_times_of_death(basis):
    fee = basis.assume(mortality_rate=0.05, maturity_guarantee=0).price("contract", 0.20).fee_rate
    generator = np.random.default_rng(2)
    logs = (-0.02 - fee) / 52 + 0.3 / 52**0.5 * generator.standard_normal((20_000, 520))
    funds = 1000 * np.exp(np.cumsum(np.hstack([np.zeros((20_000, 1)), logs]), axis=1))
    discount = np.exp(-0.03 * np.arange(521) / 52)
    fees = np.cumsum(fee * funds * discount / 52, axis=1)
    death, rows = generator.geometric(1 - 0.95 ** (1 / 52), 20_000), np.arange(20_000)
    step = np.minimum(death, 520)
    losses = (death <= 520) * np.maximum(1000 - funds[rows, step], 0) * discount[step] - fees[
        rows, step - 1
    ]
    assert (losses > 0).mean() == approx(0.20, abs=4 * (0.16 / 20_000) ** 0.5)


def test_risk_neutral_value_is_black_scholes(basis):
    fee, force, r, sigma = 0.02, 0.015, 0.03, 0.3

    def put(time):
        spread = sigma * time**0.5
        d1 = (r - fee - 0.005) * time / spread + spread / 2
        return 1000 * (
            np.exp(-r * time) * norm.cdf(spread - d1)
            - np.exp(-(fee + 0.005) * time) * norm.cdf(-d1)
        )

    deaths = quad(lambda time: put(time) * force * np.exp(-force * time), 0, 10)[0]
    decay = fee + 0.005 + force
    exact = deaths + put(10) * np.exp(-10 * force) - 1000 * fee * (1 - np.exp(-10 * decay)) / decay
    priced = (
        basis.assume(fee_rate=fee, growth=0.08, mortality_rate=1 - np.exp(-force)).price().to_dict()
    )
    assert priced["net_liability"] == approx(exact, abs=3 * priced["net_liability_se"])
    assert priced["fee_rate"] < priced["no_arbitrage_fee"]


# From a separate implementation, on 10,000 to 20,000 scenarios: constant, barrier, deficiency.
DEATH, MATURITY = {"maturity_guarantee": 0}, {"death_guarantee": 0}
INDEPENDENT = [
    (DEATH | {"issue_age": 75}, (), {"fee_rate": (0.0124, 0.039, 0.064), "cte": (145, 92, 12)}),
    (DEATH, (), {"fee_rate": (0.00195, 0.0061, 0.0109), "occupation_time": (10, 5.7, 5.6)}),
    (MATURITY, (), {"fee_rate": (0.033, 0.140, 0.144), "cte": (372, 242, 185)}),
    ({}, (), {"fee_rate": (0.038, 0.178, 0.155)}),
    (DEATH, ("portfolio", 0.05), {"fee_rate": (0.0146, 0.0168, 0.0130)}),
    (MATURITY, ("portfolio", 0.30), {"fee_rate": (0.206, 0.314, 0.165)}),
]


@pytest.mark.parametrize(
    ("position", "structure"), [(0, "constant"), (1, "barrier"), (2, "deficiency")]
)
@pytest.mark.parametrize(("changes", "principle", "figures"), INDEPENDENT)
def test_independent_figures(basis, position, structure, changes, principle, figures):
    # The independent deficiency fee goes on being collected after the fund has run out.
    contract = example("lin-fee-continues") if structure == "deficiency" else basis
    priced = contract.assume(**changes, fee_structure=structure).price(*principle).to_dict()
    for name, values in figures.items():
        # Both sides have sampling error, and theirs are printed to two or three digits.
        allowed = 3 * 2**0.5 * priced[f"{name}_se"] + max(
            0.01 * values[position], 0.5 * (name == "cte")
        )
        assert priced[name] == approx(values[position], abs=allowed), name


def test_a_deficiency_fee_that_stops_with_the_fund_breaks_even_in_plain_numpy(basis):
    fee = basis.assume(**MATURITY, fee_structure="deficiency", mortality_rate=0).price().fee_rate
    fund, fees = np.full(20_000, 1000.0), 0
    for i, z in enumerate(shocks(520, 20_000)):
        paying = (fund > 1e-200) & (fund <= 1000)
        share = np.where(paying, 1000 / np.where(paying, fund, 1) - 1, 0)
        fees += np.exp(-0.03 * i / 52) * fee * share * fund / 52
        fund *= np.exp((-0.02 - fee * share) / 52 + 0.3 * z / 52**0.5)
    losses = np.exp(-0.3) * np.maximum(1000 - fund, 0) - fees
    assert losses.mean() == approx(0, abs=4 * losses.std() * (1 / 20_000 + 1 / 10_000) ** 0.5)
    assert fee > 3 * 0.144


@pytest.mark.parametrize(("principle", "threshold"), [("portfolio", 0.59), ("contract", 0.54)])
def test_above_some_loss_probability_no_fee_is_needed(basis, principle, threshold):
    maturity = basis.assume(**MATURITY)
    assert maturity.price(principle, threshold - 0.02).fee_rate > 0
    free = maturity.price(principle, threshold + 0.02)
    assert free.fee_rate == 0
    assert "No fee is needed" in repr(free)


def test_when_no_fee_is_enough(basis):
    priced = basis.assume(maturity_guarantee=2000).price()
    assert (priced.fee_rate, priced.cte) == (None, None)
    assert "No fee up to 100% a year is enough" in repr(priced)


def test_infinitely_many_policies_and_the_standard_scenario(basis):
    death = basis.assume(**DEATH, standard_scenario_amount=5000)
    few, many, infinite = (
        death.assume(policies=n).price("portfolio", 0.05) for n in (100, 10**12, "infinite")
    )
    assert few.fee_rate > infinite.fee_rate == approx(many.fee_rate, rel=1e-3)
    assert infinite.reserve == 5000


def test_the_fees_standard_error_matches_its_scatter(basis, numpy_only):
    coarse = basis.assume(periods_per_year=1)
    runs = [coarse.price(scenarios=1000, seed=seed).to_dict() for seed in range(30)]
    assert np.mean([run["fee_rate_se"] for run in runs]) == approx(
        np.std([run["fee_rate"] for run in runs]), rel=0.35
    )


def test_price_says_what_it_needs(basis, spva):
    assert "needs a loss probability" in error_of(basis.price, "contract", scenarios=10)
    assert "takes no loss probability" in error_of(basis.price, "equivalence", 0.1, scenarios=10)
    assert "Choose equivalence, portfolio or contract" in error_of(
        basis.price, "fair", scenarios=10
    )
    assert "price is for guarantee and glwb" in error_of(spva.price)


@pytest.fixture
def coarse(basis):
    return basis.assume(periods_per_year=1, term=5, scenarios=3000)


def by_contract(study):
    return study.frame.set_index(["varied", "guarantee", "fee_structure", "principle"]).sort_index()


def test_the_study_agrees_with_single_prices(coarse):
    frame = by_contract(coarse.study(sensitivities=False))
    assert len(frame) == 3 * 3 * (1 + 2 * 99)
    for principle, q in (("portfolio", 0.3), ("contract", 0.4)):
        rows = frame.loc["none", "maturity", "barrier", principle]
        row = rows[rows["loss_probability"] == q].iloc[0]
        single = coarse.assume(**MATURITY, fee_structure="barrier").price(principle, q).to_dict()
        assert row["fee_rate"] == approx(single["fee_rate"], abs=single["fee_rate_se"] / 2)
        assert row["cte"] == approx(single["cte"], rel=0.01)


def test_the_studys_sensitivities_agree_with_single_prices(coarse, tmp_path, monkeypatch):
    monkeypatch.setattr("profitframe.analysis.study.LOSS_PROBABILITIES", (0.3,))
    coarse = coarse.assume(scenarios=500)
    study = coarse.study()
    frame = by_contract(study)
    assert len(frame) == (3 + 4 * 3) * 3 * (1 + 2)
    by_age = frame.loc["issue_age", "death", "constant", "equivalence"].set_index("value")
    expected = coarse.assume(**DEATH, issue_age=75).price().fee_rate
    assert by_age["fee_rate"][75] == approx(expected, rel=1e-4)
    assert pf.load(study.to_excel(tmp_path / "study.xlsx")).product == "guarantee"
