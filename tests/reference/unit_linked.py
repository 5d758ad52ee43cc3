"""A unit-linked policy, in loops."""

from tests.reference import policy
from tests.reference.policy import periods


def project(b):
    m, premiums = b["periods_per_year"], policy.instalments(b, b["premium"])
    q = policy.deaths(b, b["mortality_rate"], b["mortality_factor"])
    w, i = policy.chances(b, b["lapse_rate"]), policy.rates(b, b["interest"])
    growth = policy.rates(b, b["fund_return"])
    fund = paid = 0.0
    funds, cover, flows = [], [], []
    for k, y in periods(b):
        allocated = premiums[k] * b["allocation_rate"][y] * (1 - b["bid_offer_spread"][y])
        fund += allocated
        paid += premiums[k]
        guaranteed = max(b["gmdb_share"][y] * paid, b["minimum_death_benefit"][y])
        cover.append(max(b["death_multiple"][y] * fund, guaranteed, fund) - fund)
        charge = min((fund * b["start_charge_rate"][y] + b["fund_fee"][y]) / m, fund)
        income = premiums[k] - allocated + charge
        income += (b["policy_fee"][y] - b["fund_expense_rate"][y] * fund) / m
        fund = (fund - charge) * (1 + growth[k])
        flow = income * (1 + i[k]) + fund * b["end_charge_rate"][y] / m
        fund *= 1 - b["end_charge_rate"][y] / m
        flow -= q[k] * (max(b["death_multiple"][y] * fund, guaranteed) - fund)
        flow += (1 - q[k]) * w[k] * b["surrender_charge_rate"][y] * fund
        if k == len(q) - 1:
            flow -= (1 - q[k]) * (1 - w[k]) * max(b["gmmb_share"][y] * paid - fund, 0)
        funds.append(fund)
        flows.append(flow)

    office = policy.office_cash_flows(b, premiums, q, w, cover)
    cash_flows = [flow + costs for flow, costs in zip(flows, office, strict=True)]
    if b["reserve_method"] == "given":
        reserves = policy.given_reserves(b)
    elif b["reserve_method"] == "zeroised":
        reserves = policy.zeroised_reserves(b, q, w, lambda k, _: cash_flows[k])
    else:
        reserves = [0] * (len(q) + 1)
    reserves = policy.floored(b, reserves)
    capital = policy.required_capital(b, reserves, cover, reserves)
    lines, measures = policy.profit_test(b, premiums, q, w, cash_flows, reserves, capital)
    return lines | {"fund": funds}, measures
