"""The mortality table of the templates: realistic for insured lives, and free to pass on."""

import numpy as np

from profitframe.engine.lookup import LookupTable

_TITLE = "Standard ultimate survival model (Dickson, Hardy and Waters)"
FIRST_AGE, LAST_AGE = 18, 120


def _standard_table() -> LookupTable:
    """Makeham's law to six decimals, closed at the last age."""
    a, b, c = 0.00022, 2.7e-6, 1.124
    ages = np.arange(FIRST_AGE, LAST_AGE + 1)
    rates = np.round(1 - np.exp(-a - b * c**ages * (c - 1) / np.log(c)), 6)
    rates[-1] = 1
    return LookupTable(_TITLE, rates[:, None], FIRST_AGE, last_column_carries_on=True)


STANDARD_TABLE = _standard_table()
