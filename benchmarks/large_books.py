"""`import` and `audit` on a workbook of 100,000 formulas, and on one of a million."""

from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

from benchmarks.tables import Row, verdict
from benchmarks.timing import SCRATCH, command

_HEADINGS = ("t", "Age", "q", "Lives", "Premium", "Claims", "Costs", "Net", "So far", "Discounted")
_RATE, _Q_PER_YEAR = 0.004, 1e-6


def _workbook(formulas: int) -> Path:
    """With a look-up in whole columns and a running total in each row, and every value stored."""
    path, rows = SCRATCH / f"formulas-{formulas}.xlsx", formulas // len(_HEADINGS)
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        basis, flows = book.add_worksheet("Basis"), book.add_worksheet("Flows")
        flows.write_row(0, 0, _HEADINGS)
        lives, so_far, value = 1.0, 0.0, 0.0
        for t in range(1, rows + 1):
            row, q = t + 1, t % 100 * _Q_PER_YEAR
            lives *= 1 - q
            net = (10 - 1000 * q - 1.5) * lives
            so_far += net
            value += so_far / (1 + _RATE * t)
            cells = {
                f"=N(A{t})+1": t,
                f"=MOD(A{row},100)": t % 100,
                f"=IFERROR(VLOOKUP(B{row},Basis!$D:$E,2,0),1)": q,
                f"=IF(A{row}=1,1,D{t})*(1-C{row})": lives,
                f"=10*D{row}": 10 * lives,
                f"=1000*C{row}*D{row}": 1000 * q * lives,
                f"=1.5*D{row}": 1.5 * lives,
                f"=E{row}-F{row}-G{row}": net,
                f"=SUM(H$2:H{row})": so_far,
                f"=I{row}/(1+Basis!$B$1*A{row})": so_far / (1 + _RATE * t),
            }
            for column, (formula, stored) in enumerate(cells.items()):
                flows.write_formula(t, column, formula, None, stored)
        basis.write_row(0, 0, ["Rate", _RATE, None, "Age", "q"])
        basis.write(1, 0, "NPV")
        basis.write_formula(1, 1, f"=SUM(Flows!J2:J{rows + 1})", None, value)
        for age in range(100):
            basis.write_row(age + 1, 3, [age, age * _Q_PER_YEAR])
    return path


def table() -> Iterator[Row]:
    yield "A made-up workbook", "Start to exit, s", "Peak MB", "Goal"
    tenth, whole = _workbook(100_000), _workbook(1_000_000)
    for name in ("import", "audit"):
        small = command(name, tenth)
        goal = f"Under 30 s and 1 GB: {verdict(small.seconds < 30 and small.megabytes < 1000)}"
        yield f"`{name}`, 100,000 formulas", f"{small.seconds:.1f}", f"{small.megabytes:,.0f}", goal
        large = command(name, whole)
        ratio = f"About 10 times as long: {large.seconds / small.seconds:.1f}"
        yield f"`{name}`, a million", f"{large.seconds:.1f}", f"{large.megabytes:,.0f}", ratio
