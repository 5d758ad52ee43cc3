"""The other words that actuaries use for each product's inputs and lines.

An input can be given by any of its words, so each must mean only that input in its product.
"""

Words = dict[str, tuple[str, ...]]

COMMON: Words = {
    "term": ("policy term",),
    "hurdle_rate": ("risk discount rate", "RDR"),
}

LIVES: Words = COMMON | {
    "mortality_rate": ("mortality", "qx"),
    "issue_age": ("age at entry", "entry age", "age at issue"),
    "makeham_a": ("gompertz_a",),
    "makeham_b": ("gompertz_b",),
    "makeham_c": ("gompertz_c",),
    "lapse_rate": ("surrender rate", "withdrawal rate"),
}

POLICY: Words = LIVES | {
    "premium": ("annual premium", "office premium", "gross premium"),
    "interest": ("interest rate", "earned rate"),
    "expense": ("renewal expense", "maintenance expense"),
    "profit": ("profit vector",),
}

CONVENTIONAL: Words = POLICY | {"death_benefit": ("sum assured", "sum insured", "face amount")}

UNIT_LINKED: Words = POLICY | {
    "minimum_death_benefit": ("sum assured", "sum insured", "face amount"),
    "fund_return": ("unit growth rate",),
}

SPVA: Words = LIVES

GUARANTEE: Words = LIVES

GLWB: Words = LIVES | {"lapse_rate": ("surrender rate",)}
