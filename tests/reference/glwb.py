"""A lifetime withdrawal guarantee along one path, in loops. Inputs that vary are lists by year."""

from math import exp, sqrt


def project(b, shocks):
    m = b["periods_per_year"]
    fund, alive, discount = b["initial_fund"], 1.0, 1.0
    fees = claims = years_paying = 0.0
    lines = {"fund": [], "in_force": [], "shortfall": []}

    for period in range(b["term"] * m):
        y = period // m
        fees += b["fee_rate"][y] * fund / m * alive * discount
        years_paying += 1 / m if fund > 0 else 0
        sigma = b["return_volatility"][y]
        drift = b["growth"][y] - b["management_fee"][y] - b["fee_rate"][y] - sigma**2 / 2
        fund *= exp(drift / m + sigma * shocks[period] / sqrt(m))
        from_fund = min(fund, b["withdrawal"][y] / m)
        shortfall = b["withdrawal"][y] / m - from_fund
        fund -= from_fund

        alive *= (1 - b["mortality_rate"][y] * b["mortality_factor"][y]) ** (1 / m)
        if fund > 0:
            alive *= (1 - b["lapse_rate"][y]) ** (1 / m)
        discount *= exp(-b["force_of_interest"][y] / m)
        claims += shortfall * alive * discount
        for name, figure in zip(lines, (fund, alive, shortfall), strict=True):
            lines[name].append(figure)
    return lines, {
        "npv": fees - claims,
        "net_liability": claims - fees,
        "pv_fees": fees,
        "occupation_time": years_paying,
    }
