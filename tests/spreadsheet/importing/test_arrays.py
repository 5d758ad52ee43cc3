"""Array formulas and tables, with values worked out by hand."""

import pytest
import xlsxwriter

import profitframe as pf
from tests.support.calculated_books import first_result


def test_arrays_that_seem_circular_are_taken_an_element_at_a_time(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", 2)
        sheet.write("C1", 1)
        for row, opening in ((2, 2), (3, 4), (4, 8)):
            sheet.write_formula(f"C{row}", f"=D{row - 1}", None, opening)
        sheet.write_array_formula("D1:D4", "{=C1:C4*A1}", None, 2)
        sheet.write_column("D2", [4, 8, 16])
        sheet.write_array_formula("F6:I6", "{=TRANSPOSE(D1:D4)+{1,2,3,4}}", None, 3)
        sheet.write_row("G6", [6, 11, 20])
        sheet.write_formula("A2", "=SUM(F6:I6)", None, 40)
    model = pf.import_spreadsheet(tmp_path / "theirs.xlsx", "S!A2")
    assert model.proved
    assert len(model.to_dict()["lines"]) == 4
    assert first_result(model, A1=3) == 3 + 9 + 27 + 81 + 10


def test_a_table_whose_columns_name_each_other(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "theirs.xlsx") as book:
        sheet = book.add_worksheet("S")
        sheet.write("A1", 0.5)
        columns = [{"header": "Sum [£]"}, {"header": "Claim cost"}]
        sheet.add_table("C1:D5", {"name": "Policies", "columns": columns})
        for row, amount in enumerate([10, 20, 30, 40], 2):
            sheet.write(f"C{row}", amount)
            formula = "=Policies[[#This Row],[Sum '[£']]]*$A$1"
            sheet.write_formula(f"D{row}", formula, None, amount / 2)
        sheet.write_formula("A2", "=SUM(Policies[Claim cost])", None, 50)
    model = pf.import_spreadsheet(tmp_path / "theirs.xlsx", "S!A2")
    assert model.proved
    assert model.to_dict()["lines"][1]["name"] == "claim_cost"
    assert first_result(model, A1=0.1, C3=120) == pytest.approx(20)
