"""Seeded random bases for the three policies, in which every input that can vary by year does."""

import random

ON_EVERY_BASIS = {
    "interest": (-0.01, 0.08),
    "mortality_rate": (0.001, 0.05),
    "mortality_factor": (0.5, 1.5),
    "expense": (0, 200),
    "expense_rate": (0, 0.08),
    "expense_inflation": (-0.02, 0.1),
    "claim_expense": (0, 500),
}
ON_PRICING = ON_EVERY_BASIS | {
    "lapse_rate": (0, 0.2),
    "initial_expense": (0, 400),
    "initial_expense_rate": (0, 0.2),
}
SHARED = ON_PRICING | {
    "premium": (2000, 6000),
    "reserve_interest": (0, 0.08),
    "hurdle_rate": (0.03, 0.15),
    "initial_commission_rate": (0, 0.9),
    "commission_rate": (0, 0.1),
    "clawback_rate": (0, 1),
    "reinsured_share": (0, 0.9),
    "reinsurance_rate": (0.001, 0.05),
    "tax_rate": (0, 0.4),
    "capital_rate": (0, 0.08),
    "capital_at_risk_rate": (0, 0.01),
    "capital_interest": (0, 0.08),
}
RANGES = {
    "conventional": SHARED
    | {
        "death_benefit": (10_000, 100_000),
        "maturity_benefit": (0, 30_000),
        "annuity_payment": (0, 600),
        "surrender_value": (0, 3000),
        "surrender_share_of_reserve": (0, 1),
        "premium_pattern": (0.5, 1.5),
    },
    "unit_linked": SHARED
    | dict.fromkeys(("start_charge_rate", "end_charge_rate", "fund_expense_rate"), (0, 0.02))
    | dict.fromkeys(("bid_offer_spread", "surrender_charge_rate"), (0, 0.08))
    | dict.fromkeys(("gmdb_share", "gmmb_share", "death_multiple"), (0.9, 1.4))
    | dict.fromkeys(("fund_fee", "policy_fee"), (0, 80))
    | {"fund_return": (-0.15, 0.2), "allocation_rate": (0.6, 1.05)}
    | {"minimum_death_benefit": (0, 25_000)},
    "universal_life": SHARED
    | {
        "face_amount": (5000, 40_000),
        "corridor": (1, 3),
        "premium_charge_rate": (0, 0.2),
        "expense_charge": (0, 120),
        "coi_rate": (0.001, 0.03),
        "coi_discount_rate": (0, 0.06),
        "credited_rate": (0, 0.07),
        "surrender_charge": (0, 5000),
    },
}
OTHER_BASES = {f"valuation_{name}": limits for name, limits in ON_EVERY_BASIS.items()} | {
    f"pricing_{name}": limits for name, limits in ON_PRICING.items()
}


def random_policy(product, seed=0, **choices):
    generator = random.Random(f"{product} {seed} {choices}")
    term = generator.randint(3, 7)

    def by_year(limits):
        return [generator.uniform(*limits) for _ in range(term)]

    basis = {"term": term, **choices}
    basis |= {name: by_year(limits) for name, limits in RANGES[product].items()}
    if choices.get("reserve_method") == "given":
        basis["given_reserve"] = [*by_year((-500, 9000))[1:], 0]
        basis["opening_reserve"] = generator.uniform(0, 500)
    if product == "conventional":
        basis["profit_loading"] = generator.uniform(0, 200)
        # Each input of the other bases is given half the time, and otherwise follows experience.
        own = [name for name in OTHER_BASES if generator.random() < 0.5]
        basis |= {name: by_year(OTHER_BASES[name]) for name in own}
    return basis
