"""What starts afresh when a policy is valued some time after issue, and the parts of its value."""

from dataclasses import replace

from profitframe.engine.facts import Timing
from profitframe.engine.inputs import AMOUNT, TEXT, Input
from profitframe.engine.lines import IRR, Check, Kind, Line, Rule
from profitframe.engine.portfolio_terms import (
    AS_AT_ISSUE,
    ELAPSED,
    USUAL,
    VALUATION_DATE,
    BasisIndex,
    PortfolioTerms,
    Restart,
)
from profitframe.products.profit import CUMULATIVE, PAYBACK

DATE = Input(
    VALUATION_DATE, "Valuation date", TEXT, "For a portfolio with issue dates", setting=True
)
CURRENT_FUND = Input(
    "current_fund", "Current fund", AMOUNT, "Of a policy in force", single=True, spare=True
)
CURRENT_GUARANTEE = replace(CURRENT_FUND, name="current_guarantee", label="Current guarantee")

_FUND_NAMES = {"current_fund": ("fund value", "account value", "current account value")}
_GUARANTEE_NAMES = _FUND_NAMES | {"current_guarantee": ("benefit base", "guarantee base")}

_KNOWN_TO_BE_IN_FORCE = Restart("in_force", AS_AT_ISSUE)
_FUND = Restart("fund", "current_fund")


def _from_nil(*lines: str) -> list[Restart]:
    return [Restart(line, "0") for line in lines]


def _at_start(name: str, formula: str, label: str) -> Line:
    return Line(name, formula, label, timing=Timing.START)


CUSTOM = PortfolioTerms(
    discount="discount_factor",
    survivors="in_force",
    restarts=[_KNOWN_TO_BE_IN_FORCE, *_from_nil("discounted_premium")],
    from_valuation=("discount_factor",),
    discounted_openings={"discounted_profit": "discount_factor"},
    from_issue=(IRR.name, PAYBACK.name),
)

_WITH_MORTALITY = replace(
    CUSTOM,
    from_valuation=("discount_factor", "expense_index", "projected_kappa"),
    not_by_policy={"issue_year": "the workbook's is taken as the first year of the projection"},
)

_POLICY = replace(
    _WITH_MORTALITY,
    restarts=[*CUSTOM.restarts, Restart("reserve_discount", "1")],
    economic=("i", "reserve_i", "capital_i", "credited_i"),
    lines=[
        Check(
            "check_assets",
            f"SUM((t = {ELAPSED}) * (reserve + capital) * in_force)"
            f" + SUM((t > {ELAPSED}) * in_force[t-1] * reserve_discount"
            " * (cash_flow + own_flows - tax + interest_on_capital - capital[t-1] * reserve_i))"
            " - SUM(matures * (reserve + capital) * in_force * reserve_discount)"
            " - SUM(signature * reserve_discount)",
        )
    ],
    balances=("reserve", "capital"),
    labels={
        "premium_paid": "Premiums",
        "increase_in_reserve": "Release of reserves",
        "increase_in_capital": "Release of capital",
        "reserve": "Reserves",
        "capital": "Capital",
    },
)


def _index(basis: str, may_follow: bool) -> BasisIndex:
    expense = f"{basis}_expense"
    return BasisIndex(f"{expense}_index", expense, f"{expense}_inflation", may_follow)


CONVENTIONAL = replace(
    _POLICY,
    # A reserve looks ahead from today, but a premium was settled at issue.
    basis_indices=[_index("valuation", may_follow=True), _index("pricing", may_follow=False)],
    shared_names={"death_benefit": "maturity_benefit"},
)

UNIT_LINKED = replace(_POLICY, restarts=[*_POLICY.restarts, _FUND], other_names=_FUND_NAMES)

UNIVERSAL_LIFE = replace(
    _POLICY,
    restarts=[
        # A policy that cannot meet its next charges lapses at once.
        Restart("in_force", "funded[t+1]"),
        Restart("account", "current_fund"),
        Restart("funded", "1"),
        Restart("reserve_discount", "1"),
        *_from_nil("discounted_premium"),
    ],
    other_names=_FUND_NAMES,
)

