import numpy as np
import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from profitframe.analysis import scenarios
from profitframe.excel.write import records
from tests.support.files import (
    SPVA_NPV,
    error_of,
    example,
    row_named,
    sheets_of,
    transposed,
    write_csv,
    write_workbook,
)

pytestmark = pytest.mark.usefixtures("numpy_only")
COUNT = 100_000


def assert_statistics(simulation, **published):
    """Within four standard errors of ours and theirs, plus half of the last printed digit."""
    npv = simulation.measures["npv"]
    errors = dict(simulation.npv) | {
        "sd_se": ((npv - npv.mean()) ** 2).std() / 2 / npv.std() / len(npv) ** 0.5
    }
    for name, figure in published.items():
        rounding = 0.5 * 10.0 ** -len(figure.partition(".")[2])
        assert simulation.npv[name] == approx(
            float(figure), abs=4 * 1.25 * errors[f"{name}_se"] + rounding
        ), name


def test_spva(spva):
    assert_statistics(
        spva.simulate(COUNT),
        mean="34.6",
        sd="128.7",
        p5="-176",
        p95="248",
        probability_of_loss="0.392",
    )


def test_unit_linked():
    assert_statistics(
        example("wu-unit-linked").simulate(COUNT),
        mean="385.5",
        sd="608",
        p5="-835",
        probability_of_loss="0.087",
    )
    assert_statistics(
        example("wu-program").simulate(COUNT),
        mean="575",
        p50="686",
        p95="1058",
        probability_of_loss="0.078",
    )


def test_wus_reserve_at_a_91_per_cent_guarantee_is_negative_before_its_floor():
    reserve = example("wu-program").assume(gmmb_share=0.91).simulate(20_000).reserve
    assert reserve["var_unfloored"] < 0 == reserve["var"]


@pytest.mark.parametrize(
    ("maturity", "death", "mean", "sd", "cte"),
    [
        (0.75, 1, "12.52", "1.64", 0),
        (1, 1, "11.26", "4.72", 0),
        (1, 1.25, "-7.10", "6.53", 0),
        (0.75, 0.75, "12.83", "1.28", 0),
        (1.1, 1, "-13.75", "18.46", 63.4),
    ],
)
def test_lewiss_table(maturity, death, mean, sd, cte):
    simulation = (
        example("lewis-fund-simulation")
        .assume(gmmb_share=maturity, gmdb_share=death)
        .simulate(COUNT)
    )
    assert_statistics(simulation, mean=mean, sd=sd)
    assert simulation.reserve["cte"] == approx(
        cte, abs=5 * simulation.reserve["cte_unfloored_se"] * bool(cte)
    )


def test_zero_volatility_is_the_deterministic_result(spva):
    for per_year in (1, 12):
        certain = spva.assume(
            periods_per_year=per_year, return_drift=np.log(1.0625), return_volatility=0
        )
        assert certain.simulate(3).measures["npv"].tolist() == approx(
            [certain.run().measures.npv] * 3
        )
    loss = (
        example("wu-unit-linked")
        .assume(log_return_mean=np.log(1.08), return_volatility=0)
        .simulate(2)
        .measures["loss"]
    )
    assert loss[1] == approx(
        -example("wu-unit-linked").run().frame["signature"][1:] @ 1.05 ** -np.arange(1, 11)
    )


def test_a_scenario_depends_only_on_the_seed_and_its_number(spva, monkeypatch):
    many = spva.simulate(5000, seed=9).measures
    monkeypatch.setattr(scenarios, "CHUNK_VALUES", 1)
    pd.testing.assert_frame_equal(spva.simulate(2500, seed=9).measures, many[:2500], rtol=1e-12)
    assert not spva.simulate(10, seed=10).measures["npv"].isin(many["npv"]).any()


@pytest.mark.parametrize("product", ["spva", "conventional", "unit_linked", "guarantee"])
def test_any_scenario_opens_as_a_run_of_its_own(product, tmp_path):
    simulation = pf.template(product).assume(periods_per_year=4).simulate(1500)
    npv = simulation.measures["npv"]
    assert simulation.scenario(1234).measures.npv == approx(npv[1234], rel=1e-12)
    assert simulation.scenario("worst").measures.npv == approx(npv.min(), rel=1e-12)
    reopened = pf.load(simulation.scenario("p5").to_excel(tmp_path / "p5.xlsx")).run()
    assert reopened.measures.npv == approx(np.sort(npv)[74])
    assert "There is no scenario 0" in error_of(simulation.scenario, 0)


def test_reserves_do_not_foresee_a_scenario():
    basis = example("wu-unit-linked").assume(reserve_method="zeroised")
    worst = basis.simulate(500).scenario("worst").frame
    assert worst["reserve"].tolist() == basis.run().frame["reserve"].tolist()
    assert worst["profit"][10] < -1000


