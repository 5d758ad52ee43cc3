"""A death or maturity guarantee along one path, in loops. Inputs that vary are lists by year."""

from math import exp, sqrt


def share_charged(b, y, fund):
    if b["fee_structure"] == "constant":
        return 1
    if b["fee_structure"] == "barrier":
        return 1 if fund <= b["barrier"][y] else 0
    is_short = 1e-9 < fund <= min(b["reference_level"][y], b["barrier"][y])
    return b["reference_level"][y] / fund - 1 if is_short else 0


def project(b, shocks):
    m = b["periods_per_year"]
    last = b["term"] * m - 1
    fund, floors = b["initial_fund"], [b["death_guarantee"], b["maturity_guarantee"]]
    alive = valuation = pricing = 1.0
    pvad = greatest = expected_loss = b["initial_expense"]
    pv_fees = years_paying = 0.0
    lines = {"fund": [], "in_force": [], "pvad": []}

    for period in range(last + 1):
        y = period // m
        share = share_charged(b, y, fund)
        fee = b["fee_rate"][y] * share * fund / m
        income = (fee - (b["expense"][y] + b["fund_expense_rate"][y] * fund) / m) * alive
        pv_fees += fee * alive * valuation
        years_paying += 1 / m if share > 0 else 0
        pvad -= income * valuation
        expected_loss -= income * pricing

        if b["ratchet"] == "yes" and period and period % m == 0:
            floors = [max(floor, fund) if floor else 0 for floor in floors]
        floors = [floor * (1 + b["roll_up_rate"][y]) ** (1 / m) for floor in floors]
        sigma = b["return_volatility"][y]
        drift = b["growth"][y] - b["management_fee"][y] - sigma**2 / 2 - b["fee_rate"][y] * share
        fund *= exp(drift / m + sigma * shocks[period] / sqrt(m))

        deaths = alive * (1 - (1 - b["mortality_rate"][y] * b["mortality_factor"][y]) ** (1 / m))
        lapses = (alive - deaths) * (1 - (1 - b["lapse_rate"][y]) ** (1 / m))
        alive -= deaths + lapses
        outgo = deaths * max(floors[0] - fund, 0) - lapses * b["surrender_charge_rate"][y] * fund
        if period == last:
            outgo += alive * max(floors[1] - fund, 0)
        valuation *= exp(-b["valuation_force_of_interest"][y] / m)
        pricing *= exp(-b["force_of_interest"][y] / m)
        pvad += outgo * valuation
        expected_loss += outgo * pricing
        greatest = max(greatest, pvad)
        for name, figure in zip(lines, (fund, alive, pvad), strict=True):
            lines[name].append(figure)
    return lines, {
        "npv": -pvad,
        "expected_loss": expected_loss,
        "greatest_deficiency": greatest,
        "pv_fees": pv_fees,
        "occupation_time": years_paying,
    }
