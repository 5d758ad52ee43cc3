"""Layouts that are no plain block of copied formulas. formualizer gives the right values."""

import pytest

from tests.support.calculated_books import calculate, column, first_result, imported

# Each has an input in A1 and its result in A2.
SHAPES = {
    "first periods that read each other the other way round": {
        "A2": "=SUM(C2:D9)",
        "C2": "=D2*2",
        "D2": "=A1",
        **column("C", 3, 9, "=D{p}+1"),
        **column("D", 3, 9, "=C{r}*A$1"),
    },
    "a single value between two parts of a recursion": {
        "A2": "=C12",
        "A3": "=SUM(C2:C6)/10",
        "C2": "=A1",
        **column("C", 3, 6, "=C{p}*1.1"),
        **column("C", 7, 12, "=C{p}+A$3"),
    },
    "a first period that totals the later ones": {
        "A2": "=SUMPRODUCT(C2:C9,D2:D9)",
        "C2": "=-SUM(C3:C9)",
        **column("C", 3, 9, "=A$1*D{r}"),
        **column("D", 2, 9, range(1, 9)),
    },
    "forward from the middle and backward from it": {
        "A2": "=NPV(0.1,C2:C12)",
        "C7": "=A1",
        **column("C", 2, 6, "=C{n}/1.2"),
        **column("C", 8, 12, "=C{p}*1.3"),
    },
    "a backward pass that a forward one ends in": {
        "A2": "=SUM(C2:D9)",
        "C2": "=A1",
        **column("C", 3, 9, "=C{p}+1"),
        "D9": "=C9",
        **column("D", 2, 8, "=D{n}*0.9+C{r}"),
    },
    "a recursion through blocks that start at different rows": {
        "A2": "=SUM(C2:C9)",
        "C2": "=A1",
        **{f"C{r}": f"=F{r + 39}+C{r - 1}" for r in range(3, 10)},
        **{f"F{r + 40}": f"=C{r}*0.5+G{r + 40}" for r in range(2, 10)},
        **column("G", 39, 49, "=A$1+ROW()"),
        "G38": "=A1",
    },
    "the rate of return of forty years of months": {
        "A2": "=IRR(C2:C481)",
        "C2": -300,
        **column("C", 3, 481, "=A$1"),
    },
    "blocks with figures between them that nothing reads": {
        "A2": "=SUM(E2:E9)*A1",
        **{f"C{r}": r % 7 for r in range(2, 131) if r % 16 != 15},
        **column("D", 2, 14, range(13)),
        **column("E", 2, 9, "=SUMPRODUCT(D$2:D$14,OFFSET(C$2:C$14,16*(ROW()-2),0))"),
    },
    "years from months": {
        "A2": "=NPV(0.05,E2:E5)+SUM(F2:F5)",
        "C2": "=A1",
        **column("C", 3, 49, "=C{p}*1.01"),
        **{f"E{y + 2}": f"=SUM(C{12 * y + 2}:C{12 * y + 13})" for y in range(4)},
        **{f"F{y + 2}": f"=C{12 * y + 13}" for y in range(4)},
    },
    "a column turned into a row by hand": {
        "A2": "=SUM(E20:J20)+IRR(E21:J21)",
        **column("C", 2, 7, "=A$1*ROW()"),
        **{f"{letter}20": f"=C{row}" for row, letter in enumerate("EFGHIJ", 2)},
        **{f"{letter}21": f"={letter}20" for letter in "FGHIJ"},
        "E21": -40,
    },
    "a triangle and its diagonal": {
        "A2": "=SUM(K2:K7)+SUM(C2:H7)",
        **{f"C{row}": f"=A1*{row}" for row in range(2, 8)},
        **{
            f"{letter}{row}": f"={before}{row}*1.1"
            for place, (before, letter) in enumerate(zip("CDEFG", "DEFGH", strict=True))
            for row in range(2, 7 - place)
        },
        **{f"K{row}": f"={letter}{row}" for row, letter in enumerate("HGFEDC", 2)},
    },
    "a number typed over a formula, and a gap": {
        "A2": "=SUM(C2:C12)+AVERAGE(C2:C12)+NPV(0.1,C2:C12)+SUM(D2:D12)",
        **column("C", 2, 6, "=A$1*ROW()"),
        "C7": 99,
        **column("C", 9, 12, "=A$1*ROW()"),
        **column("D", 2, 12, "=C{r}+1"),
    },
    "subtotals within a column": {
        "A2": "=C6+C11",
        **column("C", 2, 5, "=A$1*ROW()"),
        "C6": "=SUM(C2:C5)",
        **column("C", 7, 10, "=A$1*ROW()"),
        "C11": "=SUM(C7:C10)",
    },
    "words among typed figures": {
        "A2": "=SUM(D2:D7)",
        **column("C", 2, 7, [1, 2, "n/a", 4, "none", 6]),
        **column("D", 2, 7, "=IFERROR(C{r}*A$1,-1)"),
    },
    "figures pasted as text": {
        "A2": "=SUM(D2:D31)",
        **column("C", 2, 31, [f"0.0{n}" for n in range(10, 40)]),
        **column("D", 2, 31, "=C{r}*A$1"),
    },
    "figures as text that a total passes over": {
        "A2": "=SUM(D2:D7)+SUM(C2:C7)",
        **column("C", 2, 7, [1, 2, "30", 4, 5, 6]),
        **column("D", 2, 7, "=C{r}*A$1"),
    },
    "a different formula in each of many periods": {
        "A2": "=SUM(D2:D400)",
        **{f"C{row}": f"=A1*{row * row / 7}+A1/{row / 3}" for row in range(2, 401)},
        **column("D", 2, 400, "=C{r}/2"),
    },
    "a look-up in a list of assumptions": {
        "A2": '=VLOOKUP("Lapse",C2:D4,2,0)+INDEX(D2:D4,A1)',
        **column("C", 2, 4, ["Interest", "Lapse", "Expense"]),
        **column("D", 2, 4, [0.04, "=A1/100", 25]),
    },
    "each way of matching in XLOOKUP": {
        "A2": "=SUM(F2:H9)",
        **column("C", 2, 5, [2, 4, 8, 16]),
        **column("D", 2, 5, [10, 20, 30, 40]),
        **column("F", 2, 9, "=_xlfn.XLOOKUP(ROW()*A$1,C$2:C$5,D$2:D$5,-1)"),
        **column("G", 2, 9, "=_xlfn.XLOOKUP(ROW()*A$1-5,C$2:C$5,D$2:D$5,-100,-1)"),
        **column("H", 2, 9, "=_xlfn.XLOOKUP(ROW()*A$1,C$2:C$5,D$2:D$5,-1000,1)"),
    },
    "a series of texts that also label inputs": {
        "A2": '=COUNTIF(C2:C6,"TA")*A1*G1+G2',
        **{"F1": "TA", "G1": 1.5, "F2": "WL", "G2": 2.5},
        **column("C", 2, 6, ["TA", "WL", "EA", "TA", "TB"]),
    },
    "a key that is joined with nothing between its words": {
        **{"A2": "=VLOOKUP(B1&B2,C2:D4,2,0)*A1", "B1": "Male", "B2": "Smoker"},
        **column("C", 2, 4, ["FemaleSmoker", "MaleSmoker", "MaleNon"]),
        **column("D", 2, 4, [1, 2, 3]),
    },
    "names within a formula": {
        "A2": "=_xlfn.LET(_xlpm.v,1/A1,_xlpm.w,_xlpm.v^2,_xlpm.v+_xlpm.w*A1)",
    },
    "a look-up along each row": {
        "A2": "=SUM(H2:H9)",
        **column("C", 2, 9, "=ROW()"),
        **column("D", 2, 9, "=C{r}*2"),
        **column("E", 2, 9, "=C{r}*5"),
        **column("H", 2, 9, "=INDEX(C{r}:E{r},A$1)+MATCH(A$1*5,C{r}:E{r},1)"),
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_it_is_proved_and_follows_a_change(tmp_path, shape):
    cells = SHAPES[shape] | {"A1": 2}
    model = imported(tmp_path, cells, "A2")
    assert model.proved, model
    expected = calculate({"S": cells | {"A1": 3}})["S!A2"]
    assert expected != calculate({"S": cells})["S!A2"]
    assert first_result(model, A1=3) == pytest.approx(expected, rel=1e-9)
    assert len(model.to_dict()["lines"]) <= 24
