"""Profit tests as an actuary would build them, in plain loops, each able to make one slip.

Nothing here uses profitframe. Rows are keyed by the line of ours that they correspond to, and run
from time 0.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Slip:
    line: str = ""
    kind: str = ""
    year: int = 2
    size: float = 1.07


class Sheet:
    """Keeps each figure as it is worked out, after any slip has been made in it."""

    def __init__(self, term, slip):
        self.term, self.slip, self.rows = term, slip, {}

    def put(self, line, year, value, **other_ways):
        if line == self.slip.line:
            kind, size = self.slip.kind, self.slip.size
            if kind in other_ways:
                value = other_ways[kind]
            elif kind == "scaled" and year:
                value *= size
            elif kind == "reversed" and year:
                value = -value
            elif kind == "typed over" and year == self.slip.year:
                value = float(f"{value * size:.3g}")
            elif kind == "from a year" and year >= self.slip.year:
                value *= size
        self.rows.setdefault(line, [None] * (self.term + 1))[year] = value
        return value


def by_year(values, year):
    return values[min(year, len(values)) - 1]


def random_basis(product, random):
    term = random.choice([5, 8, 10, 15, 20])
    first_rate, ageing = random.uniform(0.001, 0.008), random.uniform(1.06, 1.12)
    basis = {
        "term": term,
        "mortality_rate": [round(first_rate * ageing**year, 6) for year in range(term)],
        "lapse_rate": random.choice([[0.1, 0.07, 0.04], [0.05], [0.12, 0.09, 0.06, 0.03]]),
        "interest": random.choice([0.03, 0.04, 0.045, 0.055]),
        "hurdle_rate": random.choice([0.07, 0.08, 0.1, 0.12]),
        "initial_expense": random.choice([0, 150, 320]),
        "initial_expense_rate": 0,
        "expense": [random.choice([35, 48, 60])],
        "expense_rate": random.choice([0.02, 0.025, 0.05]),
        "expense_inflation": random.choice([0.02, 0.03, 0.04]),
    }
    if product == "unit_linked":
        return basis | {
            "premium": random.choice([1200, 2500, 3600]),
            "allocation_rate": [random.choice([0.6, 0.85]), 0.97],
            "bid_offer_spread": random.choice([0.03, 0.05]),
            "fund_return": random.choice([0.06, 0.075]),
            "end_charge_rate": random.choice([0.0075, 0.01, 0.015]),
            "minimum_death_benefit": random.choice([50_000, 75_000]),
            "death_multiple": 1,
            "gmmb_share": 0,
            "reserve_method": "none",
        }
    cover, is_endowment = random.choice([20_000, 75_000, 150_000]), random.random() < 0.4
    risk = cover * sum(basis["mortality_rate"]) / term
    return basis | {
        "premium": round(1.25 * risk + 90 + (cover / term * 0.9 if is_endowment else 0)),
        "death_benefit": cover,
        "maturity_benefit": cover if is_endowment else 0,
        "surrender_value": [
            round(cover * 0.6 * y / term) * is_endowment for y in range(1, term + 1)
        ],
        "reserve_method": "net_premium" if is_endowment or random.random() < 0.5 else "none",
        "valuation_interest": 0.025,
    }


def net_premium_reserves(basis):
    term, v = basis["term"], 1 / (1 + basis["valuation_interest"])
    benefits, annuity = [basis["maturity_benefit"]], [0]
    for q in reversed(basis["mortality_rate"]):
        benefits.insert(0, v * (q * basis["death_benefit"] + (1 - q) * benefits[0]))
        annuity.insert(0, 1 + v * (1 - q) * annuity[0])
    premium = benefits[0] / annuity[0]
    return [0, *(benefits[t] - premium * annuity[t] for t in range(1, term)), 0]


def conventional_cash_flow(sheet, basis, t, q, w, premium, expenses):
    rate, put = basis["interest"], sheet.put
    interest = put(
        "interest_earned",
        t,
        (premium - expenses) * rate,
        on_premium=premium * rate,
        wrong_rate=(premium - expenses) * (rate + 0.01),
    )
    last_year = by_year(basis["mortality_rate"], max(t - 1, 1))
    cover = basis["death_benefit"]
    deaths = put("death_cost", t, q * cover, late=last_year * cover)
    surrenders = maturities = 0
    if basis["maturity_benefit"]:
        value = by_year(basis["surrender_value"], t)
        surrenders = put("surrender_cost", t, (1 - q) * w * value, independent=w * value)
        due = cover * (t == basis["term"])
        maturities = put("maturity_cost", t, (1 - q) * (1 - w) * due, to_all=due)
    net = premium - expenses + interest - deaths - surrenders - maturities
    return put("cash_flow", t, net, omits=net - interest)


def unit_linked_cash_flow(sheet, basis, t, q, w, premium, expenses):
    put, before = sheet.put, sheet.rows["fund"][t - 1] if t > 1 else 0
    bought = premium * by_year(basis["allocation_rate"], t)
    allocated = put("allocated", t, bought * (1 - basis["bid_offer_spread"]), no_spread=bought)
    start = put("fund_start", t, before + allocated)
    rate = basis["fund_return"]
    growth = put("fund_growth", t, start * rate, wrong_rate=start * (rate + 0.01))
    share = basis["end_charge_rate"]
    charge = put("end_charge", t, (start + growth) * share, before_growth=start * share)
    fund = put("fund", t, start + growth - charge, omits=start + growth)
    margin = put("unallocated", t, premium - allocated)
    rate = basis["interest"]
    interest = put("interest_earned", t, (margin - expenses) * rate, on_premium=margin * rate)
    cover = basis["minimum_death_benefit"]
    deaths = put("death_cost", t, q * max(cover - fund, 0), whole_cover=q * cover)
    net = margin - expenses + interest + charge - deaths
    return put("cash_flow", t, net, omits=net - interest)


def project(product, basis, slip):
    term, rate = basis["term"], basis["interest"]
    sheet = Sheet(term, slip)
    put = sheet.put
    has_reserves = basis["reserve_method"] != "none"
    reserves = net_premium_reserves(basis) if has_reserves else [0] * (term + 1)
    cash_flow = conventional_cash_flow if product == "conventional" else unit_linked_cash_flow
    in_force, held, npv = put("in_force", 0, 1), 0, -basis["initial_expense"]
    for line in ("profit", "signature", "discounted_profit"):
        put(line, 0, npv)
    put("discount_factor", 0, 1)
    if has_reserves:
        put("reserve", 0, 0)

    for t in range(1, term + 1):
        rates = basis["mortality_rate"]
        next_age = rates[t] if t < term else round(rates[-1] * 1.1, 6)
        q = put("q", t, rates[t - 1], next_age=next_age)
        w = put("w", t, by_year(basis["lapse_rate"], t))
        premium = put("premium_paid", t, basis["premium"])
        each, growth = by_year(basis["expense"], t), 1 + basis["expense_inflation"]
        commission = basis["expense_rate"] * premium
        expenses = put(
            "expenses",
            t,
            each * growth ** (t - 1) + commission,
            early=each * growth**t + commission,
            level=each + commission,
            omits=each * growth ** (t - 1),
        )
        profit = cash_flow(sheet, basis, t, q, w, premium, expenses)
        stay, other = (1 - q) * (1 - w), {}
        if has_reserves:
            reserve = put("reserve", t, reserves[t], late=reserves[t - 1])
            earned = put("interest_on_reserve", t, held * rate, on_closing=reserve * rate)
            rise = put("increase_in_reserve", t, stay * reserve - held, to_all=reserve - held)
            other, profit, held = {"omits": profit - rise}, profit + earned - rise, reserve
        profit = put("profit", t, profit, **other)
        at_start = in_force
        in_force = put(
            "in_force",
            t,
            at_start * stay,
            no_lapses=at_start * (1 - q),
            independent=at_start * (1 - q - w),
        )
        signature = put("signature", t, profit * at_start, at_end=profit * in_force, flat=profit)
        v = 1 / (1 + basis["hurdle_rate"])
        factor = put("discount_factor", t, v**t, late=v ** (t - 1), wrong_rate=(1 + rate) ** -t)
        npv += put("discounted_profit", t, signature * factor)

    if slip.line == "cumulative_discounted_profit":
        last = sheet.rows["discounted_profit"][-1]
        npv = npv - last if slip.kind == "short" else npv / (1 + basis["hurdle_rate"])
    return sheet.rows, npv


ANY_SLIP = ("scaled", "typed over", "from a year")
SLIPS = {
    "q": (*ANY_SLIP, "next_age"),
    "w": ANY_SLIP,
    "premium_paid": ANY_SLIP,
    "expenses": (*ANY_SLIP, "early", "level", "omits"),
    "interest_earned": (*ANY_SLIP, "on_premium", "wrong_rate", "reversed"),
    "death_cost": (*ANY_SLIP, "late", "whole_cover"),
    "surrender_cost": (*ANY_SLIP, "independent"),
    "maturity_cost": ("scaled", "to_all"),
    "allocated": ("typed over", "no_spread"),
    "fund_growth": ("typed over", "wrong_rate"),
    "end_charge": ("scaled", "before_growth"),
    "fund": ("typed over", "omits"),
    "cash_flow": ("typed over", "omits"),
    "reserve": (*ANY_SLIP, "late"),
    "interest_on_reserve": ("scaled", "on_closing"),
    "increase_in_reserve": ("typed over", "to_all", "reversed"),
    "profit": ("typed over", "omits"),
    "in_force": ("no_lapses", "independent"),
    "signature": ("typed over", "at_end", "flat"),
    "discount_factor": ("late", "wrong_rate"),
    "discounted_profit": ("typed over",),
    "cumulative_discounted_profit": ("short", "one year too far"),
}
