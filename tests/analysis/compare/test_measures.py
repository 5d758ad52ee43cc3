from itertools import accumulate

import pytest


def measures_of(rows, npv):
    signature, low, high = rows["signature"], 0.0, 2.0
    for _ in range(60):
        rate = (low + high) / 2
        is_below = sum(flow / (1 + rate) ** t for t, flow in enumerate(signature)) > 0
        low, high = (rate, high) if is_below else (low, rate)
    premiums = sum(640 * alive / 1.1**t for t, alive in enumerate(rows["in_force"][:-1]))
    totals = accumulate(rows["discounted_profit"])
    payback = next(year for year, total in enumerate(totals) if total > 0)
    return {"IRR": rate, "Profit margin": npv / premiums, "Discounted payback period": payback}


@pytest.mark.parametrize("shown", [float, "{:.2%}".format, lambda rate: round(100 * rate, 1)])
def test_their_measures_are_compared_however_they_are_written(term8, shown):
    rows, npv = term8.theirs()
    measures = measures_of(rows, npv)
    below = [[name, shown(value) if value < 1 else value] for name, value in measures.items()]
    comparison = term8.compare({"Signature": rows["signature"]}, *below)
    assert comparison.match
    assert {"irr", "profit_margin", "payback_year"} <= set(comparison.to_dict()["compared"])


@pytest.mark.parametrize(
    ("label", "name", "slip"),
    [
        ("IRR", "irr", 0.001),
        ("Profit margin", "profit_margin", 0.0004),
        ("Discounted payback period", "payback_year", 1),
    ],
)
def test_a_wrong_measure_is_a_cause(term8, label, name, slip):
    rows, npv = term8.theirs()
    wrong = [label, measures_of(rows, npv)[label] + slip]
    comparison = term8.compare({"Signature": rows["signature"]}, wrong)
    assert [cause.line for cause in comparison.causes] == [name]


@pytest.mark.parametrize("decimals", [2, 12])
def test_measures_that_follow_from_a_slip_are_knock_ons(term8, decimals):
    rows, npv = term8.theirs("death_cost", "scaled")
    columns = {
        line: [value and round(value, decimals) for value in rows[line]]
        for line in ("death_cost", "signature")
    }
    comparison = term8.compare(columns, *measures_of(rows, npv).items())
    assert [cause.line for cause in comparison.causes] == ["death_cost"]
    assert {"irr", "profit_margin"} <= {each.line for each in comparison.knock_on}


@pytest.mark.parametrize(("error", "verdict"), [(0, "match"), (5, "differ")])
def test_the_total_of_their_discounted_profits_is_their_npv(term8, error, verdict):
    rows, npv = term8.theirs()
    table = [["Year", "Claims", "PV of profit"]]
    table += [[t, rows["death_cost"][t], rows["discounted_profit"][t]] for t in range(9)]
    comparison = term8.compare_cells([*table, ["Total", 2706, npv + error]])
    assert comparison.verdict == verdict
    assert comparison.to_dict()["unread"] == ["theirs.csv!B11"]


def test_a_figure_that_may_be_their_npv_is_a_doubt_unless_it_agrees(term8):
    rows, npv = term8.theirs()
    label, columns = "NPV to shareholders", {"Signature": rows["signature"]}
    assert term8.compare(columns, [label, npv]).mapping[label] == "npv"
    assert term8.compare(columns, [label, npv / 1.1]).verdict == "inconclusive"


@pytest.mark.parametrize(
    "below",
    [
        lambda npv: [["NPV @ RDR", npv + 50]],
        lambda npv: [["NPV at the risk discount rate", npv + 50]],
        lambda npv: [["Total PV", npv * 3]],
        lambda npv: [["NPV", npv * 10]],
        lambda npv: [["NPV", npv * 1000]],
        lambda npv: [["NPV", "#REF!"]],
        lambda npv: [[f"NPV = {npv + 50:.2f}"]],
        lambda npv: [["NPV", npv], ["NPV", npv + 50]],
        lambda npv: [["Total", 1234.5]],
    ],
)
def test_a_wrong_npv_beside_right_rows_is_no_match(term8, below):
    rows, npv = term8.theirs()
    assert not term8.compare({"Signature": rows["signature"]}, *below(npv)).match
