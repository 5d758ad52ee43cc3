"""A single-premium variable annuity with a death guarantee: Feng (2018), Tables 4.1 to 4.4.

Amounts are per policy issued, with decrements already applied.
"""

from profitframe.engine.facts import Timing, Weight
from profitframe.engine.lines import (
    IRR,
    Caution,
    Check,
    Heading,
    Kind,
    Line,
    Measure,
    Repeat,
    Row,
    Rule,
    Table,
)
from profitframe.engine.product import Layer, Product, Remark
from profitframe.products import in_force, profit, vocabulary
from profitframe.products.decrements import chance
from profitframe.products.mortality import (
    MORTALITY_LAYERS,
    MORTALITY_SOURCES,
    scaled_mortality,
)
from profitframe.products.periods import (
    CALENDAR,
    PREMIUM_BY_PERIOD,
    SHORTER,
    compounded,
    decrement,
    fixed_length,
    inflation_index,
    per_policy_expense,
    spread,
    yearly,
)
from profitframe.products.simulation import GENERATORS
from profitframe.products.spva_inputs import INPUTS


def _benefit_base(roll_up: str) -> str:
    return f"MAX(Q, W[t-1] * {roll_up} * (1 - D[t-1] - E[t-1] - F[t-1]) + H)"


TABLE_4_1 = (
    Line("A", "earned_rate", "Earned Rate", Kind.GROWTH),
    Line("B", "risk_charge_rate", "Risk Charges", Kind.CHARGE),
    Line("C", "A - B", "Credited Rate", Kind.GROWTH),
    Heading("Decrements"),
    chance("D", "lapse_rate", "Lapses by Year"),
    chance("E", "annuitization_rate", "Annuitizations by Year"),
    chance("F", scaled_mortality(), "Mortality"),
    Line("G", "surrender_charge_rate", "Surrender Charge", Kind.RATE),
    Line("H", "premium", "Premium Collected", timing=Timing.START),
    Heading("Incomes"),
    Line("I", "A * (H + U - L/2)", "Investment Income"),
    Line("J", "C * (Q - L/2)", "Credited to Policyholder Account"),
    Line("K", "B * (Q - L/2)", "Risk Charges"),
    Heading("Decrements"),
    Line("L", "Q * F", "Mortality"),
    Line("M", "S * D", "Lapses"),
    Line("N", "M * G", "Surrender Charge"),
    Line("O", "R * E", "Annuitizations"),
    Line(
        "P",
        "P[t-1] * (1 - D - E - F)",
        "Current Inforce",
        Kind.SHARE,
        opening="1",
        weight=Weight.ISSUED,
    ),
    Line("Q", "T[t-1] + H", "Policyholder Fund Value (BOY)", Kind.OPENING_BALANCE),
    Line("R", "Q + J - L", "– before Lapses & Anntzns (EOY)", Kind.BALANCE),
    Line("S", "R - O", "– before Lapses after Anntzns (EOY)", Kind.BALANCE),
    Line("T", "S - M", "– after Lapses & Anntzns (EOY)", Kind.BALANCE),
    Line("U", "V[t-1]", "Statutory Reserve (BOY)", Kind.OPENING_BALANCE),
    Line("V", "T", "Statutory Reserve (EOY)", Kind.BALANCE),
    Line("W", _benefit_base("(1 + roll_up_rate)"), "GMDB Benefit Base", Kind.OPENING_BALANCE),
    Line("X", "MAX(W - U, 0) * F", "GMDB Benefit"),
)

TABLE_4_2 = (
    Heading("Revenues"),
    Line("AA", "A", "Earned Rate", Kind.GROWTH),
    Line("AB", "B", "Risk Charges", Kind.CHARGE),
    Line("AC", "C", "Credited Rate", Kind.GROWTH),
    Line("AD", "P", "Current Inforce", Kind.SHARE, weight=Weight.ISSUED),
    Line("AE", "H", "Premium Collected", timing=Timing.START),
    Line("AF", "I", "Investment Income"),
    Line("AG", "policy_fee * AD", "Policy Fee Income"),
    Line("AH", "AE + AF + AG", "Total Revenues", ruled=True),
    Heading("Expenses"),
    Heading("Administrative rate", "AI"),
    Line("AJ", "expense_rate", "% of Premium", Kind.RATE),
    Line("AK", "expense", "Per Policy", weight=Weight.END),
    Line("AL", "commission_rate", "Commission", Kind.RATE),
    Heading("Administrative expenses", "AN"),
    Line("AO", "AE * AJ", "Premium-based"),
    Line("AP", "AK * AM * expense_index", "Per Policy"),
    Line("AQ", "AE * AL", "Commissions"),
    Line("AR", "gmdb_cost_rate * Q", "GMDB Cost"),
    Line("AS", "AO + AP + AQ + AR", "Total Expenses", ruled=True),
    Heading("Benefits"),
    Line("AT", "L", "Death Claims"),
    Line("AU", "O", "Annuitizations"),
    Line("AV", "M - N", "Surrender Benefit"),
    Line("AW", "V - V[t-1]", "Increase in Reserve"),
    Line("AX", "X", "GMDB Benefit"),
    Line("AY", "AT + AU + AV + AW + AX", "Total Benefits", ruled=True),
    Line("AZ", "AH - AS - AY", "Book Profit before Tax", ruled=True),
    Heading("Memorandum"),
    Line("AM", "AD", "Inforce for Expenses", Kind.SHARE, weight=Weight.ISSUED),
)

