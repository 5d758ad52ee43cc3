"""A file or a DataFrame of policies."""

from functools import partial
from pathlib import Path

import pandas as pd

from profitframe.analysis.policies import Records
from profitframe.engine.case import Case
from profitframe.engine.inputs import Input, Value
from profitframe.excel.read.records import numbered, read_records
from profitframe.excel.read.sheet import cell_number
from profitframe.excel.read.values import ValueReader
from profitframe.names import name_key
from profitframe.numerals import Mark, looks_numeric


def read_policies(source: Path | pd.DataFrame, case: Case) -> Records:
    own = {name_key(name) for name in case.model.inputs}

    def is_header(texts: list[str]) -> bool:
        names = (text.partition("[")[0] for text in texts)
        has_input = any(case.product.find_input(name) or name_key(name) in own for name in names)
        return has_input and not any(map(looks_numeric, texts))

    if isinstance(source, Path):
        title, folder, (cells, mark) = source.name, source.parent, read_records(source, is_header)
    else:
        title, folder, (cells, mark) = "The policies", Path(), (numbered(source), Mark.POINT)
    reader = ValueReader(folder, select_rows=case.text("select_rows"))

    def to_value(spec: Input, cell: object) -> Value:
        return reader.value(spec, cell.item() if hasattr(cell, "item") else cell, "", mark)

    return Records(title, cells, partial(cell_number, mark=mark), to_value)
