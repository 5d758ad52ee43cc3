"""An imported model under every command, by its names and by the source's addresses."""

import zipfile
from datetime import date

import pytest

import profitframe as pf
from tests.support.calculated_books import (
    calculate,
    column,
    first_result,
    imported,
    write_calculated,
)
from tests.support.files import write_csv

AGES = range(30, 51)
BASIS = {
    **column("A", 1, 5, ["Entry age", "Term", "Sum assured (£)", "Interest", "Sex"]),
    **column("B", 1, 5, [35, 8, 1000, 0.04, "Male"]),
    "A7": "NPV",
    "B7": "=NPV(B4,'Cash flows'!F2:F11)",
}
FLOWS = {
    **dict(
        zip(
            ["A1", "B1", "C1", "D1", "E1", "F1"],
            ["t", "qx", "In force", "Premium", "Check claims", "Profit"],
            strict=True,
        )
    ),
    "A2": 1,
    **column("A", 3, 11, "=A{p}+1"),
    **column(
        "B", 2, 11, '=VLOOKUP(Basis!$B$1+A{r}-1,Rates!$A$2:$B$22,2,0)*IF(Basis!$B$5="Male",1,0.7)'
    ),
    "C2": 1,
    **column("C", 3, 11, "=C{p}*(1-B{p})*(A{r}<=Basis!$B$2)"),
    **column("D", 2, 11, range(5, 15)),
    **column("E", 2, 11, "=Basis!$B$3*B{r}*C{r}"),
    **column("F", 2, 11, "=D{r}*C{r}-E{r}"),
}
RATES = {
    "A1": "Age",
    "B1": "Mortality",
    **column("A", 2, 22, AGES),
    **column("B", 2, 22, [age / 10_000 for age in AGES]),
}
SHEETS = {"Basis": BASIS, "Cash flows": FLOWS, "Rates": RATES}


def edited(changes):
    sheets = {title: dict(cells) for title, cells in SHEETS.items()}
    for address, content in changes.items():
        title, cell = address.split("!")
        sheets[title][cell] = content
    return sheets


def npv(changes):
    return calculate(edited(changes))["Basis!B7"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imported")
    theirs = write_calculated(folder / "theirs.xlsx", SHEETS)
    pf.import_spreadsheet(theirs).to_excel(folder / "model.xlsx")
    return folder


@pytest.fixture
def model(folder):
    return folder / "model.xlsx"


def test_the_names_are_the_authors_and_none_means_more_than_it_did(cli, folder):
    facts = cli("import", folder / "theirs.xlsx", "--json")
    assert (facts["proved"], facts["cells"]) == (True, 49)
    assert {line["name"]: line["formula"] for line in facts["lines"]} == {
        "npv_result": "NPV(interest, profit_line[1:10])",
        "time": "IF(t = 1, first_time, time[t-1] + 1)",
        "qx": 'LOOKUP(mortality_rates, entry_age + time - 1) * IF(sex = "Male", 1, 0.7)',
        "in_force": (
            "IF(t = 1, first_in_force, in_force[t-1] * (1 - qx[t-1]) * (time <= term_input))"
        ),
        "own_check_claims": "sum_assured * qx * in_force",
        "profit_line": "premium * in_force - own_check_claims",
    }
    assert {"name": "sum_assured", "label": "Sum assured (£)", "source": "Basis!B3"} in facts[
        "inputs"
    ]
    assert facts["results"][0]["source"] == "Basis!B7"


def test_the_source_is_never_written_over(cli, folder):
    theirs = folder / "theirs.xlsx"
    before = theirs.read_bytes()
    cli("import", theirs, "-o", theirs, status=2)
    assert theirs.read_bytes() == before


@pytest.mark.parametrize(
    ("typed", "changes"),
    [
        (["Basis!B3=2000"], {"Basis!B3": 2000}),
        (["basis!$b$4=5%"], {"Basis!B4": 0.05}),
        (["Basis!B5=Female"], {"Basis!B5": "Female"}),
        (["Rates!B9=x 10"], {"Rates!B9": 0.037}),
        (["'Cash flows'!D3=50", "Cash flows!D4=60"], {"Cash flows!D3": 50, "Cash flows!D4": 60}),
        (["Cash flows!C2=100", "term_input=5"], {"Cash flows!C2": 100, "Basis!B2": 5}),
    ],
)
def test_an_input_is_set_by_its_address(cli, model, typed, changes):
    settings = [part for each in typed for part in ("--set", each)]
    measures = cli("run", model, *settings, "--json")["measures"]
    assert measures["npv_result"] == pytest.approx(npv(changes))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("Cash flows!E4=1", "part of the formula"),
        ("Rates!A5=1", "no input or line"),
        ("Cash flows!D3=1,2", "takes one value"),
        ("Basis!B1=60", "no value for age 60"),
    ],
)
def test_a_change_that_cannot_be_made_says_why(cli, model, setting, message):
    assert message in cli("run", model, "--set", setting, status=2)


def test_one_cell_that_a_total_uses_cannot_vary_by_period(cli, model):
    assert "npv_result needs one value" in cli("run", model, "--set", "interest=3%,4%", status=2)


def test_explain_takes_an_address(cli, model):
    explained = cli("explain", model, "Cash flows!E5", "--json")
    assert explained["value"] == pytest.approx(calculate(SHEETS)["Cash flows!E5"])