TABLE_4_3: tuple[Row, ...] = (
    Heading("Revenues"),
    *map(Repeat, ("N", "AG", "K")),
    Line("general_revenues", "N + AG + K", "Total Revenues", ruled=True),
    Heading("Expenses"),
    Heading("Administrative rate"),
    *map(Repeat, ("AJ", "AK", "AL")),
    Heading("Administrative expenses"),
    *map(Repeat, ("AO", "AP", "AQ", "AR", "AS")),
    Heading("Benefits"),
    Repeat("AX"),
    Line("general_benefits", "AX", "Total Benefits", ruled=True),
    Line(
        "general_profit",
        "general_revenues - AS - general_benefits",
        "Book Profit Before Tax",
        ruled=True,
    ),
)

TABLE_4_4 = (
    Line("BA", "AH", "Total Revenues"),
    Line("BB", "AS", "Total Expenses"),
    Line("BC", "AY", "Total Benefit"),
    Line("BD", "BE - BF", "Book Profits after Tax", ruled=True),
    Line("BE", "AZ", "Book Profit Before Tax"),
    Line("BF", "tax_rate * BE", "Taxes on Book Profit"),
    Heading("Target Surplus"),
    Line("BG", "BI - BH", "Increase in Target Surplus"),
    Line("BH", "BI[t-1]", "Target Surplus (BOY)", Kind.OPENING_BALANCE),
    Line("BI", "target_surplus_rate * V", "Target Surplus (EOY)", Kind.BALANCE),
    Line("BJ", "BK - BL", "After Tax Interest on Target Surplus"),
    Line("BK", "surplus_interest * BH", "Interest on Target Surplus"),
    Line("BL", "tax_rate * BK", "Taxes on Interest on Target Surplus"),
    Line("BM", "BD + BJ - BG", "Distributable Earnings", ruled=True),
)

TEXTBOOK = Layer(
    tables=[
        Table("Table 4.1", "Policyholder fund and death guarantee", TABLE_4_1),
        Table("Table 4.2", "Income statement", TABLE_4_2),
        Table("Table 4.3", "Income statement of the general account", TABLE_4_3),
        Table("Table 4.4", "Distributable earnings", TABLE_4_4),
        profit.present_values(
            "BM",
            profit.ANNUAL_DISCOUNT,
            *profit.discounted_premiums("H"),
            Line("discounted_revenue", "general_revenues * discount_factor", "Discounted revenue"),
            Line(
                "pv_revenues",
                "SUM(discounted_revenue)",
                "Present value of revenues",
                Kind.BALANCE,
                weight=Weight.NONE,
            ),
        ),
        Table("Inflation", "The index by which expenses per policy grow", (inflation_index(),)),
    ],
    conditions=[
        Check("check_income", "I - (J + K)", "Investment income is credited or charged"),
        Check("check_fund", "T - (T[t-1] + H + J - L - O - M)", "The fund rolls forward"),
        Check("check_profit", "general_profit - AZ", "Tables 4.2 and 4.3 give one book profit"),
        Caution(
            "caution_single_premium",
            "OR(t <= periods_per_year, H = 0)",
            "premiums go on after year 1. For a single premium, give premium by year, as 25000, 0",
        ),
        Rule(
            "rule_decrements",
            "D + E + F <= 1",
            "lapses, annuitizations and deaths come to more than 100%. Lower one of those rates",
        ),
    ],
    measures=[
        profit.NPV,
        IRR,
        profit.MARGIN,
        Measure(
            "revenue_margin", "Margin on revenues", profit.CUMULATIVE, "percent", "pv_revenues"
        ),
        profit.PAYBACK,
    ],
    earnings="BM",
)

