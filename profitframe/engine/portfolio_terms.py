"""What a product declares so that its policies can be valued together, at any duration.

A policy in force is still projected from issue, so `t` and the contract's terms keep their meaning.
The product says which lines take up their present values at the valuation date, and which run from
that date instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from profitframe.engine.lines import Line

ELAPSED = "elapsed_periods"
"""The input that holds the number of periods from issue to the valuation date."""
VALUATION_DATE = "valuation_date"
USUAL = "{}"
"""Stands for a line's own formula, whether that is the product's or the user's."""
AS_AT_ISSUE = "{opening}"
"""Stands for its opening formula."""


@dataclass(frozen=True)
class Restart:
    """A line that holds `value` up to the valuation date, and goes on from there by `then`."""

    line: str
    value: str
    then: str = USUAL
    moved_by: tuple[str, ...] = ()
    """If these inputs all have their defaults, the line can be worked out from issue instead."""


@dataclass(frozen=True)
class BasisIndex:
    """The line by which a basis inflates an amount that may only follow experience."""

    line: str
    amount: str
    inflation: str
    may_follow: bool
    """If both inputs only follow experience, the index starts at the valuation date as its does."""


@dataclass(frozen=True)
class PortfolioTerms:
    """A line that a model lacks is passed over, wherever it is named here."""

    discount: str = ""
    """The line by which each period's earnings are multiplied to make the NPV."""
    survivors: str = ""
    """The share of policies still in force. Without it a model can only be new business."""
    restarts: Sequence[Restart] = ()
    from_valuation: tuple[str, ...] = ()
    """Lines that run by projection year, such as a discount factor or an index of prices."""
    basis_indices: Sequence[BasisIndex] = ()
    economic: tuple[str, ...] = ()
    """Lines that only convert an economic input, so a user's formula for one has its clock."""
    discounted_openings: Mapping[str, str] = field(default_factory=dict)
    """Present values whose opening formula takes issue to be today, each with its discount line."""
    lines: Sequence[Line] = ()
    """What a policy in force needs besides: new lines and rules, and new forms of checks."""
    measures: tuple[str, ...] = ()
    """Those that add up over policies, besides the NPV."""
    from_issue: tuple[str, ...] = ()
    """The measures that mean nothing for a policy in force."""
    components: Sequence[Line] = ()
    """The signed parts of the earnings per policy issued, if the product has no statement."""
    balances: tuple[str, ...] = ()
    """What the insurer holds for a policy at the valuation date, to be shown beside its value."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """For components and balances, where a line's own label would not suit its sign or its date."""
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Headings for the amounts at the valuation date."""
    shared_names: Mapping[str, str] = field(default_factory=dict)
    """An input whose other names may mean a second input as well."""
    not_by_policy: Mapping[str, str] = field(default_factory=dict)
    """Inputs that cannot be a column beside a duration, each with the reason."""
