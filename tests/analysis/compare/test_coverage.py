"""A match needs the result, over the whole term, and nothing in doubt."""

import pytest

import profitframe as pf
from tests.support.files import FAULTS, write_csv


def lines(comparison):
    return [cause.line for cause in comparison.causes]


def times(values, factor):
    return [value and value * factor for value in values]


@pytest.mark.parametrize("line", ["profit", "signature", "discounted_profit"])
def test_one_line_that_carries_the_result_is_enough(term8, line):
    rows, _ = term8.theirs()
    assert term8.compare({"Result": rows[line]}).verdict == "match"


def test_so_is_the_npv_unless_it_is_coarse(term8):
    rows, npv = term8.theirs()
    premiums = {"Premium": rows["premium_paid"]}
    assert term8.compare(premiums).verdict == "inconclusive"
    assert term8.compare(premiums, ["NPV", round(npv, 2)]).verdict == "match"
    assert term8.compare(premiums, ["NPV (£000)", round(npv / 1000, 1)]).verdict == "inconclusive"


@pytest.mark.parametrize(("years", "missing"), [(range(6), "year 6-8"), (range(1, 9), "year 0")])
def test_part_of_the_term_is_not(term8, years, missing):
    rows, _ = term8.theirs()
    comparison = term8.compare({"Profit signature": rows["signature"]}, years=years)
    assert comparison.verdict == "inconclusive"
    assert f"Not covered: signature in {missing}" in repr(comparison)


def test_all_that_feeds_the_result_is_enough_and_most_of_it_is_not(term8):
    rows, _ = term8.theirs()
    feeders = ["premium_paid", "expenses", "interest_earned", "death_cost", "interest_on_reserve"]
    columns = {f"Item {n}": rows[line] for n, line in enumerate(feeders)}
    columns["Premium"] = columns.pop("Item 0")
    columns["Expenses"] = [420, *columns.pop("Item 1")[1:]]
    assert term8.compare(columns).verdict == "inconclusive"
    columns["Strain"] = rows["increase_in_reserve"]
    assert term8.compare(columns).verdict == "match"
    columns["Bottom line"] = [-9, 3.21, 4.87, 1.09, 7.75, 2.12, 8.34, 6.66, 0.52]
    assert "Bottom line" in term8.compare(columns).to_dict()["doubts"][0]


@pytest.mark.parametrize("factor", [-1, 2, 12, 1.001])
def test_a_multiple_of_the_result_is_not_the_result(term8, factor):
    rows, _ = term8.theirs()
    assert term8.compare({"Profit signature": times(rows["signature"], factor)}).verdict == "differ"


def test_the_result_must_be_in_the_units_of_its_table(term8):
    rows, _ = term8.theirs()
    signature = {"Profit signature": times(rows["signature"], 100)}
    assert term8.compare(signature).match
    assert lines(term8.compare({"Claims": rows["death_cost"], **signature})) == ["signature"]


@pytest.mark.parametrize("kind", ["flat", "at_end"])
def test_a_signature_with_the_wrong_weight(term8, kind):
    rows, _ = term8.theirs("signature", kind)
    assert lines(term8.compare({"Profit": rows["profit"], "Signature": rows["signature"]})) == [
        "signature"
    ]


def test_an_unknown_column_near_the_result_is_a_doubt(term8):
    rows, _ = term8.theirs("signature", "at_end")
    comparison = term8.compare({"Profit": rows["profit"], "Weighted": rows["signature"]})
    assert comparison.verdict == "inconclusive"


def test_a_gap_that_only_rounded_rates_could_explain_is_no_match(term8):
    rows, _ = term8.theirs(death_benefit=100_050, reserve_method="net_premium")
    columns = {"qx": rows["q"], "Profit": [round(value, 2) for value in rows["profit"]]}
    assert not term8.compare(columns).match


def test_a_model_with_no_profit_is_covered_by_its_result(tmp_path):
    formulas = [
        pf.formula("alive", "alive[t-1] * 0.97", opening="1"),
        pf.formula("payment", "alive * 1234 / 1.04 ^ t"),
        pf.formula("value", "SUM(payment)"),
    ]
    result = pf.build("custom", formulas, term=4).run()

    def verdict(heading, figure):
        rows = [["t", heading], *([t, figure(t)] for t in range(1, 5))]
        return result.compare(write_csv(tmp_path / "theirs.csv", rows)).verdict

    assert verdict("tpx", lambda t: 0.97**t) == "inconclusive"
    assert verdict("EPV", lambda t: 1234 * (0.97 / 1.04) ** t) == "match"


@pytest.mark.parametrize("heading", ["PV", "DCF", "Value today"])
def test_profits_discounted_a_year_too_little_are_no_match(tmp_path, heading):
    basis = pf.load(FAULTS / "term.csv")
    signature = [95, 85 * 0.999, 75 * 0.999 * 0.998]
    rows = [["Year", "Signature", heading]]
    rows += [[t, value, value / 1.05 ** (t - 1)] for t, value in enumerate(signature, 1)]
    assert not basis.run().compare(write_csv(tmp_path / "theirs.csv", rows)).match


def test_a_column_must_be_the_result_that_its_heading_names(term8):
    rows, _ = term8.theirs()
    columns = {"Profit": rows["profit"], "Profit signature": rows["discounted_profit"]}
    assert lines(term8.compare(columns)) == ["signature"]


def test_a_later_profit_that_we_lack_is_a_doubt(term8):
    rows, _ = term8.theirs()
    columns = {"Profit": rows["profit"], "Profit after tax": times(rows["profit"], 0.75)}
    assert term8.compare(columns).verdict == "inconclusive"
    assert term8.compare(columns, mapping={"Profit after tax": "none"}).match


@pytest.mark.parametrize("factor", [2, 12])
def test_a_multiple_of_every_amount_is_pointed_out(term8, factor):
    rows, _ = term8.theirs()
    shown = ("death_cost", "profit", "signature", "discounted_profit")
    columns = {line: times(rows[line], factor) for line in shown}
    comparison = term8.compare(columns)
    assert comparison.verdict == "differ"
    assert f"All their amounts are {factor} times ours" in comparison.warnings[0]
    assert term8.compare(columns, unit=float(f"{1 / factor:.12g}")).match


@pytest.mark.parametrize("axis", [["Year", *range(11)], ["Age", *range(39, 50)]])
def test_a_longer_sheet_differs_only_in_its_term(term8, axis):
    rows, _ = term8.theirs()
    at_start = ["In force at start", None, *rows["in_force"][:-1], 0.5, 0.4]
    comparison = term8.compare_cells([axis, at_start, ["Profit", *rows["profit"], 9.5, 8.25]])
    assert [(cause.line, cause.theirs) for cause in comparison.causes] == [("term", (10,))]


def test_discount_factors_a_year_out_are_a_doubt_until_an_npv_explains_them(term8):
    rows, npv = term8.theirs()
    columns = {"Signature": rows["signature"], "v": [None, *rows["discount_factor"][:-1]]}
    assert term8.compare(columns).verdict == "inconclusive"
    assert term8.compare(columns, ["NPV", npv]).match


def test_unknown_discount_factors_at_another_rate_are_a_doubt(term8):
    rows, _ = term8.theirs("discount_factor", "wrong_rate")
    assert not term8.compare({"Signature": rows["signature"], "F": rows["discount_factor"]}).match
