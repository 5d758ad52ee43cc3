"""`spva` in modelx: a cell for each line, on arrays of scenarios."""

import modelx
import numpy as np

from benchmarks import workload as w

CELLS = {
    "opening": "fund(t - 1) + w.PREMIUM[t]",
    "deaths": "opening(t) * w.MORTALITY[t]",
    "income": "rates[:, t - 1] * (w.PREMIUM[t] + fund(t - 1) - deaths(t) / 2)",
    "credited": "(rates[:, t - 1] - w.RISK_CHARGE) * (opening(t) - deaths(t) / 2)",
    "grown": "opening(t) + credited(t) - deaths(t)",
    "annuitized": "grown(t) * w.ANNUITIZATION[t]",
    "staying": "grown(t) - annuitized(t)",
    "lapsed": "staying(t) * w.LAPSE[t]",
    "charges": "lapsed(t) * w.SURRENDER_CHARGE[t]",
    "fund": "staying(t) - lapsed(t) if t else 0.0",
    "base": "np.maximum(opening(t), base(t - 1) * w.ROLL_UP * w.STAY[t - 1] + w.PREMIUM[t])"
    " if t else 0.0",
    "guarantee": "np.maximum(base(t) - fund(t - 1), 0) * w.MORTALITY[t]",
    "revenues": "w.PREMIUM[t] + w.POLICY_FEES[t] + income(t)",
    "expenses": "w.FIXED_EXPENSES[t] + w.GMDB_COST * opening(t)",
    "benefits": "deaths(t) + annuitized(t) + lapsed(t) - charges(t)"
    " + fund(t) - fund(t - 1) + guarantee(t)",
    "book_profit": "revenues(t) - expenses(t) - benefits(t)",
    "surplus": "w.TARGET_SURPLUS * fund(t)",
    "surplus_interest": "w.SURPLUS_INTEREST * (1 - w.TAX) * surplus(t - 1)",
    "earnings": "book_profit(t) * (1 - w.TAX) + surplus_interest(t) - surplus(t) + surplus(t - 1)",
}


def prepare(rates: w.Array) -> w.Run:
    space = modelx.new_model().new_space()
    space.np, space.w, space.rates = np, w, rates
    for name, formula in CELLS.items():
        space.new_cells(name, formula=f"lambda t: {formula}")

    def run() -> w.Array:
        space.clear_all()
        return sum(space.earnings(t) * w.DISCOUNT[t] for t in range(1, w.YEARS + 1))

    return run