SPVA = replace(
    _WITH_MORTALITY,
    survivors="P",
    economic=("A",),
    restarts=[
        Restart("P", AS_AT_ISSUE),
        Restart("T", "current_fund"),
        # W is at the start of a period, so today's guarantee needs no rolling up to make the first.
        Restart(
            "W",
            "current_guarantee",
            f"IF(t = {ELAPSED} + 1, MAX(Q, current_guarantee + H), {USUAL})",
        ),
        # Premiums are typed per policy issued.
        Restart("H", "0", f"IF(({USUAL}) = 0, 0, ({USUAL}) / share_left)"),
        *_from_nil("discounted_revenue"),
    ],
    lines=[
        Line(
            "share_left",
            f"share_left[t-1] * IF(t <= {ELAPSED}, 1 - D - E - F, 1)",
            "Of the policies issued, those left at the valuation date",
            Kind.FACTOR,
            opening="1",
        )
    ],
    components=[
        _at_start("premiums", "AE", "Premiums"),
        Line("investment_income", "AF", "Investment income"),
        Line("policy_fees", "AG", "Policy fees"),
        Line("expenses", "-AO - AP", "Expenses"),
        Line("commission", "-AQ", "Commission"),
        Line("death_claims", "-AT", "Death claims"),
        Line("guarantee_cost", "-AR - AX", "Cost of the death guarantee"),
        Line("annuitizations", "-AU", "Annuitizations"),
        Line("surrenders", "-AV", "Surrender benefits"),
        Line("increase_in_reserve", "-AW", "Release of reserves"),
        Line("tax", "-BF - BL", "Tax"),
        Line("interest_on_capital", "BK", "Interest on target surplus"),
        Line("capital_release", "-BG", "Release of target surplus"),
    ],
    balances=("V", "BI"),
    labels={"V": "Reserves", "BI": "Target surplus"},
    other_names=_GUARANTEE_NAMES,
)


def _floor(line: str, amount: str) -> Restart:
    value = f"IF({amount} > 0, current_guarantee, 0)"
    return Restart(line, value, moved_by=("ratchet", "roll_up_rate"))


def _interest_on(amount: str, discount: str) -> Line:
    formula = f"{amount} * ({discount}[t-1] / {discount} - 1)"
    return Line("interest_earned", formula, "Interest earned")


_FEES = _at_start("fees", "fee * in_force[t-1]", "Fees")
_RIDER_TOTALS = ("pv_fees", "expected_loss", "reserve_loss", "occupation_time", CUMULATIVE)

GUARANTEE = replace(
    _WITH_MORTALITY,
    restarts=[
        _KNOWN_TO_BE_IN_FORCE,
        _FUND,
        _floor("death_floor", "death_guarantee"),
        _floor("maturity_floor", "maturity_guarantee"),
        *_from_nil("deaths", "lapses", "net_fees", "pvad", "squared_loss", "loss_probability"),
        *_from_nil(*_RIDER_TOTALS),
    ],
    from_valuation=("discount_factor", "pricing_discount", "projected_kappa"),
    discounted_openings={"pvad": "discount_factor", "net_fees": "pricing_discount"},
    lines=[
        Check("check_exits", "SUM(deaths + lapses + matures * in_force) - in_force[0]"),
        Rule(
            "rule_one_guarantee",
            "OR(death_guarantee * maturity_guarantee = 0, death_guarantee = maturity_guarantee,"
            f" death_floor[{ELAPSED}] <> maturity_floor[{ELAPSED}])",
            "death_guarantee and maturity_guarantee differ, so one current_guarantee cannot be "
            "both. Value the two guarantees in separate runs",
        ),
    ],
    measures=("expected_loss", "pv_fees"),
    components=[
        _FEES,
        Line("initial_expenses", "0", "Initial expenses", opening="-initial_expense"),
        _at_start("expenses", "-expenses * in_force[t-1]", "Expenses"),
        _interest_on("income", "discount_factor"),
        Line("surrender_charges", "surrender_charge * lapses", "Surrender charges"),
        Line("death_claims", "-death_shortfall * deaths", "Paid on death"),
        Line("maturity_claims", "-maturity_shortfall * in_force", "Paid at maturity"),
    ],
    other_names=_GUARANTEE_NAMES,
)

GLWB = replace(
    _WITH_MORTALITY,
    discount="pricing_discount",
    restarts=[_KNOWN_TO_BE_IN_FORCE, _FUND, *_from_nil("pv_claims", *_RIDER_TOTALS)],
    from_valuation=("pricing_discount", "projected_kappa"),
    measures=("net_liability", "pv_fees"),
    components=[
        _FEES,
        _interest_on(_FEES.formula, "pricing_discount"),
        Line("claims", "-shortfall * in_force", "Paid by the insurer"),
    ],
    other_names=_FUND_NAMES,
)
