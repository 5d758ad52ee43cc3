"""Starting from a template."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from profitframe.api.report import columns
from profitframe.api.starting import template
from profitframe.cli.options import AsJson
from profitframe.cli.terminal import show
from profitframe.errors import InputError
from profitframe.names import listing
from profitframe.products.templates import TEMPLATES, template_named


def new(
    product: Annotated[
        str | None, Argument(help=f"One of {listing(TEMPLATES)}.", show_default=False)
    ] = None,
    file: Annotated[Path | None, Argument(help="By default, PRODUCT.xlsx.")] = None,
    output: Annotated[Path | None, Option("-o", "--output", help="The same as FILE.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a template, to edit in Excel. With no product, list them."""
    if product is None:
        _list_templates(as_json)
        return
    basis = template(product)
    path = file or output or Path(f"{template_named(product).name}.xlsx")
    if path.exists():
        raise InputError(f"{path} exists already, and is left as it is. Choose another name.")
    basis.to_excel(path)
    text = f"Wrote {path}. Edit it, then: profitframe run {path}"
    show({"product": basis.product, "output": str(path)} if as_json else text)


def _list_templates(as_json: bool) -> None:
    descriptions = {name: each.title or each.product.title for name, each in TEMPLATES.items()}
    table = columns(list(descriptions.items()), labels=2)
    text = f"{table}\n\nTo write one: profitframe new term"
    show({"templates": descriptions} if as_json else text)
