"""Writes the committed workbooks afresh: `python -m tools.workbooks`."""

from pathlib import Path

import profitframe as pf
from profitframe.products import PRODUCTS
from tools.published_cases import EXAMPLES


def write_all(root: Path) -> list[Path]:
    written = [pf.template(name).to_excel(root / "templates" / f"{name}.xlsx") for name in PRODUCTS]
    written += [
        basis.to_excel(root / "examples" / f"{name}.xlsx") for name, basis in EXAMPLES.items()
    ]
    result = pf.load(root / "templates" / "spva.xlsx").run()
    return [*written, result.to_excel(root / "outputs" / "spva.xlsx")]


if __name__ == "__main__":
    print(*write_all(Path()), sep="\n")
