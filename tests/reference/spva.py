"""The textbook's variable annuity, in loops. Each input that can vary is a list by year."""


def project(b):
    m = b["periods_per_year"]
    fund = surplus = base = 0.0
    alive = discount = index = last_stay = 1.0
    lines = {name: [] for name in ("P", "T", "W", "X", "AP", "AZ", "BM")}
    npv = pv_premiums = 0.0
    second_expense = b["expense"][1] if b["term"] > 1 else 0
    first_excess = max(b["expense"][0] - second_expense, 0) if m > 1 else 0

    for period in range(b["term"] * m):
        y, starts_year = period // m, period % m == 0
        if starts_year and y:
            index *= 1 + b["expense_inflation"][y]
        earned = (1 + b["earned_rate"][y]) ** (1 / m) - 1
        charge = b["risk_charge_rate"][y] / m
        lapse = 1 - (1 - b["lapse_rate"][y]) ** (1 / m)
        annuitize = 1 - (1 - b["annuitization_rate"][y]) ** (1 / m)
        die = 1 - (1 - b["mortality_rate"][y] * b["mortality_factor"][y]) ** (1 / m)
        premium = b["premium"][y] if starts_year else 0

        opening_reserve, start = fund, fund + premium
        deaths = start * die
        invested = start - deaths / 2
        grown = start + (earned - charge) * invested - deaths
        annuitized = grown * annuitize
        lapsed = (grown - annuitized) * lapse
        fund = grown - annuitized - lapsed
        base = max(start, base * (1 + b["roll_up_rate"][y]) ** (1 / m) * last_stay + premium)
        cover = start if b["gmdb_net_of"] == "fund" else opening_reserve
        guarantee = max(base - cover, 0) * die
        last_stay = 1 - lapse - annuitize - die
        alive *= last_stay

        per_policy = (b["expense"][y] - (first_excess if y == 0 else 0)) / m
        per_policy = (per_policy + (first_excess if period == 0 else 0)) * alive * index
        expenses = per_policy + premium * (b["expense_rate"][y] + b["commission_rate"][y])
        expenses += b["gmdb_cost_rate"][y] / m * start
        # From the general account alone, which is not how the product reaches it.
        income = lapsed * b["surrender_charge_rate"][y] + charge * invested
        book_profit = income + b["policy_fee"][y] / m * alive - expenses - guarantee

        interest = ((1 + b["surplus_interest"][y]) ** (1 / m) - 1) * surplus
        needed = b["target_surplus_rate"][y] * fund
        earnings = (book_profit + interest) * (1 - b["tax_rate"][y]) - (needed - surplus)
        surplus = needed

        pv_premiums += premium * discount
        discount /= (1 + b["hurdle_rate"][y]) ** (1 / m)
        npv += earnings * discount
        figures = alive, fund, base, guarantee, per_policy, book_profit, earnings
        for name, figure in zip(lines, figures, strict=True):
            lines[name].append(figure)
    return lines, {"npv": npv, "profit_margin": npv / pv_premiums}
