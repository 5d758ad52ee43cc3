"""Writes afresh every committed file that comes from the products: `python -m tools.generate`."""

from collections.abc import Iterator
from pathlib import Path

import profitframe as pf
from profitframe.engine.inputs import TABLE, TEXT, Input
from profitframe.names import listing
from profitframe.products import PRODUCTS
from profitframe.products.mortality import MORTALITY_INPUTS
from profitframe.products.simulation import simulation_inputs
from profitframe.products.templates import TEMPLATES
from tools import further_cases, gain_by_source, lifelib_models, published_cases

EXAMPLES = (
    published_cases.EXAMPLES
    | further_cases.EXAMPLES
    | lifelib_models.EXAMPLES
    | gain_by_source.EXAMPLES
)


def write_workbooks(root: Path) -> list[Path]:
    bases = {f"templates/{name}.xlsx": pf.template(name) for name in TEMPLATES}
    bases |= {f"examples/{name}.xlsx": basis for name, basis in EXAMPLES.items()}
    written = [basis.to_excel(root / name) for name, basis in bases.items()]
    result = pf.load(root / "templates" / "spva.xlsx").run()
    return [*written, result.to_excel(root / "outputs" / "example.xlsx")]


def inputs_page() -> str:
    sections = {"Mortality, in every product but custom": MORTALITY_INPUTS}
    sections["Simulation, in every product but the guarantees"] = simulation_inputs(None)
    for name, product in PRODUCTS.items():
        shared = {spec.name for spec in MORTALITY_INPUTS}
        if "simulated_input" in product.specs:
            shared |= {spec.name for spec in simulation_inputs(None)}
        sections[name] = tuple(spec for spec in product.inputs if spec.name not in shared)
    lines = ["# Inputs", "", "An input with no default is required wherever a line uses it."]
    for title, inputs in sections.items():
        lines += [
            "",
            f"## {title}",
            "",
            "| Input | Meaning | Values | Default |",
            "|---|---|---|---|",
        ]
        lines += [f"| {' | '.join(_describe(spec))} |" for spec in inputs]
    return "\n".join([*lines, ""])


def _describe(spec: Input) -> Iterator[str]:
    yield f"`{spec.name}`"
    yield ". ".join(filter(None, (spec.label, spec.note)))
    if spec.choices or spec.unit in (TEXT, TABLE):
        yield listing(spec.choices or [spec.unit.label])
    else:
        yield spec.unit.range
    default = (
        spec.unit.show(spec.default) if isinstance(spec.default, int | float) else spec.default
    )
    if spec.follows and spec.scales:
        yield f"`{spec.follows}`, or {default} if `{spec.scales}` is given"
    else:
        yield f"`{spec.follows}`" if spec.follows else default or ""


if __name__ == "__main__":
    write_workbooks(Path())
    Path("docs/inputs.md").write_text(inputs_page(), encoding="utf-8")
