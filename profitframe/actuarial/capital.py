"""The hurdle rate as a weighted average cost of capital."""

from profitframe.errors import InputError


def cost_of_capital(
    *,
    equity: float,
    risk_free_rate: float,
    market_return: float,
    beta: float,
    debt: float = 0,
    debt_rate: float | None = None,
    tax_rate: float = 0,
    preferred: float = 0,
    dividend_yield: float | None = None,
    dividend_growth: float = 0,
) -> float:
    """Equity costs its CAPM return, debt its rate after tax, and preferred shares their yield plus
    growth. `equity`, `debt` and `preferred` are the weights: market values, or shares of the whole.
    """
    if min(equity, debt, preferred) < 0 or equity + debt + preferred <= 0:
        raise InputError("equity, debt and preferred must be 0 or more, and not all 0.")
    if (debt and debt_rate is None) or (preferred and dividend_yield is None):
        raise InputError("Give debt_rate with debt, and dividend_yield with preferred.")
    rates = risk_free_rate, market_return, debt_rate, tax_rate, dividend_yield, dividend_growth
    if any(abs(rate or 0) > 1 for rate in rates):
        raise InputError("A rate is over 100%. Write 5% as 0.05.")
    cost = (
        equity * (risk_free_rate + beta * (market_return - risk_free_rate))
        + debt * (debt_rate or 0) * (1 - tax_rate)
        + preferred * ((dividend_yield or 0) + dividend_growth)
    )
    return cost / (equity + debt + preferred)
