"""What the three policies share, in loops. A basis is a dict, and what can vary is a list by year.

Lists by period count from 0. Lists of balances have one more entry, since they start at time 0.
"""


def periods(b):
    """Each period, with its policy year."""
    return [(k, k // b["periods_per_year"]) for k in range(b["term"] * b["periods_per_year"])]


def rates(b, annual):
    return [(1 + annual[y]) ** (1 / b["periods_per_year"]) - 1 for _, y in periods(b)]


def chances(b, annual):
    return [1 - (1 - annual[y]) ** (1 / b["periods_per_year"]) for _, y in periods(b)]


def deaths(b, table, factors):
    scaled = [1 if q == 1 else min(q * f, 1) for q, f in zip(table, factors, strict=True)]
    return chances(b, scaled)


def instalments(b, annual):
    frequency = b.get("premium_frequency", 1)
    gap = b["periods_per_year"] // frequency
    return [0 if k % gap else annual[y] / frequency for k, y in periods(b)]


def price_index(b, inflation):
    by_year = [1.0]
    for rate in inflation[1:]:
        by_year.append(by_year[-1] * (1 + rate))
    return [by_year[y] for _, y in periods(b)]


def policy_expenses(b, annual, inflation):
    """Spread over the year, but what the first year has over the second is spent at once."""
    m, excess = b["periods_per_year"], max(annual[0] - annual[1], 0)
    spread = [(annual[y] - (excess if y == 0 else 0)) / m for _, y in periods(b)]
    spread[0] += excess
    return [cost * index for cost, index in zip(spread, price_index(b, inflation), strict=True)]


def office_cash_flows(b, premiums, q, w, cover):
    """Expenses, commission and reinsurance, with interest to the end of each period."""
    m, i = b["periods_per_year"], rates(b, b["interest"])
    per_policy = policy_expenses(b, b["expense"], b["expense_inflation"])
    index = price_index(b, b["expense_inflation"])
    advanced = b["initial_commission_rate"][0] * sum(premiums[:m])
    flows = []
    for k, y in periods(b):
        ceded = b["reinsured_share"][y] * cover[k]
        paid = per_policy[k] + (b["expense_rate"][y] + b["commission_rate"][y]) * premiums[k]
        paid += ceded * b["reinsurance_rate"][y] / m
        on_death = ceded - b["claim_expense"][y] * index[k]
        on_lapse = b["clawback_rate"][y] * advanced
        flows.append(-paid * (1 + i[k]) + q[k] * on_death + (1 - q[k]) * w[k] * on_lapse)
    return flows


def given_reserves(b):
    m, ends = b["periods_per_year"], [b["opening_reserve"], *b["given_reserve"]]
    later = [ends[y] + (ends[y + 1] - ends[y]) * (k % m + 1) / m for k, y in periods(b)]
    return [ends[0], *later]


def floored(b, reserves):
    """The minimum holds neither at issue nor once the policy has ended."""
    if "minimum_reserve" not in b:
        return reserves
    during = [max(reserves[k + 1], b["minimum_reserve"][y]) for k, y in periods(b)[:-1]]
    return [reserves[0], *during, reserves[-1]]


def zeroised_reserves(b, q, w, cash_flow):
    """`cash_flow(k, reserve)` is that of period k, if this is the reserve at its end."""
    earned, reserves = rates(b, b["reserve_interest"]), [0.0] * (len(q) + 1)
    for k in reversed(range(1, len(q))):
        reserves = floored(b, reserves)
        shortfall = (1 - q[k]) * (1 - w[k]) * reserves[k + 1] - cash_flow(k, reserves[k + 1])
        reserves[k] = max(shortfall / (1 + earned[k]), 0)
    return reserves


def required_capital(b, reserves, cover, set_against):
    """At each time. A closing balance takes the rates of the year that it closes."""
    m, capital = b["periods_per_year"], []
    for k, y in periods(b):
        closed = max(k - 1, 0) // m
        at_risk = cover[k] * (1 - b["reinsured_share"][y]) - set_against[k]
        on_reserve = b["capital_rate"][closed] * max(reserves[k], 0)
        capital.append(on_reserve + b["capital_at_risk_rate"][closed] * max(at_risk, 0))
    return [*capital, 0]


def profit_test(b, premiums, q, w, cash_flows, reserves, capital):
    """The lines from period 1, and the measures."""
    hurdle, on_reserve = rates(b, b["hurdle_rate"]), rates(b, b["reserve_interest"])
    on_capital = rates(b, b["capital_interest"])
    first_year = sum(premiums[: b["periods_per_year"]])
    strain = b["initial_expense"][0] + reserves[0]
    strain += (b["initial_expense_rate"][0] + b["initial_commission_rate"][0]) * first_year
    npv = -strain * (1 - b["tax_rate"][0]) - capital[0]
    alive = discount = at_reserve_rate = 1.0
    pv_premiums = loss = 0.0
    lines = {name: [] for name in ("profit", "signature", "in_force", "reserve_loss")}
    for k, y in periods(b):
        stay, kept = (1 - q[k]) * (1 - w[k]), 1 - b["tax_rate"][y]
        profit = cash_flows[k] + reserves[k] * (1 + on_reserve[k]) - stay * reserves[k + 1]
        paid_out = profit * kept + capital[k] * (1 + on_capital[k] * kept) - stay * capital[k + 1]
        pv_premiums += alive * premiums[k] * discount
        discount /= 1 + hurdle[k]
        at_reserve_rate /= 1 + on_reserve[k]
        npv += alive * paid_out * discount
        loss -= alive * profit * at_reserve_rate
        for name, figure in zip(lines, (profit, alive * paid_out, alive * stay, loss), strict=True):
            lines[name].append(figure)
        alive *= stay
    lines |= {"premium_paid": premiums, "reserve": reserves[1:], "capital": capital[1:]}
    return lines, {"npv": npv, "profit_margin": npv / pv_premiums}
