"""The sheet from premium to profit signature, against plain arithmetic."""

import pytest
from pytest import approx

import profitframe as pf
from profitframe.engine.lines import Line
from tests.support.files import row_named, sheets_of
from tests.support.recalculation import edit, status, with_formualizer

SIGNATURE = "Profit signature"
BASIS = {
    "term": 3,
    "premium": 1200,
    "death_benefit": 50_000,
    "mortality_rate": 0.01,
    "lapse_rate": 0.2,
    "interest": 0.05,
    "hurdle_rate": 0.1,
    "initial_expense": 300,
    "tax_rate": 0.25,
}


def columns_of(book):
    """Each column by its heading, from the first year to the total. Blanks are 0."""
    headings, *rows = book[SIGNATURE][3:]
    rows = rows[: [row[0] for row in rows].index("Total") + 1]
    return [(heading, [row[c] or 0 for row in rows]) for c, heading in enumerate(headings)]


def written(basis, tmp_path):
    return sheets_of(basis.run().to_excel(tmp_path / "out.xlsx"))


def assert_adds_up(book, result):
    subtotals = {line.label for line in result._model.items.values() if line.ruled}
    columns = [column for column in columns_of(book)[1:] if not column[0].startswith("In force")]
    so_far = [0] * len(columns[0][1])
    for heading, figures in columns[:-1]:
        assert figures[-1] == approx(sum(figures[:-1]), abs=1e-6), heading
        if heading in subtotals or heading == SIGNATURE:
            assert figures == approx(so_far, abs=1e-6), heading
        else:
            so_far = [a + b for a, b in zip(so_far, figures, strict=True)]
    earnings = result.frame[result._model.earnings]
    years = -(-earnings.index // result._case.periods_per_year)
    assert so_far[:-1] == approx(earnings.groupby(years).sum().tolist(), abs=1e-6)


def test_a_term_assurance_by_hand(tmp_path):
    columns = dict(columns_of(written(pf.build("conventional", **BASIS), tmp_path)))
    in_force = [1, 0.99 * 0.8, (0.99 * 0.8) ** 2]
    assert list(columns)[:3] == ["Year", "In force at the start", "Premium received"]
    assert columns["Premium received"][:-1] == approx([0, *(1200 * p for p in in_force)])
    assert columns["Death benefits"][:-1] == approx([0, *(-500 * p for p in in_force)])
    assert columns["Initial expenses"][:-1] == [-300, 0, 0, 0]
    assert columns[SIGNATURE][:-1] == approx([-225, *(0.75 * 760 * p for p in in_force)])


def test_months_are_weighted_by_the_policies_then_in_force(tmp_path):
    basis = pf.build("conventional", **BASIS, periods_per_year=12, premium_frequency=12)
    stay = (0.99 * 0.8) ** (1 / 12)
    year_2 = sum(100 * stay**month for month in range(12, 24))
    assert dict(columns_of(written(basis, tmp_path)))["Premium received"][2] == approx(year_2)


@pytest.mark.parametrize("product", ["conventional", "unit_linked", "universal_life"])
@pytest.mark.parametrize("periods_per_year", [1, 4])
def test_it_adds_up_in_every_product(product, periods_per_year, tmp_path):
    basis = pf.template(product).assume(
        term=4,
        periods_per_year=periods_per_year,
        premium_frequency=periods_per_year,
        lapse_rate=0.07,
        initial_commission_rate=0.3,
        tax_rate=0.2,
        capital_rate=0.04,
        capital_at_risk_rate=0.002,
    )
    book = written(basis, tmp_path)
    assert_adds_up(book, basis.run())
    assert columns_of(book)[2][0].startswith("Premium")
    assert "Other" not in dict(columns_of(book))


def test_it_still_adds_up_when_a_nil_item_is_edited(tmp_path):
    basis = pf.build("conventional", **BASIS, periods_per_year=4)
    path = edit(basis.run().to_excel(tmp_path / "out.xlsx"), maturity_benefit=900, lapse_rate=0.1)
    (book,) = with_formualizer([path])
    assert_adds_up(book, basis.assume(maturity_benefit=900, lapse_rate=0.1).run())
    nil = next(figures for heading, figures in columns_of(book) if heading == "Nil items")
    assert nil[3] == approx(-900 * (0.99 * 0.9) ** 3)
    assert status(book).startswith("Edited")


def test_a_users_own_line_gets_a_column(tmp_path):
    levy = Line("levy", "0.01 * premium_paid", "Levy", adds_to="-cash_flow")
    basis = pf.build("conventional", [levy], **BASIS)
    book = written(basis, tmp_path)
    assert dict(columns_of(book))["Levy"][1:3] == approx([-12, -12 * 0.99 * 0.8])
    assert_adds_up(book, basis.run())


def test_what_is_no_line_of_its_own_is_other(tmp_path):
    lines = {"income": "10 * t", "outgo": "t * t", "profit": "income - (outgo + 2 * t)"}
    book = written(pf.build("custom", lines, term=2, hurdle_rate=0), tmp_path)
    assert book[SIGNATURE][3][:5] == ["Year", "income", "outgo", "Other", SIGNATURE]
    assert row_named(book[SIGNATURE], 2)[:5] == [2, 20, -4, -4, 12]


def test_the_textbook_product_keeps_to_its_tables(spva, tmp_path):
    assert SIGNATURE not in written(spva, tmp_path)
