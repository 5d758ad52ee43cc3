"""A conventional policy, in loops. Values are forward sums, where the product recurses backward."""

from tests.reference import policy
from tests.reference.policy import periods


def on_basis(b, basis, name):
    return b.get(f"{basis}_{name}", b[name])


def basis_deaths(b, basis):
    """Its own factor replaces the experience factor, and its own rates alone are not scaled."""
    unscaled = [1] * b["term"] if f"{basis}_mortality_rate" in b else b["mortality_factor"]
    factors = b.get(f"{basis}_mortality_factor", unscaled)
    return policy.deaths(b, on_basis(b, basis, "mortality_rate"), factors)


def outgo_value(b, basis, start, premiums, w, with_expenses):
    """At time `start`, of benefits and perhaps running costs, less premiums, for one in force."""
    m, q = b["periods_per_year"], basis_deaths(b, basis)
    i = policy.rates(b, on_basis(b, basis, "interest"))
    inflation = on_basis(b, basis, "expense_inflation")
    per_policy = policy.policy_expenses(b, on_basis(b, basis, "expense"), inflation)
    index = policy.price_index(b, inflation)
    advanced = b["initial_commission_rate"][0] * sum(premiums[:m])
    value, weight = 0.0, 1.0
    for k, y in periods(b)[start:]:
        at_start, on_death = b["annuity_payment"][y] / m - premiums[k], b["death_benefit"][y]
        if with_expenses:
            share = on_basis(b, basis, "expense_rate")[y] + b["commission_rate"][y]
            at_start += per_policy[k] + share * premiums[k]
            on_death += on_basis(b, basis, "claim_expense")[y] * index[k]
        on_lapse = b["surrender_value"][y] - b["clawback_rate"][y] * advanced
        value += weight * (at_start + (q[k] * on_death + (1 - q[k]) * w[k] * on_lapse) / (1 + i[k]))
        weight *= (1 - q[k]) * (1 - w[k]) / (1 + i[k])
    return value + weight * b["maturity_benefit"][-1] if start < len(q) else 0


def equivalence_premiums(b):
    """Profit at issue is linear in the premium, so two trials find it."""
    w = policy.chances(b, on_basis(b, "pricing", "lapse_rate"))
    units = policy.instalments(b, b["premium_pattern"])
    share = on_basis(b, "pricing", "initial_expense_rate")[0] + b["initial_commission_rate"][0]

    def profit(scale):
        premiums = [scale * unit for unit in units]
        at_issue = on_basis(b, "pricing", "initial_expense")[0]
        at_issue += share * sum(premiums[: b["periods_per_year"]])
        return -at_issue - outgo_value(b, "pricing", 0, premiums, w, True)

    scale = 1000 * (b["profit_loading"] - profit(0)) / (profit(1000) - profit(0))
    return [scale * unit for unit in units]


def prospective_reserves(b, premiums, is_gross):
    nothing = [0] * len(premiums)
    if not is_gross:
        benefits = outgo_value(b, "valuation", 0, nothing, nothing, False)
        income = benefits - outgo_value(b, "valuation", 0, premiums, nothing, False)
        premiums = [premium * benefits / income for premium in premiums]
    times = range(len(premiums) + 1)
    reserves = [outgo_value(b, "valuation", k, premiums, nothing, is_gross) for k in times]
    return [max(reserves[0], 0) if is_gross else 0, *reserves[1:]]


def project(b):
    m, method = b["periods_per_year"], b["reserve_method"]
    q = policy.deaths(b, b["mortality_rate"], b["mortality_factor"])
    w, i = policy.chances(b, b["lapse_rate"]), policy.rates(b, b["interest"])
    is_priced = b["premium_method"] == "equivalence"
    premiums = equivalence_premiums(b) if is_priced else policy.instalments(b, b["premium"])
    cover = [b["death_benefit"][y] for _, y in periods(b)]
    office = policy.office_cash_flows(b, premiums, q, w, cover)

    def cash_flow(k, reserve):
        y = k // m
        maturity = b["maturity_benefit"][y] if k == len(q) - 1 else 0
        shared = reserve if method == "none" else reserve + maturity  # just before maturity
        surrender = b["surrender_value"][y] + b["surrender_share_of_reserve"][y] * shared
        benefits = q[k] * cover[k] + (1 - q[k]) * (w[k] * surrender + (1 - w[k]) * maturity)
        return (premiums[k] - b["annuity_payment"][y] / m) * (1 + i[k]) + office[k] - benefits

    if method == "none":
        reserves = [0] * (len(q) + 1)
    elif method == "given":
        reserves = policy.given_reserves(b)
    elif method == "zeroised":
        reserves = policy.zeroised_reserves(b, q, w, cash_flow)
    else:
        reserves = prospective_reserves(b, premiums, method == "gross_premium")
    reserves = policy.floored(b, reserves)
    cash_flows = [cash_flow(k, reserves[k + 1]) for k, _ in periods(b)]
    capital = policy.required_capital(b, reserves, cover, reserves)
    return policy.profit_test(b, premiums, q, w, cash_flows, reserves, capital)
