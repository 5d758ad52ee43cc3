import numpy as np
import pytest

from tests.support.files import FIGURES, SPVA_NPV, csv_rows, error_of

# Printed cells that the book's own formulas do not give, with the right figures.
MISPRINTS = {
    ("4.2", "Commission"): [0.04, 0, 0, 0, 0, 0, 0],
    ("4.3", "Commission"): [0.04, 0, 0, 0, 0, 0, 0],
    ("4.3", "Total Revenues"): [62 + 29 + 374, 456, 448, 453, 437, 428, 411],
}


def printed(cell):
    number = float(cell.strip("(%)").replace(",", "")) / (100 if "%" in cell else 1)
    return -number if "(" in cell else number


@pytest.mark.parametrize("name", ["4.1", "4.2", "4.3", "4.4"])
def test_every_printed_cell(spva, name):
    rows = [row for row in csv_rows(FIGURES / f"table-{name}.csv")[1:] if row[-1]]
    table = spva.run().table(name).drop(index="AM", level="line", errors="ignore")
    for row, ((line, label), ours) in zip(rows, table.iterrows(), strict=True):
        assert row[:-7] == [line, label][-len(row[:-7]) :]
        theirs = [printed(cell) for cell in row[-7:]]
        tolerance = 0.00005 if "%" in row[-1] else 0.7 if line == "BM" else 3.1
        if right := MISPRINTS.get((name, label)):
            assert theirs != pytest.approx(right, abs=tolerance)
        assert ours.tolist() == pytest.approx(right or theirs, abs=tolerance), line


def test_year_4_guarantee_is_printed_as_both_1_and_0(spva):
    assert spva.run().frame.loc[4, ["X", "AX"]].tolist() == pytest.approx([0.70, 0.70], abs=0.005)


def test_the_right_answers(spva):
    result = spva.run()
    earnings = [-895.3223, 213.1693, 208.1693, 213.4561, 204.5412, 202.6818, 195.5618]
    assert result.frame["BM"].tolist() == pytest.approx(earnings, abs=5e-5)
    assert result.measures.npv == pytest.approx(SPVA_NPV, abs=5e-7)
    rates = [result.measures[name] for name in ("irr", "profit_margin", "revenue_margin")]
    assert rates == pytest.approx([0.10263224, 0.00227776, 0.02457902], abs=5e-9)
    assert result.measures.payback_year == 7
    assert list(result.checks.values()) == [True] * 3


def test_netting_the_fund_takes_away_the_second_charge_for_year_1_deaths(spva):
    saving = 25_000 * 0.0041 * (1 - 0.37) / 1.08
    assert spva.assume(gmdb_net_of="fund").run().measures.npv == pytest.approx(SPVA_NPV + saving)


def test_a_hurdle_rate_that_varies_is_compounded(spva):
    result = spva.assume(hurdle_rate=[0.05, 0.10]).run()
    assert result.measures.npv == pytest.approx(
        result.frame["BM"] @ (1 / 1.05 / 1.1 ** np.arange(7))
    )


def test_a_check_can_fail(spva):
    assert spva.assume({"K": "B * Q"}).run().checks == {
        "check_income": False,
        "check_fund": True,
        "check_profit": False,
    }


def test_decrements_over_100_per_cent_are_refused(spva):
    assert "In year 3: lapses" in error_of(spva.assume(lapse_rate=[0, 0, 0.99]).run)


def by_hand(m):
    """Two years of the template, stepped in plain Python from the stated conventions."""
    fund = base = surplus = npv = 0.0
    in_force, stayed = 1.0, 1.0
    for t in range(1, 2 * m + 1):
        first_year = t <= m
        lapse, annuitize, die = (
            1 - (1 - q) ** (1 / m) for q in (0.03, 0.01, 0.0041 if first_year else 0.0044)
        )
        premium = 25_000 * (t == 1)
        start, earned = fund + premium, 1.0625 ** (1 / m) - 1
        invested = start * (1 - die / 2)
        grown = start * (1 - die) + invested * (earned - 0.015 / m)
        base = max(start, base * 1.05 ** (1 / m) * stayed + premium)
        stayed = 1 - lapse - annuitize - die
        in_force *= stayed
        charges = grown * (1 - annuitize) * lapse * (0.08 if first_year else 0.07)
        expense = (30 / m + 70 * (t == 1)) * in_force * (1 if first_year else 1.02)
        profit = charges + (30 * in_force + 0.015 * invested - 0.004 * start) / m - expense
        profit -= 0.05 * premium + max(base - fund, 0) * die
        fund = grown * (1 - annuitize) * (1 - lapse)
        earnings = (profit + surplus * (1.05 ** (1 / m) - 1)) * 0.63 - (0.0085 * fund - surplus)
        surplus = 0.0085 * fund
        npv += earnings / 1.08 ** (t / m)
    return npv


@pytest.mark.parametrize("m", [1, 4, 12])
def test_shorter_periods(spva, m):
    result = spva.assume(term=2, periods_per_year=m).run()
    assert result.measures.npv == pytest.approx(by_hand(m), rel=1e-10)
    assert all(result.checks.values())


def test_periods_roll_up_to_the_annual_inputs(spva):
    result = spva.assume(periods_per_year=12).run()
    first_year = {
        line: value for name in ("4.1", "4.2") for (line, _), value in result.table(name)[1].items()
    }
    assert [first_year[n] for n in ("A", "B", "D", "H", "Q", "AK")] == pytest.approx(
        [0.0625, 0.015, 0.03, 25_000, 25_000, 100]
    )
    assert result.table("4.1", by="period").shape == (24, 84)
    monthly = (1 + result.measures.irr) ** (1 / 12)
    assert result.frame["BM"] @ monthly ** -np.arange(1, 85) == pytest.approx(0, abs=1e-7)
