import numpy as np
import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from profitframe.analysis.portfolio import run as portfolio
from tests.support.files import (
    error_of,
    example,
    row_named,
    shared,
    sheets_of,
    write_csv,
    write_workbook,
)

ROWS = [
    ["Policy", "Issue age", "Term", "premium", "Count", "Branch"],
    ["P1", 65, 10, 1500, 2, "North"],
    ["P2", 70, 3, 2100, 1, "South"],
    ["P3", 66, 10, 1700, 0.5, "North"],
    ["P4", 74, 2, 2500, 3, "South"],
]
POLICIES = pd.DataFrame(ROWS[1:], columns=ROWS[0])


@pytest.fixture(scope="module")
def basis():
    return example("lewis-term").assume(reserve_method="net_premium", rate_mean=0.07, rate_sd=0.02)


@pytest.fixture(scope="module")
def alone(basis):
    return [
        basis.assume(issue_age=age, term=term, premium=premium)
        for _, age, term, premium, *_ in ROWS[1:]
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_each_policy_is_as_if_run_alone(basis, alone, tmp_path, suffix):
    path = tmp_path / f"book{suffix}"
    writers = {
        ".csv": write_csv,
        ".xlsx": lambda p, rows: write_workbook(p, {"Book": [["In force"], [], *rows]}),
    }
    writers.get(suffix, lambda p, _: POLICIES.to_parquet(p))(path, ROWS)
    outcome = basis.portfolio(path, group_by="branch")
    npv = np.array([policy.run().measures.npv for policy in alone])
    assert outcome.by_policy["npv"].to_dict() == approx(
        dict(zip(POLICIES["Policy"], npv, strict=True))
    )
    assert outcome.measures.npv == approx(npv @ POLICIES["Count"])
    assert outcome.by_group["npv"].to_dict() == approx(
        {"North": 2 * npv[0] + npv[2] / 2, "South": npv[1] + 3 * npv[3]}
    )


def test_totals_weight_each_policy_by_those_in_force(basis, alone, tmp_path):
    outcome = basis.portfolio(POLICIES)
    frames = [policy.run().frame for policy in alone]
    pairs = list(zip(frames, POLICIES["Count"], strict=True))
    assert outcome.totals.loc[2, "premium_paid"] == approx(
        sum(n * f.premium_paid[2] * f.in_force[1] for f, n in pairs)
    )
    assert outcome.totals.loc[2, "reserve"] == approx(
        sum(n * f.reserve[2] * f.in_force[2] for f, n in pairs)
    )
    assert outcome.totals["profit"].tolist() == approx(outcome.totals["signature"].tolist())
    assert outcome.totals["signature"] @ (1 + outcome.measures.irr) ** -np.arange(11) == approx(
        0, abs=1e-6
    )
    assert "q" not in outcome.totals
    sheets = sheets_of(outcome.to_excel(tmp_path / "book.xlsx"))
    assert row_named(sheets["Profit"], "profit")[2:] == approx(outcome.totals["profit"].tolist())


def test_crossed_with_scenarios_in_any_size_of_chunk(basis, alone, monkeypatch):
    each = np.array([policy.simulate(1100, seed=3).measures["npv"] for policy in alone])
    for size in (portfolio.CHUNK_VALUES, 1):
        monkeypatch.setattr(portfolio, "CHUNK_VALUES", size)
        monkeypatch.setattr("profitframe.analysis.scenarios.CHUNK_VALUES", size)
        outcome = basis.portfolio(POLICIES, scenarios=1100, seed=3)
        assert outcome.by_scenario.tolist() == approx(POLICIES["Count"] @ each)
        assert outcome.by_policy["npv"].tolist() == approx(each.mean(axis=1))
    detail = outcome.detail("discounted_profit")
    assert detail.index.names == ["policy", "scenario", "year"]
    assert detail.xs(("P2", 1050))["discounted_profit"].sum() == approx(each[1, 1049])


def test_lifelibs_check_value():
    tables = {
        "mortality": shared("lifelib_mort_table.xlsx"),
        "spot_rates": shared("lifelib_disc_rate_ann.xlsx"),
    }
    outcome = (
        example("lifelib-basic-term")
        .assume(**tables)
        .portfolio(shared("lifelib_model_point_table.xlsx"))
    )
    assert len(outcome.by_policy) == 10_000
    assert outcome.measures.npv == approx(14_489_630.5346, abs=1e-4)


def test_a_column_can_set_one_year_or_a_choice(spva):
    rows = pd.DataFrame({"premium[1]": [10_000, 30_000], "gmdb_net_of": ["fund", "Reserve"]})
    expected = [
        spva.assume(premium=[p, 0], gmdb_net_of=c).run().measures.npv for p, c in rows.to_numpy()
    ]
    assert spva.portfolio(rows).by_policy["npv"].tolist() == approx(expected)
    assert "head it premium[1]" in spva.portfolio(pd.DataFrame({"premium": [1.0]})).warnings[-1]


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (3, 3, "", "row 4, premium: the cell is blank"),
        (3, 3, "n/a", 'row 4, premium: "n/a" is not a number'),
        (3, 3, -5, "row 4: premium is -5"),
        (2, 2, 2.5, "row 3: term is 2.5"),
        (2, 4, -1, "row 3: count is -1"),
        (3, 1, 70, 'row 4: the table "mortality_table" has no value for attained age 76'),
        (4, 0, "Total", "looks like a total"),
        (0, 3, "premum", "Did you mean premium?"),
        (0, 5, "age at entry", "are both issue_age"),
    ],
)
def test_a_bad_row_stops_the_run_and_is_named(basis, tmp_path, row, column, cell, message):
    rows = [list(each) for each in ROWS]
    rows[row][column] = cell
    assert message in error_of(basis.portfolio, write_csv(tmp_path / "book.csv", rows))


def test_a_file_that_sets_nothing_is_refused():
    assert "names an input" in error_of(
        pf.template("spva").portfolio, pd.DataFrame({"colour": ["red"]})
    )
