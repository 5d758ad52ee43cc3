"""Profit testing for life actuaries: Excel assumptions in, a live, reconciled workbook out.

The public surface is what `__all__` names, and the objects that those return.
"""

from profitframe.actuarial.capital import cost_of_capital
from profitframe.api.auditing import audit
from profitframe.api.basis import Basis
from profitframe.api.importing import import_spreadsheet
from profitframe.api.inputs import by_period, by_year
from profitframe.api.lee_carter import fit_lee_carter
from profitframe.api.own_lines import formula
from profitframe.api.result import Result
from profitframe.api.starting import build, load, template
from profitframe.errors import InputError
from profitframe.version import __version__

__all__ = [
    "Basis",
    "InputError",
    "Result",
    "__version__",
    "audit",
    "build",
    "by_period",
    "by_year",
    "cost_of_capital",
    "fit_lee_carter",
    "formula",
    "import_spreadsheet",
    "load",
    "template",
]
