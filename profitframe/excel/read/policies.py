"""A file or a DataFrame of policies."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from profitframe.analysis.portfolio.headings import Headings
from profitframe.analysis.portfolio.records import Records
from profitframe.engine.case import Case
from profitframe.engine.inputs import Input, Value
from profitframe.errors import InputError
from profitframe.excel.read.dates import cell_date
from profitframe.excel.read.paths import split_sheet
from profitframe.excel.read.records import numbered, read_records
from profitframe.excel.read.sheet import cell_number
from profitframe.excel.read.table_keys import TRUTHS
from profitframe.excel.read.values import ValueReader, is_wording
from profitframe.numerals import Mark, looks_numeric


def read_policies(
    source: Path | pd.DataFrame, case: Case, headings: Headings, sheet: str = ""
) -> tuple[Records, list[Path]]:
    """The table, and a list of the files read, which grows as cells that name tables are read."""

    def is_header(texts: list[str]) -> bool:
        return not any(map(looks_numeric, texts)) and any(map(headings.knows, texts))

    if isinstance(source, Path):
        cells, mark = read_records(source, is_header, sheet)
        title, file = source.name, split_sheet(source)[0]
        reader = ValueReader(file.parent)
        reader.opened.append(file)
    elif sheet:
        raise InputError("A DataFrame has no sheets. Leave out the sheet's name.")
    else:
        title, cells, mark = "The policies", numbered(source), Mark.POINT
        reader = ValueReader(Path())

    def to_value(spec: Input, cell: object) -> Value:
        return reader.value(spec, _plain(cell), "", mark)

    to_number, to_either = partial(_number, mark), partial(_number_or_text, mark)
    return Records(title, cells, to_number, to_either, to_value, cell_date), reader.opened


def _plain(cell: object) -> object:
    return cell.item() if isinstance(cell, np.generic) else cell


def _number(mark: Mark, cell: object) -> float:
    return cell_number(TRUTHS.get(cell, cell) if isinstance(cell, str) else _plain(cell), mark)


def _number_or_text(mark: Mark, cell: object) -> float | str:
    if isinstance(cell, str) and cell not in TRUTHS and is_wording(cell):
        return cell.strip()
    return _number(mark, cell)