NET_OF_FUND = Layer(when={"gmdb_net_of": ["fund"]}, replacing=[Line("X", "MAX(W - Q, 0) * F")])

SHORTER_PERIODS = Layer(
    when=SHORTER,
    replacing=[
        Line("A", compounded("earned_rate")),
        Line("B", spread("risk_charge_rate")),
        Line("D", decrement("lapse_rate")),
        Line("E", decrement("annuitization_rate")),
        Line("F", decrement(scaled_mortality())),
        Line("H", yearly("premium")),
        Line("W", _benefit_base("(1 + roll_up_rate) ^ (1 / periods_per_year)")),
        Line("AG", spread("policy_fee * AD")),
        Line("AK", per_policy_expense("expense")),
        inflation_index(shorter=True),
        Line("AR", spread("gmdb_cost_rate * Q")),
        Line("BK", f"({compounded('surplus_interest')}) * BH"),
        Line("discount_factor", profit.PERIOD_DISCOUNT),
    ],
)

PREMIUMS_AS_TYPED = Layer(when=PREMIUM_BY_PERIOD, replacing=[Line("H", "premium")])

POPULATIONS = {
    Weight.START: "P[t-1]",
    Weight.END: "P",
    Weight.DEATH: "P[t-1] * F",
    Weight.LAPSE: "P[t-1] * D",
}

REMARKS = (
    Remark(
        "W",
        "P[t-1] * MAX(Q, H[1] * 1.05^t), which gives 26,250 in year 1 and has no ratchet",
        "The table's 25,000, from the ratchet with roll-up that the book describes",
    ),
    Remark("AG", "Uses AD[t-1]", "AD[t], as in the table"),
    Remark("AL, AQ", "6.5% in the prose, and 4.5% in row AL", "4%, which gives the printed 1,000"),
    Remark("AP", "Uses AM, which is never defined", "In force at the end of the year"),
    Remark("AR", "0.4% of T", "0.4% of Q, as in the table"),
    Remark("BH", "Written BI[t] = BJ[t-1]", "BH = BI[t-1], as in the table"),
    Remark(
        "Table 4.3, total revenues",
        "Printed as a copy of AH",
        "The sum of the rows above it: 465, 457 and so on",
    ),
    Remark("X and AX, year 4", "Printed as 1 and as 0", "Both are 0.70"),
    Remark(
        "X, year 1",
        "U is 0, so all of the year's death claims are charged again as a guarantee cost",
        "The same, to mirror the table. Set gmdb_net_of to fund for the economic answer",
    ),
    Remark(
        "NPV",
        "56.29, though its own printed BM row discounts to 56.92",
        "56.94 on the printed inputs. The book's mortality rates are printed rounded",
    ),
)

SPVA = Product(
    "spva",
    "Single-premium variable annuity with a death guarantee",
    INPUTS,
    layers=[
        TEXTBOOK,
        NET_OF_FUND,
        SHORTER_PERIODS,
        PREMIUMS_AS_TYPED,
        CALENDAR,
        *MORTALITY_LAYERS,
        *fixed_length(),
    ],
    populations=POPULATIONS,
    other_names=vocabulary.SPVA,
    portfolio=in_force.SPVA,
    alternatives=[MORTALITY_SOURCES, GENERATORS],
    remarks=REMARKS,
    workings=("Calendar", "Inflation"),
    credit="Figures from the worked example in that section",
    source="R. Feng, An Introduction to Computational Risk Management of Equity-Linked Insurance "
    "(2018), section 4.8",
    decimals=0,
    example={
        "term": 7,
        "periods_per_year": 1,
        "earned_rate": [0.0625],
        "risk_charge_rate": [0.015],
        "lapse_rate": [0.03, 0.03, 0.03, 0.04, 0.04, 0.05, 0.06],
        "annuitization_rate": [0.01],
        "mortality_rate": [0.0041, 0.0044, 0.0048, 0.0052, 0.0056, 0.006, 0.0064],
        "mortality_factor": 1,
        "surrender_charge_rate": [0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.02],
        "premium": [25_000, 0],
        "expense_rate": [0.01, 0],
        "expense": [100, 30],
        "commission_rate": [0.04, 0],
        "policy_fee": 30,
        "roll_up_rate": 0.05,
        "expense_inflation": 0.02,
        "gmdb_cost_rate": 0.004,
        "tax_rate": 0.37,
        "target_surplus_rate": 0.0085,
        "surplus_interest": 0.05,
        "hurdle_rate": 0.08,
        "gmdb_net_of": "reserve",
        "log_return_mean": 0.060625,
        "return_volatility": 0.10,
        "scenarios": 10_000,
        "seed": 1,
    },
)
