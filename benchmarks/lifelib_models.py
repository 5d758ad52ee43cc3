"""lifelib's own models, and the example workbooks that hold them as formulas.

Both read the files that lifelib ships. Each library is imported only by the job that times it.
"""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.timing import ROOT, SCRATCH

if TYPE_CHECKING:
    import profitframe as pf


@dataclass(frozen=True)
class LifelibModel:
    library: str
    name: str
    example: str
    policies: str
    tables: dict[str, str]
    """Our name for each, and lifelib's file."""

    @property
    def folder(self) -> Path:
        package = find_spec("lifelib")
        assert package and package.origin
        return Path(package.origin).parent / "libraries" / self.library / self.name

    def in_lifelib(self) -> Callable[[], float]:
        import modelx

        projection = modelx.read_model(self.folder).Projection
        if self.policies != "model_point_table.xlsx":
            projection.model_point_table = getattr(projection, Path(self.policies).stem)

        def run() -> float:
            projection.clear_all()
            return float(projection.pv_net_cf().sum())

        return run

    def files(self) -> dict[str, Path]:
        files = {name: self.folder / file for name, file in self.tables.items()}
        if "draws" in files:
            files["draws"] = _first_scenario(files["draws"])
        return files

    def basis(self) -> "pf.Basis":
        import profitframe as pf

        return pf.load(ROOT / "examples" / self.example).assume(**self.files())

    def in_profitframe(self) -> Callable[[], float]:
        import pandas as pd

        basis, policies = (
            self.basis(),
            pd.read_excel(self.folder / self.policies, engine="calamine"),
        )
        return lambda: basis.portfolio(policies).measures.npv

    def command(self) -> list[object]:
        settings = [f"--set={name}={path}" for name, path in self.files().items()]
        return [
            "portfolio",
            ROOT / "examples" / self.example,
            self.folder / self.policies,
            *settings,
        ]


def _first_scenario(draws: Path) -> Path:
    """lifelib ships draws for several scenarios, and runs the first."""
    first = SCRATCH / "draws.csv"
    with draws.open(newline="") as source, first.open("w", newline="") as target:
        rows = (row[1:] for row in csv.reader(source) if row[0] in ("scen_id", "1"))
        csv.writer(target).writerows(rows)
    return first


_RATES = {"mortality": "mort_table.xlsx", "spot_rates": "disc_rate_ann.xlsx"}
_SAVINGS = {
    "specs": "product_spec_table.xlsx",
    "surrender_charges": "surr_charge_table.xlsx",
    "draws": "std_norm_rand.csv",
}
MODELS = {
    model.name: model
    for model in (
        LifelibModel(
            "basiclife", "BasicTerm_M", "lifelib-basic-term.xlsx", "model_point_table.xlsx", _RATES
        ),
        LifelibModel(
            "basiclife",
            "BasicTerm_ME",
            "lifelib-term-in-force.xlsx",
            "model_point_table.xlsx",
            _RATES | {"premium_rates": "premium_table.xlsx"},
        ),
        LifelibModel(
            "savings",
            "CashValue_ME",
            "lifelib-savings.xlsx",
            "model_point_10000.xlsx",
            _RATES | _SAVINGS,
        ),
    )
}
