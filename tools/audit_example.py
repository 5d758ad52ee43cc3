"""Writes the workbook that docs/audit.md audits: `python -m tools.audit_example`.

It is a made-up profit test of a 20-year term assurance, with four mistakes put into it.
"""

from pathlib import Path

import formualizer
import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

PATH = Path("examples") / "spreadsheet-with-mistakes.xlsx"
TERM = 20
MARGIN = "Inputs!E4"
INPUTS = {
    "Age at entry": 40,
    "Sum assured": 100_000,
    "Premium": 500,
    "Initial expense": 400,
    "Renewal expense": 30,
    "Interest": 0.04,
    "Lapse rate": 0.05,
    "Risk discount rate": 0.08,
}
# Each column's heading, its first year if that is unlike the rest, and its formula in row {r}.
COLUMNS = {
    "A": ("Year", 1, "=A{above}+1"),
    "B": ("Age", None, "=Inputs!$B$3+A{r}-1"),
    "C": ("Mortality", None, "=VLOOKUP(B{r},Mortality!$A$2:$B$42,2,FALSE)"),
    "D": ("In force", 1, "=D{above}*(1-C{above})*(1-Inputs!$B$9)"),
    "E": ("Premiums", None, "=Inputs!$B$5*D{r}"),
    "F": ("Expenses", "=Inputs!$B$6*D4", "=Inputs!$B$7*D{r}"),
    "G": ("Interest", None, "=(E{r}-F{r})*Inputs!$B$8"),
    "H": ("Claims", None, "=Inputs!$B$4*C{r}*D{r}"),
    "I": ("Profit", None, "=E{r}-F{r}+G{r}-H{r}"),
}
MISTAKES = {
    "Projection!I26": "=NPV(Inputs!$B$10,I4:I13)",
    "Projection!H9": 150,
    "Projection!G11": "=(E11-F11)*Inputs!$B$9",
    **{
        f"Projection!C{r}": f"=VLOOKUP(B{r},Mortality!A{r - 2}:B{r + 38},2,FALSE)"
        for r in range(4, 24)
    },
}

Cells = dict[str, object]


def sound_cells() -> Cells:
    """What each cell holds, by its address."""
    cells: Cells = {"Inputs!A1": "Term assurance", "Projection!A1": "Cash flows per policy issued"}
    for row, (label, value) in enumerate(INPUTS.items(), 3):
        cells |= {f"Inputs!A{row}": label, f"Inputs!B{row}": value}
    for letter, (heading, first, usual) in COLUMNS.items():
        cells[f"Projection!{letter}3"] = heading
        for row in range(4, 4 + TERM):
            cells[f"Projection!{letter}{row}"] = usual.format(r=row, above=row - 1)
        if first is not None:
            cells[f"Projection!{letter}4"] = first
    cells |= {"Projection!A25": "Total", "Projection!A26": "Present value"}
    for letter in "EFGHI":
        cells[f"Projection!{letter}25"] = f"=SUM({letter}4:{letter}23)"
        cells[f"Projection!{letter}26"] = f"=NPV(Inputs!$B$10,{letter}4:{letter}23)"
    cells |= {"Inputs!D3": "NPV", "Inputs!E3": "=Projection!I26", "Inputs!D4": "Profit margin"}
    cells[MARGIN] = "=E3/(Projection!E26*(1+B10))"
    cells |= {"Mortality!A1": "Age", "Mortality!B1": "q"}
    for row, age in enumerate(range(30, 71), 2):
        cells |= {
            f"Mortality!A{row}": age,
            f"Mortality!B{row}": round(0.002 * 1.09 ** (age - 40), 5),
        }
    return cells


def write_calculated(path: Path, cells: Cells, stored: Cells | None = None) -> Path:
    """A workbook with each formula's result stored, as Excel saves one. `stored` overrides any."""
    _write(path, cells, {})
    workbook = formualizer.load_workbook(str(path))
    workbook.evaluate_all()
    results = {}
    for place in cells:
        sheet, address = place.split("!")
        row, column = xl_cell_to_rowcol(address)
        value = workbook.get_value(sheet, row + 1, column + 1)
        results[place] = value if isinstance(value, int | float | str) else "#VALUE!"
    _write(path, cells, results | (stored or {}))
    return path


def _write(path: Path, cells: Cells, results: Cells) -> None:
    with xlsxwriter.Workbook(path) as workbook:
        as_percentage = workbook.add_format({"num_format": "0.0%"})
        for place, content in cells.items():
            name, address = place.split("!")
            sheet = workbook.get_worksheet_by_name(name)
            if sheet is None:
                sheet = workbook.add_worksheet(name)
                sheet.set_column("A:I", 16)
            if str(content).startswith("="):
                look = as_percentage if place == MARGIN else None
                sheet.write_formula(address, content, look, results.get(place, 0))
            else:
                sheet.write(address, content)


if __name__ == "__main__":
    write_calculated(PATH, sound_cells() | MISTAKES)
