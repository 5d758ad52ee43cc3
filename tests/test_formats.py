"""Workbooks and names of every released format go on working. No fixture is ever written again."""

import json

import pytest
from pytest import approx

import profitframe as pf
from profitframe.products import PRODUCTS
from tests.support.files import ROOT

FORMATS = ROOT / "tests" / "formats"

pytestmark = pytest.mark.usefixtures("numpy_only")


def merged(pattern):
    return [
        entry
        for path in sorted(FORMATS.glob(pattern))
        for entry in json.loads(path.read_text()).items()
    ]


@pytest.mark.parametrize(("name", "npv"), merged("npv*.json"))
def test_workbooks_of_every_released_format_still_open(name, npv, tmp_path):
    result = pf.load(FORMATS / name).run()
    assert result.measures.npv == approx(npv, abs=0.03)
    assert all(result.checks.values())
    again = pf.load(result.to_excel(tmp_path / "again.xlsx")).run()
    assert again.measures.npv == approx(npv, abs=0.03)
    assert all(again.checks.values())


def test_every_fixture_has_a_figure():
    fixtures = {path.relative_to(FORMATS).as_posix() for path in FORMATS.glob("*/*.xlsx")}
    assert fixtures == dict(merged("npv*.json")).keys()


@pytest.mark.parametrize(("product", "released"), merged("names*.json"))
def test_released_names_are_all_still_there(product, released):
    assert set(released["inputs"].split()) <= PRODUCTS[product].specs.keys()
    assert set(released["lines"].split()) <= set(pf.template(product).run().frame)


def test_a_factor_that_format_1_listed_as_a_default_still_follows_experience():
    net_premium = (20 + 0.98 * 100) / 1.98
    frame = pf.load(FORMATS / "1" / "default-factor-result.xlsx").run().frame
    assert frame.loc[1, "reserve"] == approx(100 - net_premium)


def test_a_signature_replaced_in_format_1_keeps_its_check_and_is_told_of_the_stricter():
    (warning,) = pf.load(FORMATS / "1" / "own-signature.xlsx").run().warnings
    assert "set Format version to 2" in warning
