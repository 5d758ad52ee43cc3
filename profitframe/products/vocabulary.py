"""The other words that actuaries use for each product's inputs, lines and measures.

An input can be given by any of its words, so each must mean only that input in its product. Lines
may share words, since `compare` tells them apart by their figures. It also knows the usual
abbreviations, symbols, plurals and units, so those need no entry.
"""

Words = dict[str, tuple[str, ...]]

_NPV = ("NPV", "NPV of profits", "PVFP", "present value of future profits", "PV of profits")

COMMON: Words = {
    "term": ("policy term", "contract term"),
    "hurdle_rate": ("risk discount rate", "RDR"),
    "npv": (*_NPV, "value of new business", "VNB", "NBV", "new business value"),
    "irr": ("IRR",),
    "profit_margin": ("new business margin", "VNB margin", "NPV margin"),
    "payback_year": ("payback", "payback period", "discounted payback period", "DPP"),
    "discount_factor": ("discount", "v", "PV factor", "risk discount factor"),
    "discounted_profit": (*_NPV, "discounted signature", "discounted profit signature"),
    "cumulative_discounted_profit": (*_NPV, "cumulative NPV", "partial NPV", "cumulative PV"),
    "pv_premiums": ("PVNBP",),
}

_IN_FORCE = (
    "in force",
    "policies in force",
    "number in force",
    "probability in force",
    "proportion in force",
    "number of policies",
    "policies",
    "lives",
    "survivors",
    "survivorship",
    "survival",
    "survival probability",
    "persistency",
)
_MORTALITY = ("mortality rate", "mortality", "death rate", "deaths", "number of deaths")
_LAPSES = ("lapse rate", "lapses", "number of lapses")
_PREMIUMS = ("premium", "premium income", "gross premium", "office premium", "premium paid")
_DEATH_CLAIMS = ("death benefits", "claims", "death cost", "cost of death", "mortality cost")
_FUND = ("fund", "fund value", "account value", "unit fund", "value of units", "bid value")

LIVES: Words = COMMON | {
    "mortality_rate": ("mortality", "qx"),
    "issue_age": ("age at entry", "entry age", "age at issue"),
    "age": ("attained age", "x"),
    "makeham_a": ("gompertz_a",),
    "makeham_b": ("gompertz_b",),
    "makeham_c": ("gompertz_c",),
    "lapse_rate": ("surrender rate", "withdrawal rate"),
    "q": _MORTALITY,
    "w": _LAPSES,
    "in_force": _IN_FORCE,
}

POLICY: Words = LIVES | {
    "premium": ("annual premium", "office premium", "gross premium"),
    "interest": ("interest rate", "earned rate"),
    "expense": ("renewal expense", "maintenance expense"),
    "initial_expense": ("acquisition expense",),
    "premium_frequency": ("premium mode", "payment frequency"),
    "initial_commission_rate": ("first year commission rate",),
    "commission_rate": ("renewal commission rate",),
    "clawback_rate": ("commission clawback rate",),
    "claim_expense": ("claims expense", "death expense"),
    "reinsured_share": ("quota share", "ceded share"),
    "reinsurance_rate": ("YRT rate",),
    "tax_rate": ("corporation tax rate",),
    "capital_rate": ("solvency margin rate",),
    "commission": ("renewal commission",),
    "reinsurance_premium": ("ceded premium",),
    "reinsurance_recovery": ("ceded claims", "reinsurance claims"),
    "tax": ("corporation tax",),
    "capital": ("required capital", "solvency margin", "target surplus"),
    "distributable": ("distributable earnings", "distributable profit", "free cash flow"),
    "stay": ("survival probability", "probability of survival", "persistency"),
    "expense_index": ("inflation index", "inflation factor"),
    "premium_paid": _PREMIUMS,
    "expenses": ("costs", "renewal expenses", "maintenance expenses"),
    "initial_expenses": ("acquisition costs", "acquisition expenses", "pre-contract expenses"),
    "interest_earned": ("interest", "investment income", "investment return", "interest income"),
    "death_cost": _DEATH_CLAIMS,
    "maturity_cost": ("maturities", "maturity benefits", "maturity cost", "survival benefits"),
    "cash_flow": ("net cash flow", "profit before reserves"),
    "reserve": ("reserve", "reserve held", "liability"),
    "increase_in_reserve": ("cost of increase in reserves", "transfer to reserves"),
    "profit": ("profit vector", "profit emerging", "surplus", "surplus emerging", "net profit"),
    "signature": ("profit per policy issued", "profit per policy sold"),
}

CONVENTIONAL: Words = POLICY | {
    "death_benefit": ("sum assured", "sum insured", "face amount"),
    "annuity_paid": ("annuity", "annuity benefits", "annuity outgo"),
    "surrender_cost": ("surrenders", "surrender cost", "surrender payments", "surrender values"),
}

UNIT_LINKED: Words = POLICY | {
    "minimum_death_benefit": ("sum assured", "sum insured", "face amount"),
    "fund_return": ("unit growth rate",),
    "end_charge_rate": ("annual management charge", "AMC"),
    "allocated": ("allocated premium", "cost of allocation", "allocation", "premium invested"),
    "unallocated": ("premium less cost of allocation", "allocation charge", "premium charge"),
    "fund_start": _FUND,
    "fund": _FUND,
    "fund_growth": ("fund growth", "unit growth", "investment return", "interest on fund"),
    "fund_grown": ("fund before charge", "fund before management charge"),
    "start_charge": ("management charge", "fund charge"),
    "end_charge": ("management charge", "fund charge", "fund management charge", "AMC", "FMC"),
    "death_cost": (*_DEATH_CLAIMS, "extra death benefit", "extra death cost", "death strain"),
    "surrender_charges": ("surrender penalty", "surrender profit"),
    "cash_flow": (*POLICY["cash_flow"], "non-unit cash flow"),
    "reserve": ("reserve", "non-unit reserve", "sterling reserve"),
}

UNIVERSAL_LIFE: Words = POLICY | {
    "face_amount": ("sum assured", "sum insured", "specified amount"),
    "death_benefit_type": ("death benefit option",),
    "corridor": ("corridor factor",),
    "premium_charge_rate": ("premium load",),
    "coi_rate": ("COI rate", "cost of insurance rate"),
    "credited_rate": ("crediting rate",),
    "account": _FUND,
    "additional": ("additional death benefit", "ADB", "net amount at risk"),
    "cost_of_insurance": ("COI",),
    "cash_value": ("cash surrender value", "CSV"),
    "surrender_cost": CONVENTIONAL["surrender_cost"],
}

SPVA: Words = LIVES | {
    "D": _LAPSES,
    "F": _MORTALITY,
    "H": _PREMIUMS,
    "P": _IN_FORCE,
    "Q": _FUND,
    "T": _FUND,
    "V": ("reserve",),
    "AG": ("policy fees",),
    "AS": ("expenses",),
    "AZ": ("profit before tax", "pre-tax profit", "book profit", "profit"),
    "BD": ("profit after tax", "post-tax profit", "profit"),
    "BF": ("tax",),
    "BI": ("target surplus", "required capital"),
    "BM": ("distributable profit", "profit signature"),
}

GUARANTEE: Words = LIVES | {"fund": _FUND, "fee": ("fee income", "rider charge")}

GLWB: Words = GUARANTEE | {"lapse_rate": ("surrender rate",)}