def test_generators_cannot_be_confused(spva):
    assert "mean 5.5625%" in repr(spva.assume(return_drift=0.060625).simulate(1))
    both = dict(spva._case.product.example, return_drift=0.06)
    assert "different ways to give one thing" in error_of(pf.build, "spva", **both)
    assert "regime_2_log_mean (Regime 2 log mean) has no value" in error_of(
        spva.assume(regime_1_log_mean=0.1).simulate
    )


def test_two_regimes(spva):
    regimes = {
        "regime_1_log_mean": np.log(1.0625),
        "regime_2_log_mean": -0.1,
        "regime_1_volatility": 0,
        "regime_2_volatility": 0,
    }
    npv = spva.assume(**regimes, switch_to_2=0.1, switch_to_1=0.4).simulate(20_000).measures["npv"]
    assert np.isclose(npv, SPVA_NPV).mean() == approx(0.8 * 0.9**6, abs=0.014)


def test_a_custom_model_names_its_random_input():
    custom = pf.template("custom")
    assert "Nothing is random" in error_of(custom.simulate)
    assert "simulated_input" in error_of(custom.assume(rate_mean=0.04, rate_sd=0.01).simulate)
    statistics = (
        custom.assume(rate_mean=0.04, rate_sd=0.01, simulated_input="interest").simulate().npv
    )
    # Its profit is linear in the interest rate.
    assert statistics["mean"] == approx(custom.run().measures.npv, abs=4 * statistics["mean_se"])


RATES = np.random.default_rng(0).normal(0.06, 0.1, (3, 7)).round(4)
WIDE = [
    ["Scenario", *(f"Year {y}" for y in range(1, 8))],
    *([name, *row] for name, row in zip("cab", RATES, strict=True)),
]
LONG = [
    ["Scenario", "Year", "Return"],
    *([row[0], year, row[year]] for year in range(7, 0, -1) for row in WIDE[1:]),
]
DOWN = [["Year", *"cab"], *transposed(WIDE)[1:]]


@pytest.mark.parametrize("rows", [WIDE, LONG, DOWN], ids=["wide", "long", "down"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_a_users_own_scenarios(spva, tmp_path, rows, suffix):
    path = tmp_path / f"esg{suffix}"
    if suffix == ".parquet":
        pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(path)
    else:
        write_csv(path, rows, ";") if suffix == ".csv" else write_workbook(
            path, {"ESG": [["From the ESG"], *rows]}
        )
    simulation = spva.assume(scenario_file=path).simulate()
    assert simulation.measures["npv"].to_dict() == approx(
        dict(zip("cab", spva.assume(earned_rate=RATES).measure("npv"), strict=True))
    )
    assert (
        pf.load(simulation.to_excel(tmp_path / "out" / "esg.xlsx"))
        .simulate()
        .measures.equals(simulation.measures)
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([row[:-1] for row in WIDE], "stops at year 6"),
        ([[*row[:3], *row[4:]] for row in WIDE], "none missing or repeated"),
        ([*WIDE, WIDE[1]], "scenario c is there twice"),
        ([*WIDE, ["d", "", *[0.1] * 6]], "row 5, column Year 1: the cell is blank"),
        ([WIDE[0], ["a", *[6.25] * 7]], "most returns are over 50%"),
        (LONG[:-1], "scenario b has no Year 1"),
        ([*LONG, LONG[1]], "row 23 lacks or repeats"),
    ],
)
def test_a_faulty_scenario_file(spva, tmp_path, rows, message):
    assert message in error_of(
        spva.assume(scenario_file=write_csv(tmp_path / "esg.csv", rows)).simulate
    )


def test_a_monthly_file_holds_each_months_return(spva, tmp_path):
    rows = [["Month", "steady"], *([month, 1.0625 ** (1 / 12) - 1] for month in range(1, 85))]
    monthly = spva.assume(periods_per_year=12)
    simulation = monthly.assume(scenario_file=write_csv(tmp_path / "esg.csv", rows)).simulate()
    assert simulation.npv["mean"] == approx(monthly.run().measures.npv)


def test_the_workbook_and_the_plots(spva, tmp_path, monkeypatch):
    simulation = spva.simulate(300)
    sheets = sheets_of(simulation.to_excel(tmp_path / "small.xlsx"))
    npv = simulation.measures["npv"]
    assert [row[1] for row in sheets["All scenarios"][4:]] == approx(npv.tolist())
    assert row_named(sheets["Summary"], "Mean")[1:3] == approx([npv.mean(), npv.sem()])
    assert sum(row[3] for row in sheets["Histogram"][4:] if row[1] <= 0) == (npv < 0).sum()
    assert sum(bar.get_height() for bar in simulation.plot().axes[0].patches) == 300
    monkeypatch.setattr(records, "MAX_SHEET_ROWS", 299)
    simulation.to_excel(tmp_path / "large.xlsx")
    assert pd.read_csv(tmp_path / "large-scenarios.csv")["npv"].tolist() == approx(npv.tolist())
