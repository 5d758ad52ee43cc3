"""Starting from a template."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.api.basis import template
from profitframe.cli.options import (
    AsJson,
)
from profitframe.cli.terminal import show
from profitframe.errors import InputError
from profitframe.names import listing
from profitframe.products import PRODUCTS


def new(
    product: Annotated[str, Argument(help=f"One of {listing(PRODUCTS)}.")],
    file: Annotated[Path | None, Argument(help="By default, PRODUCT.xlsx.")] = None,
    output: Annotated[Path | None, Option("-o", "--output", help="The same as FILE.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a product's template, to edit in Excel."""
    basis = template(product)
    path = file or output or Path(f"{basis.product}.xlsx")
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Choose another name.")
    basis.to_excel(path)
    text = f"Wrote {path}. Edit it, then: profitframe run {path}"
    show({"product": basis.product, "output": str(path)} if as_json else text)
