import pytest

import profitframe as pf

# In doubles, (0.1 + 0.2 - 0.3) * 1000 is 5.6e-14, where the true value is 0.
LEFT = "IF(t = 3, (0.1 + 0.2 - 0.3) * 1000, IF(t = 1, 100, 0))"


def warnings_of(**lines):
    return " ".join(pf.build("custom", lines, term=4).run().warnings)


@pytest.mark.parametrize("test", ["IF(left > 0, 50, 0)", "SUM(0 <> left[:])", "left[t-1] = 0"])
def test_a_figure_that_rounding_decides_is_warned_of(test):
    said = warnings_of(left=LEFT, cover=test)
    assert "rounding decides cover" in said
    assert "5.6e-14 in year 3" in said


@pytest.mark.parametrize("test", ["IF(left > 0, left * 0.05, 0)", "ROUND(left, 6) > 0"])
def test_a_trace_that_decides_nothing_is_not(test):
    assert not warnings_of(left=LEFT, cover=test)


def test_nor_is_a_line_that_dwindles():
    assert not warnings_of(alive="1e-6 ^ t", paid="alive > 0")
