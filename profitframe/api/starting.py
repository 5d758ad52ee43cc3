"""The ways to get a basis: from a workbook, from nothing, or from a template."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from profitframe.analysis.changes import Edit, from_and_to
from profitframe.api.basis import Basis
from profitframe.api.inputs import Converter
from profitframe.api.own_lines import Formulas, as_lines
from profitframe.api.report import FileName, as_path
from profitframe.contents import Contents
from profitframe.contents.annotations import Annotations
from profitframe.errors import InputError
from profitframe.excel.read.assumptions import read_assumptions
from profitframe.products import product_named
from profitframe.products.templates import template_named


def load(path: FileName, **inputs: Any) -> Basis:
    """Read an assumptions workbook, or a result. `inputs` change it, or supply what it lacks."""
    return load_with(path, inputs)


def load_with(path: FileName, inputs: Mapping[str, Any], place: str = "") -> Basis:
    file = as_path(path)
    try:
        basis = Basis(read_assumptions(file))
    except InputError:
        if not inputs:
            raise
        return _completed(file, inputs, place)
    return basis._assuming(inputs, place=place) if inputs else basis


def _completed(file: Path, inputs: Mapping[str, Any], place: str) -> Basis:
    """A workbook that is not sound by itself, read together with the changes to it."""
    converter = Converter(inputs, place=place)
    contents = read_assumptions(file, converter.completing)
    case = contents.case
    edits = (
        Edit(name, "not given", from_and_to(case, name, case.given[name])[1])
        for name in converter.completed
    )
    return Basis(contents)._with(case, converter.reader.opened, edits)


def build(product: str, formulas: Formulas | None = (), /, **inputs: Any) -> Basis:
    """A basis with no workbook behind it. For `custom`, `formulas` are the whole model."""
    converter = Converter(inputs)
    case = converter.new_case(product_named(product), as_lines(formulas))
    return Basis(Contents(case, sources=tuple(converter.reader.opened)))


def template(product: str) -> Basis:
    """A product, or a contract such as `term`, with the example figures of its template."""
    named = template_named(product)
    built = build(named.product.name, named.lines, **named.values)
    return Basis(replace(built._contents, annotations=Annotations(named.title, named.remarks)))
