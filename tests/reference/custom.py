"""The custom template's term policy, in loops. It applies a year's inputs in each period."""


def project(b):
    m = b["periods_per_year"]
    alive = discount = 1.0
    npv = pv_premiums = 0.0
    lines = {"in_force": [], "profit": []}
    for period in range(b["term"] * m):
        y = period // m
        cash = (b["premium"][y] - b["expense"][y]) * (1 + b["interest"][y])
        profit = alive * (cash - b["mortality_rate"][y] * b["sum_assured"][y])
        pv_premiums += alive * b["premium"][y] * discount
        discount /= (1 + b["hurdle_rate"][y]) ** (1 / m)
        npv += profit * discount
        alive *= 1 - b["mortality_rate"][y]
        lines["in_force"].append(alive)
        lines["profit"].append(profit)
    return lines, {"npv": npv, "profit_margin": npv / pv_premiums}
