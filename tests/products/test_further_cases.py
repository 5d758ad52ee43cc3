"""The examples with several states, two lives, dividends and a service margin, as workbooks."""

import json

import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import ROOT
from tools.further_cases import EXAMPLES

CASES = json.loads((ROOT / "tests" / "figures" / "more-cases.json").read_text(encoding="utf-8"))
FIGURES = {case["id"]: case["recomputed"] for case in CASES}


@pytest.fixture
def run(tmp_path):
    def from_workbook(name):
        result = pf.load(EXAMPLES[name].to_excel(tmp_path / "example.xlsx")).run()
        assert all(result.checks.values())
        assert not result.warnings
        return result

    return from_workbook


def close_to(figures):
    return approx(figures, abs=6e-5)


def test_universal_life(run):
    result, figures = run("altam-universal-life"), FIGURES["ul-type-b-profit-test"]
    assert list(result.frame.loc[1:, "account"]) == close_to(figures["account"])
    assert list(result.frame.loc[1:, "profit"]) == close_to(figures["profit"])
    assert result.measures.npv == close_to(figures["npv"])
    assert 100 * result.measures.profit_margin == close_to(figures["margin_percent"])


def test_dividends(run):
    frame, figures = run("soa-dividends").frame, FIGURES["par-three-factor-dividend"]
    years = [1, 2, 3, 5, 10, 15, 16, 20, 30, 40, 50, 60, 65]
    assert list(frame.loc[1:2, "net_premium"]) == close_to(figures["net_premium"])
    assert list(frame.loc[years, "reserve"]) == close_to(figures["reserve"])
    assert list(frame.loc[years, "dividend"]) == close_to(figures["dividend"])


def test_disability(run):
    frame, figures = run("altam-disability-waiver").frame, FIGURES["disability-waiver-profit-test"]
    assert list(frame.loc[2, ["reserve_healthy", "reserve_sick"]]) == close_to(
        figures["reserves_2"]
    )
    assert frame.loc[3, "signature"] == close_to(figures["signature_3_with_unrounded_reserves"])


def test_disability_on_the_printed_reserves():
    printed = {
        "needed_healthy": "IF(t = 3, 417.415, 1788)",
        "needed_sick": "IF(t = 3, 8881, 10200.4)",
    }
    year_3 = EXAMPLES["altam-disability-waiver"].assume(printed).run().frame.loc[3]
    figures = FIGURES["disability-waiver-profit-test"]
    assert [year_3.profit_healthy, year_3.profit_sick] == close_to(figures["profit_3"])
    assert year_3.signature == close_to(figures["signature_3"])
    assert year_3.cumulative_discounted_profit == close_to(figures["npv_3"])


def test_last_survivor(run):
    result, figures = run("altam-last-survivor"), FIGURES["last-survivor-endowment"]
    found = [result.measures[name] for name in ("value", "premium", "rider")]
    assert found == close_to([figures["epv"], figures["premium"], figures["rider"]])
    assert result.frame.loc[10, "reserve_both"] == close_to(figures["reserve_10_both"])
    assert result.frame.loc[10, "reserve_x"] == close_to(figures["reserve_10_younger_only"])


@pytest.mark.parametrize(
    ("name", "case"),
    [("ifrs17-margin", "ifrs17-example-1a-2a"), ("ifrs17-onerous", "ifrs17-example-2b")],
)
def test_service_margin(run, name, case):
    frame, figures = run(name).frame, FIGURES[case]
    at_issue = list(frame.loc[0, ["future_claims", "csm", "loss"]])
    assert at_issue == close_to([figures["pv_outflows"], figures["csm_0"], figures["loss_0"]])
    for line in ("release", "csm", "loss", "liability", "profit"):
        assert list(frame.loc[1:, line]) == close_to(figures[line]), line
