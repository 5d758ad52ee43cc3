"""A universal life policy, in loops. The account is found by iterating its circular equations."""

from tests.reference import policy
from tests.reference.policy import periods


def roll_forward(b, premiums):
    """The closing accounts and the additional benefits, for as long as the charges can be met."""
    m, credited = b["periods_per_year"], policy.rates(b, b["credited_rate"])
    discount = policy.rates(b, b["coi_discount_rate"])
    account, accounts, cover = 0.0, [], []
    for k, y in periods(b):
        start = account + premiums[k] * (1 - b["premium_charge_rate"][y])
        start -= b["expense_charge"][y] / m
        for _ in range(60):
            level = b["face_amount"][y] - (account if b["death_benefit_type"] == "A" else 0)
            additional = max(level, (b["corridor"][y] - 1) * account)
            cost = b["coi_rate"][y] / m * additional / (1 + discount[k])
            account = (start - cost) * (1 + credited[k])
        if account < 0:
            break
        accounts.append(account)
        cover.append(additional)
    return accounts, cover


def project(b):
    premiums = policy.instalments(b, b["premium"])
    q = policy.deaths(b, b["mortality_rate"], b["mortality_factor"])
    w, i = policy.chances(b, b["lapse_rate"]), policy.rates(b, b["interest"])
    accounts, cover = roll_forward(b, premiums)
    last = len(accounts) - 1
    if len(accounts) < len(q):
        w[last] = 1
    after = [0.0] * (len(q) - len(accounts))
    accounts, cover = accounts + after, cover + after
    reserves = [0, *accounts[:last], 0, *after]

    office, cash_flows = policy.office_cash_flows(b, premiums, q, w, cover), []
    for k, y in periods(b):
        surrender = max(accounts[k] - b["surrender_charge"][y], 0)
        maturity = accounts[k] if k == last else 0
        benefits = q[k] * (accounts[k] + cover[k])
        benefits += (1 - q[k]) * (w[k] * surrender + (1 - w[k]) * maturity)
        cash_flows.append(premiums[k] * (1 + i[k]) + office[k] - benefits)
    capital = policy.required_capital(b, reserves, cover, [0] * len(q))
    lines, measures = policy.profit_test(b, premiums, q, w, cash_flows, reserves, capital)
    return lines | {"account": accounts, "additional": cover}, measures
