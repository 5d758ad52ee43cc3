"""`spva` in heavylight: a method of time for each line. Only lower-case ones are cached."""

from typing import Any

import numpy as np
from heavylight import LightModel

from benchmarks import workload as w


class Annuity(LightModel):
    def __init__(self, rates: w.Array) -> None:
        super().__init__(agg_function=None)  # by default it would sum every result too
        self.rates = rates

    def opening(self, t: int) -> Any:
        return self.fund(t - 1) + w.PREMIUM[t]

    def deaths(self, t: int) -> Any:
        return self.opening(t) * w.MORTALITY[t]

    def income(self, t: int) -> Any:
        return self.rates[:, t - 1] * (w.PREMIUM[t] + self.fund(t - 1) - self.deaths(t) / 2)

    def credited(self, t: int) -> Any:
        return (self.rates[:, t - 1] - w.RISK_CHARGE) * (self.opening(t) - self.deaths(t) / 2)

    def grown(self, t: int) -> Any:
        return self.opening(t) + self.credited(t) - self.deaths(t)

    def annuitized(self, t: int) -> Any:
        return self.grown(t) * w.ANNUITIZATION[t]

    def staying(self, t: int) -> Any:
        return self.grown(t) - self.annuitized(t)

    def lapsed(self, t: int) -> Any:
        return self.staying(t) * w.LAPSE[t]

    def charges(self, t: int) -> Any:
        return self.lapsed(t) * w.SURRENDER_CHARGE[t]

    def fund(self, t: int) -> Any:
        return self.staying(t) - self.lapsed(t) if t else 0.0

    def base(self, t: int) -> Any:
        return (
            np.maximum(self.opening(t), self.base(t - 1) * w.ROLL_UP * w.STAY[t - 1] + w.PREMIUM[t])
            if t
            else 0.0
        )

    def guarantee(self, t: int) -> Any:
        return np.maximum(self.base(t) - self.fund(t - 1), 0) * w.MORTALITY[t]

    def revenues(self, t: int) -> Any:
        return w.PREMIUM[t] + w.POLICY_FEES[t] + self.income(t)

    def expenses(self, t: int) -> Any:
        return w.FIXED_EXPENSES[t] + w.GMDB_COST * self.opening(t)

    def benefits(self, t: int) -> Any:
        return (
            self.deaths(t)
            + self.annuitized(t)
            + self.lapsed(t)
            - self.charges(t)
            + self.fund(t)
            - self.fund(t - 1)
            + self.guarantee(t)
        )

    def book_profit(self, t: int) -> Any:
        return self.revenues(t) - self.expenses(t) - self.benefits(t)

    def surplus(self, t: int) -> Any:
        return w.TARGET_SURPLUS * self.fund(t)

    def surplus_interest(self, t: int) -> Any:
        return w.SURPLUS_INTEREST * (1 - w.TAX) * self.surplus(t - 1)

    def earnings(self, t: int) -> Any:
        return (
            self.book_profit(t) * (1 - w.TAX)
            + self.surplus_interest(t)
            - (self.surplus(t) - self.surplus(t - 1))
        )


def prepare(rates: w.Array) -> w.Run:
    def run() -> w.Array:
        model = Annuity(rates)
        return sum(model.earnings(t) * w.DISCOUNT[t] for t in range(1, w.YEARS + 1))

    return run
