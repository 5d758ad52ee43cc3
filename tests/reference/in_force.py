"""Each product's value at a valuation date, in loops that start from that date.

`b` has a list by year for each input that can vary, and `elapsed` is the periods since issue, below
0 for future new business. `y` is a policy year and `p` a projection year, both counted from 0.
"""

from math import exp
from typing import NamedTuple


class Period(NamedTuple):
    k: int
    """Counted from issue, from 0."""
    y: int
    p: int
    index: float
    is_last: bool


def at(values, year):
    return values[min(year, len(values) - 1)]


def periods(b, elapsed):
    m = b["periods_per_year"]
    for k in range(max(elapsed, 0), b["term"] * m):
        p, index = (k - elapsed) // m, 1
        for year in range(1, p + 1):
            index *= 1 + at(b.get("expense_inflation", [0]), year)
        yield Period(k, k // m, p, index, k == b["term"] * m - 1)


def rate(b, name, year):
    return (1 + at(b[name], year)) ** (1 / b["periods_per_year"]) - 1


def chance(b, name, year):
    return 1 - (1 - at(b[name], year)) ** (1 / b["periods_per_year"])


def present_value(b, elapsed, at_issue, earnings, force=""):
    """`earnings` are those at the end of each period to come."""
    m, value, discount = b["periods_per_year"], 0, 1
    waiting = [0] * max(-elapsed, 0)
    if elapsed < 0:
        waiting[-1] = at_issue
    for j, amount in enumerate([*waiting, *earnings]):
        discount /= exp(at(b[force], j // m) / m) if force else 1 + rate(b, "hurdle_rate", j // m)
        value += amount * discount
    return value + (at_issue if elapsed == 0 else 0)


def premium(b, k):
    m, instalments = b["periods_per_year"], b.get("premium_frequency", 1)
    return at(b["premium"], k // m) / instalments if k % (m // instalments) == 0 else 0


def distributed(b, elapsed, steps, reserve, at_risk, capital_base=None):
    """`steps` has each period with its profit and its chance of staying. The others take a time."""
    last = b["term"] * b["periods_per_year"]

    def capital(time):
        if time == last:
            return 0
        held = max((capital_base or reserve)(time), 0)
        return b["capital_rate"] * held + b["capital_at_risk_rate"] * max(at_risk(time), 0)

    earnings, alive = [], 1
    for period, profit, stay in steps:
        tax, opening = at(b["tax_rate"], period.p), capital(period.k)
        interest = opening * rate(b, "interest", period.p)
        amount = (profit + interest) * (1 - tax) + opening - stay * capital(period.k + 1)
        earnings.append(amount * alive)
        alive *= stay
    at_issue = 0
    if elapsed <= 0:
        strain = b["initial_expense"] + b["initial_commission_rate"] * b["premium"][0] + reserve(0)
        at_issue = -strain * (1 - at(b["tax_rate"], steps[0][0].p)) - capital(0)
    return present_value(b, elapsed, at_issue, earnings)


def shared_flows(b, period, reinsured):
    """The outgo at the start and at the end of a period, and the chances of death and lapse."""
    m, y = b["periods_per_year"], period.y
    q, w = chance(b, "mortality_rate", y), chance(b, "lapse_rate", y)
    start = b["expense"] / m * period.index
    start += premium(b, period.k) * (at(b["expense_rate"], y) + at(b["commission_rate"], y))
    start += b["reinsured_share"] * reinsured * at(b["reinsurance_rate"], y) / m
    clawback = at(b["clawback_rate"], y) * b["initial_commission_rate"] * b["premium"][0]
    end = q * b["claim_expense"] * period.index - (1 - q) * w * clawback
    return start, end, q, w


def net_premium_reserves(b):
    """At each time from issue, on a valuation basis that knows nothing of the valuation date."""
    benefits, premiums = [b["maturity_benefit"]], [0]
    for period in reversed(list(periods(b, 0))):
        q, v = (
            chance(b, "mortality_rate", period.y),
            1 / (1 + rate(b, "valuation_interest", period.y)),
        )
        benefits.insert(0, v * (q * at(b["death_benefit"], period.y) + (1 - q) * benefits[0]))
        premiums.insert(0, premium(b, period.k) + v * (1 - q) * premiums[0])
    share = benefits[0] / premiums[0]
    return [0, *(a - share * p for a, p in zip(benefits[1:-1], premiums[1:-1], strict=True)), 0]


def conventional(b, elapsed):
    m, reserves, steps = b["periods_per_year"], net_premium_reserves(b), []
    for period in periods(b, elapsed):
        benefit = at(b["death_benefit"], period.y)
        start, end, q, w = shared_flows(b, period, benefit)
        stay = (1 - q) * (1 - w)
        cash = reserves[period.k] + premium(b, period.k) - start
        end += q * benefit * (1 - b["reinsured_share"])
        end += (1 - q) * w * at(b["surrender_value"], period.y)
        end += stay * (b["maturity_benefit"] if period.is_last else reserves[period.k + 1])
        steps.append((period, cash * (1 + rate(b, "interest", period.p)) - end, stay))

    def at_risk(time):
        return at(b["death_benefit"], time // m) * (1 - b["reinsured_share"]) - reserves[time]

    return distributed(b, elapsed, steps, reserves.__getitem__, at_risk)


def unit_linked(b, elapsed):
    m, steps, retained = b["periods_per_year"], [], {}
    fund = b["current_fund"] if elapsed > 0 else 0
    paid = sum(premium(b, k) for k in range(elapsed))

    def above(fund):
        return max(b["death_multiple"] * fund, b["gmdb_share"] * paid) - fund

    for period in periods(b, elapsed):
        paid += premium(b, period.k)
        allocated = premium(b, period.k) * at(b["allocation_rate"], period.y)
        fund += allocated
        reinsured = above(fund)
        retained[period.k] = reinsured * (1 - b["reinsured_share"])
        start, end, q, w = shared_flows(b, period, reinsured)
        fund *= 1 + rate(b, "fund_return", period.p)
        charge = fund * at(b["end_charge_rate"], period.y) / m
        fund -= charge
        stay = (1 - q) * (1 - w)
        end += q * (above(fund) - reinsured * b["reinsured_share"]) - charge
        end -= (1 - q) * w * at(b["surrender_charge_rate"], period.y) * fund
        if period.is_last:
            end += stay * max(b["gmmb_share"] * paid - fund, 0)
        cash = premium(b, period.k) - allocated - start
        steps.append((period, cash * (1 + rate(b, "interest", period.p)) - end, stay))
    return distributed(b, elapsed, steps, lambda _: 0, retained.__getitem__)


def universal_life(b, elapsed):
    m, steps, retained = b["periods_per_year"], [], {}
    accounts = {max(elapsed, 0): b["current_fund"] if elapsed > 0 else 0}
    for period in periods(b, elapsed):
        opening, y = accounts[period.k], period.y
        invested = opening + premium(b, period.k) * (1 - at(b["premium_charge_rate"], y))
        invested -= b["expense_charge"] / m
        cost = at(b["coi_rate"], y) / m / (1 + rate(b, "coi_discount_rate", y))
        account = invested
        for _ in range(60):
            face = b["face_amount"] - (account if b["death_benefit_type"] == "A" else 0)
            additional = max(face, (b["corridor"] - 1) * account)
            account = (invested - cost * additional) * (1 + rate(b, "credited_rate", period.p))
        accounts[period.k + 1] = account
        retained[period.k] = additional * (1 - b["reinsured_share"])
        start, end, q, w = shared_flows(b, period, additional)
        stay = (1 - q) * (1 - w)
        end += q * (account + retained[period.k]) + stay * account
        end += (1 - q) * w * max(account - at(b["surrender_charge"], y), 0)
        cash = opening + premium(b, period.k) - start
        steps.append((period, cash * (1 + rate(b, "interest", period.p)) - end, stay))
    return distributed(b, elapsed, steps, lambda _: 0, retained.__getitem__, accounts.__getitem__)


def spva(b, elapsed):
    m, alive, earnings = b["periods_per_year"], 1, []
    fund, base = (b["current_fund"], b["current_guarantee"]) if elapsed > 0 else (0, 0)
    for period in periods(b, elapsed):
        y, p = period.y, period.p
        names = "mortality_rate", "lapse_rate", "annuitization_rate"
        die, lapse, annuitize = (chance(b, name, y) for name in names)
        paid, opening = premium(b, period.k), fund
        start = opening + paid
        if earnings:
            base *= 1 + rate(b, "roll_up_rate", y)
        base = max(start, base + paid)
        invested, charge = start * (1 - die / 2), at(b["risk_charge_rate"], y) / m
        grown = start * (1 - die) + (rate(b, "earned_rate", p) - charge) * invested
        fund = grown * (1 - annuitize) * (1 - lapse)
        alive *= 1 - die - lapse - annuitize
        profit = grown * (1 - annuitize) * lapse * at(b["surrender_charge_rate"], y)
        profit += charge * invested + (b["policy_fee"] - b["expense"] * period.index) / m * alive
        profit -= paid * (at(b["expense_rate"], y) + at(b["commission_rate"], y))
        profit -= b["gmdb_cost_rate"] / m * start + max(base - opening, 0) * die
        profit += b["target_surplus_rate"] * opening * rate(b, "surplus_interest", p)
        release = b["target_surplus_rate"] * (opening - fund)
        earnings.append(profit * (1 - at(b["tax_rate"], p)) + release)
        base *= 1 - die - lapse - annuitize
    return present_value(b, elapsed, 0, earnings)


def growth(b, period):
    y, p = period.y, period.p
    drift = at(b["growth"], p) - at(b["return_volatility"], p) ** 2 / 2
    return exp((drift - at(b["management_fee"], y) - at(b["fee_rate"], y)) / b["periods_per_year"])


def guarantee(b, elapsed):
    m, alive, earnings = b["periods_per_year"], 1, []
    fund, floor = b["initial_fund"], b["death_guarantee"]
    if elapsed > 0:
        fund, floor = b["current_fund"], b["current_guarantee"]
    for period in periods(b, elapsed):
        y = period.y
        if b["ratchet"] == "yes" and period.k and period.k % m == 0:
            floor = max(floor, fund)
        floor *= 1 + rate(b, "roll_up_rate", y)
        income = (at(b["fee_rate"], y) * fund - b["expense"]) / m * alive
        fund *= growth(b, period)
        deaths = alive * chance(b, "mortality_rate", y)
        lapses = (alive - deaths) * chance(b, "lapse_rate", y)
        alive -= deaths + lapses
        claims = (deaths + (alive if period.is_last else 0)) * max(floor - fund, 0)
        charges = lapses * at(b["surrender_charge_rate"], y) * fund
        earnings.append(income * exp(at(b["force_of_interest"], period.p) / m) + charges - claims)
    return present_value(b, elapsed, -b["initial_expense"], earnings, "force_of_interest")


def glwb(b, elapsed):
    m, alive, earnings = b["periods_per_year"], 1, []
    fund = b["current_fund"] if elapsed > 0 else b["initial_fund"]
    for period in periods(b, elapsed):
        y = period.y
        fee = at(b["fee_rate"], y) * fund / m * alive
        left = fund * growth(b, period) - at(b["withdrawal"], y) / m
        fund = max(left, 0)
        alive *= 1 - chance(b, "mortality_rate", y)
        alive *= 1 - (chance(b, "lapse_rate", y) if fund else 0)
        earnings.append(fee * exp(at(b["force_of_interest"], period.p) / m) + min(left, 0) * alive)
    return present_value(b, elapsed, 0, earnings, "force_of_interest")


def custom(b, elapsed):
    """The template's model, with its interest stated to run by projection year."""
    alive, earnings = 1, []
    for period in periods(b, elapsed):
        q = at(b["mortality_rate"], period.y)
        cash = at(b["premium"], period.y) - at(b["expense"], period.y)
        earnings.append(alive * (cash * (1 + at(b["interest"], period.p)) - q * b["sum_assured"]))
        alive *= 1 - q
    return present_value(b, elapsed, 0, earnings)
