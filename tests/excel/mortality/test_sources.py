import pytest
from pytest import approx

import profitframe as pf
from tests.support.files import SPVA_NPV, error_of, shared, write_csv, write_workbook


def rates(age, term, **source):
    return (
        pf.template("conventional")
        .assume(issue_age=age, term=term, **source)
        .run()
        .frame["q"]
        .tolist()[1:]
    )


@pytest.fixture
def sheet(tmp_path):
    def load(rows, *more):
        single = [
            ("Product", "conventional"),
            ("term", 3),
            ("premium", 1),
            ("interest", 0),
            ("hurdle_rate", 0),
        ]
        sheets = {"Assumptions": [*single, ("issue_age", 40), *more], "Mortality": rows}
        return (
            pf.load(write_workbook(tmp_path / "basis.xlsx", sheets)).run().frame["q"].tolist()[1:]
        )

    return load


def test_an_soa_ultimate_export():
    assert rates(98, 3, mortality_table=shared("soa_t17.csv")) == [0.46234, 0.64743, 1]
    message = error_of(rates, 98, 4, mortality_table=shared("soa_t17.csv"))
    assert '"1980 CSO Basic Table - Female, ANB" has no value for attained age 101' in message


def test_an_soa_select_export():
    found = rates(1, 27, mortality_table=shared("soa_t1152.csv"))
    assert (found[:3], found[24:]) == ([0.00028, 0.00019, 0.00012], [0.00039, 0.00041, 0.00044])
    assert rates(99, 22, mortality_table=shared("soa_t1152.csv"))[-2:] == [0.85843, 1]
    assert rates(1, 27, mortality_table=1152) == found


def test_am92_select_rows_are_by_attained_age(tmp_path):
    assert rates(60, 3, mortality_table=2360) == [0.005774, 0.008680, 0.010112]
    assert rates(60, 2, mortality_table="SOA 2360", select_rows="issue_age")[1] == 0.007760
    basis = pf.template("conventional").assume(mortality_table=2360, issue_age=60)
    assert pf.load(basis.to_excel(tmp_path / "am92.xlsx")).run().frame.equals(basis.run().frame)


@pytest.mark.parametrize(
    ("number", "message"),
    [(2319, "set select_rows"), (999_999, "has no SOA table"), (750, "Choose a mortality table")],
)
def test_soa_tables_that_cannot_be_taken_as_they_are(number, message):
    assert message in error_of(rates, 60, 2, mortality_table=number)


def test_an_xtbml_file(tmp_path):
    axis = "<MetaData><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>"
    values = '<Values><Axis><Y t="40">0.1</Y><Y t="41">0.2</Y></Axis></Values>'
    xml = f"<XTbML><Table>{axis}{values}</Table></XTbML>"
    (tmp_path / "own.xml").write_text(xml)
    assert rates(40, 2, mortality_table=tmp_path / "own.xml") == [0.1, 0.2]
    (tmp_path / "own.xml").write_text(xml[:-20])
    assert "not a whole XTbML table" in error_of(rates, 40, 2, mortality_table=tmp_path / "own.xml")


SELECT = [(40, 0.01, 0.02, 0.03), (41, 0.04, 0.05, 0.06), (42, 0.07, 0.08, 0.09)]


def test_tables_on_a_sheet(sheet):
    assert sheet(
        [
            ("Our table",),
            ("Age", "q", "Note"),
            (42, 0.3),
            (40, "10%", "est."),
            (41, 0.2),
            ("Source: us",),
        ]
    ) == [0.1, 0.2, 0.3]
    assert sheet([("x", "l_x"), (40, 1000), (41, 900), (42, 720), (43, 0)]) == approx([0.1, 0.2, 1])
    assert sheet([("Issue age", 1, 2, "Ultimate"), *SELECT]) == [0.01, 0.02, 0.03]
    assert sheet([("Attained age", 0, 1, "2+"), *SELECT]) == [0.01, 0.05, 0.09]
    assert sheet(
        [("Age", 1, 2, "3+"), *SELECT], ("select_rows", "Attained age"), ("mortality_factor", 2)
    ) == [0.02, 0.1, 0.18]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Age", 1, 2, "Ultimate"), *SELECT], "by issue age or by attained age"),
        ([("Age", "q"), (40, 0.1), (41, 0.1), (41, 0.2)], "Mortality!A4: 41 is in the table twice"),
        ([("Age", "q"), (40, 0.1), (42, 0.1), (43, 0.1)], "no value for attained age 41"),
        ([("Age", "q"), (40, 0.1), (41, 0.1), (42, None)], "It covers attained age 40 to 41"),
        ([("Age", "q"), (40, "#N/A"), (41, 0.1)], "Mortality!B2: the cell holds the error"),
        ([("Age", "q"), (40, 4.1), (41, 4.4)], "per 1,000"),
        ([("Age", "Male", "Female"), (40, 0.1, 0.1)], "could be Male or Female"),
        ([("Age", "px"), (40, 0.99)], '"px" is not the chance of dying'),
        ([("Age", "qx (%)"), (40, 0.2)], "Convert the column"),
        ([("Age", "lx"), (40, 10), (41, 11)], "l_x rises from age 40"),
        ([("Issue age", 1, 2), (40, 0.1, 0.2), (41, 0.1, 0.2)], "attained age 42, duration 3"),
    ],
)
def test_a_table_is_never_misread(sheet, rows, message):
    assert message in error_of(sheet, rows)


def test_two_sources_are_refused(sheet):
    assert "different ways to give one thing" in error_of(
        sheet, [("Age", "q"), (40, 0.1)], ("mortality_rate", 0.1)
    )


def test_gompertz_integrates_the_force():
    import numpy as np

    force = 3e-4 * 1.07 ** (50 + (np.arange(10_000) + 0.5) / 10_000)
    assert rates(50, 1, gompertz_b=3e-4, gompertz_c=1.07) == approx([1 - np.exp(-force.mean())])


def test_spva_can_use_a_table(spva, tmp_path):
    rows = [
        ("Age", "qx"),
        *zip(range(50, 57), [0.0041, 0.0044, 0.0048, 0.0052, 0.0056, 0.006, 0.0064], strict=True),
    ]
    result = spva.assume(mortality_table=write_csv(tmp_path / "q.csv", rows), issue_age=50).run()
    assert result.measures.npv == approx(SPVA_NPV)