def test_solve_and_portfolio(cli, model, tmp_path):
    solved = cli("solve", model, "--for", "Basis!B3", "--target", "npv_result = 0", "--json")
    assert npv({"Basis!B3": solved["value"]}) == pytest.approx(0, abs=1e-6)
    policies = write_csv(tmp_path / "p.csv", [["entry_age", "sex"], [31, "Female"], [40, "Male"]])
    by_policy = pf.load(model).portfolio(policies).by_policy["npv_result"].tolist()
    expected = [npv({"Basis!B1": 31, "Basis!B5": "Female"}), npv({"Basis!B1": 40})]
    assert by_policy == pytest.approx(expected)


def test_it_matches_its_source_with_no_mapping(cli, folder, model):
    assert cli("compare", model, folder / "theirs.xlsx", "--json")["verdict"] == "match"


@pytest.mark.parametrize(
    ("changes", "causes"),
    [
        ({"Basis!B3": 1001}, {"sum_assured": "Basis!B3"}),
        ({"Basis!B5": "Female"}, {"sex": "Basis!B5"}),
        ({"Rates!B9": 0.01}, {"mortality_rates": "Rates!B9"}),
        ({"Cash flows!C6": "=C5"}, {"in_force": "Cash flows!C6"}),
        (
            {"Cash flows!D4": 0, "Cash flows!F8": 3},
            {"premium": "Cash flows!D4", "profit_line": "Cash flows!F8"},
        ),
    ],
)
def test_an_edit_to_the_source_is_the_cause(cli, model, tmp_path, changes, causes):
    theirs = write_calculated(tmp_path / "edited.xlsx", edited(changes))
    facts = cli("compare", model, theirs, "--json", status=1)
    assert {cause["line"]: ", ".join(cause["cells"]) for cause in facts["causes"]} == causes
    assert "npv_result" in [each["line"] for each in facts["knock_on"]]
    assert "They differ" in cli("compare", model, theirs, status=1)


def test_a_table_can_be_scaled_and_sensitivity_says_how(tmp_path, cli):
    cells = {"A1": 41, "A2": "=VLOOKUP(A1,C2:D4,2,0)*B1", "B1": 10, "D1": "q"}
    cells |= column("C", 2, 4, [40, 41, 42]) | column("D", 2, 4, [0.1, 0.2, 0.4])
    model = imported(tmp_path, cells, "A2")
    model.to_excel(tmp_path / "model.xlsx")
    cli("run", "model.xlsx", "--set", "q_table=x 1.5", "-o", "scaled.xlsx")
    assert pf.load(tmp_path / "scaled.xlsx").measure("s_a2").iloc[0] == pytest.approx(3)
    assert first_result(model, **{"D2:D4": "x 2"}) == pytest.approx(4)
    assert "each is a table: q_table" in cli("sensitivity", "model.xlsx")
    ranked = model.basis.sensitivity({"q_table": ("x 0.5", "plus 0.1")}).ranked
    assert ranked.loc["q_table", ["s_a2_down", "s_a2_up"]].tolist() == pytest.approx([1, 3])


@pytest.mark.filterwarnings("error")
def test_a_result_that_is_labelled_by_its_address_can_head_a_chart(tmp_path):
    model = imported(tmp_path, {"A1": 4, "A2": "=A1*2"}, "A2")
    with zipfile.ZipFile(model.basis.sensitivity().to_excel(tmp_path / "out.xlsx")) as package:
        assert "S A2" in package.read("xl/charts/chart1.xml").decode()


@pytest.mark.parametrize("day", ["2024-01-31", date(2024, 1, 31)])
def test_a_date_can_be_set_as_one(tmp_path, day):
    model = imported(tmp_path, {"A1": 40000, "A2": "=YEAR(A1)*100+DAY(A1)"}, "A2")
    assert first_result(model, A1=day) == 202431


def names_in(model, kind):
    return [each["name"] for each in model.to_dict()[kind]]


def test_a_label_that_is_also_a_key_still_names_its_figure(tmp_path):
    cells = {"A1": "Rate", "B1": 2, "A2": "Fee", "B2": "=B1*VLOOKUP(A2,E1:F3,2,0)"}
    cells |= column("E", 1, 3, ["Tax", "Fee", "Levy"]) | column("F", 1, 3, [1, 2, 4])
    model = imported(tmp_path, cells, "B2")
    assert names_in(model, "results") == ["fee"]
    assert "fee_key" in names_in(model, "inputs")


def test_a_column_of_named_members_is_one_series(tmp_path):
    cells = {"B1": "lx", "C1": "dx", "D1": "Dx", "F8": "Total", "G8": "=SUM(C2:D7)"}
    cells |= column("A", 2, 7, ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]) | column("B", 2, 7, range(6))
    model = imported(
        tmp_path, cells | column("C", 2, 7, "=B{r}/2") | column("D", 2, 7, "=B{r}*3"), "G8"
    )
    assert names_in(model, "inputs") == ["lx"]


def test_a_cell_that_no_result_needs_is_not_shown_as_0(tmp_path):
    cells = {"A1": "=SUM(E2:E9)", "B1": 5, "C1": "Flag", "D1": "Cost", "E2": "=B1", "D2": "=B1*7"}
    cells |= column("C", 2, 9, "=B$1+1") | column("D", 3, 9, "=B$1*2")
    frame = imported(tmp_path, cells | column("E", 3, 9, "=E{p}+C{r}+D{r}"), "A1").basis.run().frame
    assert frame.loc[1, "flag"] == 6
    assert frame["cost"].tolist()[:2] == ["#N/A", 10]
