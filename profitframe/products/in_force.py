"""What starts afresh when a policy is valued some time after issue."""

from profitframe.engine.inputs import AMOUNT, TEXT, Input
from profitframe.engine.portfolio_terms import VALUATION_DATE, PortfolioTerms

DATE = Input(
    VALUATION_DATE, "Valuation date", TEXT, "For a portfolio with issue dates", setting=True
)
CURRENT_FUND = Input(
    "current_fund", "Current fund", AMOUNT, "Of a policy in force", single=True, spare=True
)

CONVENTIONAL = PortfolioTerms()
UNIT_LINKED = PortfolioTerms()
UNIVERSAL_LIFE = PortfolioTerms()
CUSTOM = PortfolioTerms()
