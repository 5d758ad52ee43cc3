"""Seeded sheets in other people's words, layouts, units and timing, with or without a slip."""

import random
from dataclasses import dataclass

import profitframe as pf
from tests.support.files import transposed, write_csv, write_workbook
from tests.support.their_models import SLIPS, Slip, project, random_basis

# Some of these are in no vocabulary, and now and then a heading says nothing at all.
HEADINGS = {
    "q": ("qx", "q(x+t-1)", "Mortality", "Prob of death", "Death prob.", "Sterblichkeit"),
    "w": ("Lapse rate", "wx", "Withdrawal rate", "Lapse %", "Surr. rate", "Discontinuance"),
    "premium_paid": ("Premium", "Premiums", "Prem", "Gross premium", "P", "Contributions"),
    "expenses": ("Expenses", "Exp", "Expenses & commission", "E", "Costs", "Admin"),
    "interest_earned": ("Interest", "Int", "Investment income", "I", "Interest on CF", "Yield"),
    "death_cost": ("Death claims", "Claims", "Expected death cost", "EDB", "Cost of cover"),
    "surrender_cost": ("Surrenders", "Surrender claims", "ESB", "Cash values paid"),
    "maturity_cost": ("Maturities", "Maturity claims", "EMB", "Endowment"),
    "allocated": ("Allocated premium", "Cost of allocation", "Alloc", "Units bought"),
    "fund_start": ("Fund at start", "Opening fund", "Fund BOY", "Units after allocation"),
    "fund_growth": ("Growth", "Unit growth", "Return on units"),
    "end_charge": ("Management charge", "AMC", "FMC", "Mgmt fee"),
    "fund": ("Fund at end", "Closing fund", "AV (EOY)", "Units c/f"),
    "unallocated": ("Unallocated premium", "Premium less cost of allocation", "Margin taken"),
    "cash_flow": ("Net cash flow", "NCF", "CF", "Operating result", "Cashflow"),
    "reserve": ("Reserve", "tV", "Policy value", "Provision", "Res", "Deckungskapital"),
    "interest_on_reserve": ("Interest on reserves", "Int on res", "Unwind"),
    "increase_in_reserve": ("Increase in reserve", "Change in reserves", "Inc res", "Strain"),
    "profit": ("Profit vector", "Profit", "Pr_t", "Surplus emerging", "Bottom line"),
    "in_force": ("In force", "tpx", "Survivors", "Prob in force", "lx", "Still on books"),
    "signature": ("Profit signature", "Signature", "Π_t", "Expected profit", "Weighted result"),
    "discount_factor": ("Discount factor", "v^t", "DF", "Disc", "Deflator"),
    "discounted_profit": ("PV of profit", "Discounted profit", "PV", "EPV profit", "Value today"),
}
RATES = ("q", "w", "in_force", "discount_factor")
OUTGO = ("expenses", "death_cost", "surrender_cost", "maturity_cost", "increase_in_reserve")
AT_END = ("fund", "reserve")
WEIGHTED_ALREADY = ("signature", "discounted_profit")
ESSENTIAL = ("profit", "signature")


@dataclass
class Case:
    seed: int
    product: str
    basis: dict
    slip: Slip
    cells: list
    is_csv: bool
    style: dict

    def compare(self, folder, **options):
        if self.is_csv:
            path = write_csv(folder / f"theirs-{self.seed}.csv", self.cells)
        else:
            path = write_workbook(folder / f"theirs-{self.seed}.xlsx", {"Model": self.cells})
        return pf.template(self.product).assume(**self.basis).run().compare(path, **options)


def make_case(seed, has_slip=True):
    generator = random.Random(seed)
    product = generator.choice(["conventional", "conventional", "unit_linked"])
    basis = random_basis(product, generator)
    rows, npv = sound = project(product, basis, Slip())
    slip = Slip()
    while has_slip and not differs(sound, (rows, npv)):
        line = generator.choice([line for line in SLIPS if line in rows or "cumulative" in line])
        size = generator.choice([0.9, 0.97, 1.02, 1.07, 1.25])
        slip = Slip(line, generator.choice(SLIPS[line]), generator.randint(2, 4), size)
        rows, npv = project(product, basis, slip)
    style = random_style(generator, basis)
    columns = dressed(rows, slip, style, generator)
    cells = laid_out(columns, npv, basis, slip, style, generator)
    return Case(seed, product, basis, slip, cells, generator.random() < 0.8, style)


def differs(sound, slipped):
    """By enough to be seen in figures that are rounded to the cent."""
    gaps = (abs(a - b) for a, b in zip(sound[0]["signature"], slipped[0]["signature"], strict=True))
    return max(gaps) > 0.1 or abs(sound[1] - slipped[1]) > 0.1


