import pytest

import profitframe as pf
from profitframe import formula


@pytest.mark.parametrize(
    ("lines", "inputs", "message"),
    [
        (
            [formula("value", "SUM(x[:])"), formula("y", "y[t-1] + 1", opening="value")],
            {"x": 1},
            "For its value, write value[1]",
        ),
        ([formula("y", "SUM(x[:])")], {"x": [1, "1O", 3]}, 'also the text "1O"'),
        ([formula("y", 'smoker = "Y"')], {"smoker": 1}, 'compares smoker with "Y", but it is a'),
        (
            [formula("y", "SUM(plans[:] = plan)")],
            {"plans": ["TA", "TB", "WL"], "plan": "T*"},
            "matches only that very text",
        ),
    ],
)
def test_a_likely_slip_is_warned_of(lines, inputs, message):
    result = pf.build("custom", lines, term=3, **inputs).run()
    assert message in " ".join(result.warnings)


def test_texts_by_year_survive_a_workbook(tmp_path):
    basis = pf.build(
        "custom", {"y": 'N(x) + 10 * (x = "b") + 100 * (x = "")'}, term=3, x=["B", "", 3]
    )
    again = pf.load(basis.to_excel(tmp_path / "texts.xlsx"))
    assert again.run().frame["y"].tolist() == [10, 100, 3]
