"""However the cells lie, the model agrees with formualizer, before and after a change."""

import pytest

from tests.support.calculated_books import calculate, first_result, imported, is_formula
from tests.support.random_books import random_book


@pytest.mark.parametrize("seed", range(12))
def test_a_random_book_is_proved(tmp_path, seed):
    cells = random_book(seed)
    model = imported(tmp_path, cells, "Z1")
    assert model.proved, model
    changes = {cell: value + 1.5 for cell, value in cells.items() if not is_formula(value)}
    expected = calculate({"S": cells | changes})["S!Z1"]
    assert first_result(model, **changes) == pytest.approx(expected, rel=1e-9)