def random_style(generator, basis):
    def sometimes(chance):
        return generator.random() < chance

    policies = generator.choice([1, 1, 1, 1000, 2500])
    return {
        "policies": policies,
        "unit": 1000 if policies > 1 and sometimes(0.5) else 1,
        "weighted": policies > 1 or sometimes(0.15),
        "outgo_negative": sometimes(0.3),
        "rates_in_per_cent": sometimes(0.15),
        "balances_at_start": sometimes(0.5),
        "rounded": sometimes(0.3),
        "time_0": basis["initial_expense"] > 0 or sometimes(0.3),
        "axis": generator.choice(["Year", "Policy year", "t", "from 0", "calendar", "age", "date"]),
        "across": sometimes(0.35),
        "break": generator.choice(["", "", "blank", "subtotal", "heading"]),
        "assumptions": sometimes(0.5),
    }


def dressed(rows, slip, style, generator):
    """Headings and figures, in the units and with the weights of the style."""
    in_force, columns = rows["in_force"], []
    for line, values in rows.items():
        is_left_out = line not in (slip.line, *ESSENTIAL) and generator.random() < 0.15
        if is_left_out and not (line == "in_force" and style["weighted"]):
            continue
        heading = generator.choice(HEADINGS[line])
        if generator.random() < 0.1:
            heading = f"Item {len(columns) + 1}"
        if line == "in_force":
            values = [value * style["policies"] for value in values]
        elif line in ("q", "w") and style["rates_in_per_cent"]:
            values = [value and value * 100 for value in values]
        elif line not in RATES:
            weights = [1, *in_force[:-1]] if line not in AT_END else in_force
            if not style["weighted"] or line in (*WEIGHTED_ALREADY, "profit"):
                weights = [1] * len(values)
            size = style["policies"] / style["unit"]
            size *= -1 if line in OUTGO and style["outgo_negative"] else 1
            values = [value and value * w * size for value, w in zip(values, weights, strict=True)]
            if style["unit"] > 1 and generator.random() < 0.5:
                heading += " (£000)"
        if line in ("in_force", "reserve") and style["balances_at_start"]:
            values = [None, *values[:-1]]
            heading += generator.choice(["", " at start", " (BOY)"])
        if style["rounded"]:
            values = [value and round(value, 6 if line in RATES else 2) for value in values]
        columns.append((line, heading, values))
    columns.sort(key=lambda column: list(HEADINGS).index(column[0]))
    return [(heading, values) for _, heading, values in columns]


def times_for(axis, first, term):
    if axis == "from 0":
        return "t", list(range(term + 1 - first))
    if axis == "calendar":
        return "Calendar year", list(range(2024 + first, 2025 + term))
    if axis == "age":
        return "Age", list(range(39 + first, 40 + term))
    if axis == "date":
        return "Date", [f"31/12/{year}" for year in range(2024 + first, 2025 + term)]
    return axis, list(range(first, term + 1))


def laid_out(columns, npv, basis, slip, style, generator):
    first = 0 if style["time_0"] else 1
    label, times = times_for(style["axis"], first, basis["term"])
    header = [label, *(heading for heading, _ in columns)]
    table = [header, *transposed([times, *(values[first:] for _, values in columns)])]
    if style["break"]:
        subtotal = ["Subtotal", *(sum(filter(None, values[:4])) for _, values in columns)]
        table.insert(
            5 - first, {"blank": [], "subtotal": subtotal, "heading": header}[style["break"]]
        )
    if style["across"]:
        table = transposed(table)
    above = [["Profit test"], []]
    if style["assumptions"]:
        above += [["Interest rate", basis["interest"]], ["Term", basis["term"]], []]
    below = []
    if "cumulative" in slip.line or generator.random() < 0.6:
        value = npv * style["policies"] / style["unit"]
        label = generator.choice(["NPV", "Net present value", "PVFP", "VNB"])
        below = [[], [label, round(value, 2) if style["rounded"] else value]]
    return [*above, *table, *below]


def outcome(case, comparison):
    """What became of a case: "right", or the way in which it went wrong."""
    named = {cause.line for cause in comparison.causes}
    if not case.slip.line:
        return "false cause" if named else "right" if comparison.match else "inconclusive"
    if comparison.match:
        return "false match"
    if not named:
        return "inconclusive"
    same = {
        "q": {"mortality_rate"},
        "w": {"lapse_rate"},
        # With no reserves, these two are one thing.
        "profit": {"cash_flow"} if case.basis["reserve_method"] == "none" else set(),
    }
    return "right" if named <= {case.slip.line, *same.get(case.slip.line, ())} else "wrong cause"
