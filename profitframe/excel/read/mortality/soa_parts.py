"""What the parts of an SOA table are: select and ultimate, alternatives, or calendar years."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

from profitframe.actuarial.mortality import MortalityRates
from profitframe.diagnostics import warning
from profitframe.errors import InputError, at
from profitframe.excel.read.mortality.headings import ATTAINED_AGE
from profitframe.excel.read.mortality.publication import Publication, Rank, Reading

_OTHER_CONTENT = re.compile(
    "termination|claim|projection|factors|recovery|remarriage|persistency", re.IGNORECASE
)
# A few such tables are filed under mortality, and only their names give them away.
_OTHER_TITLE = re.compile(r"(\w+ )?factors\b|^scale\b|improvement scale|remarriage", re.IGNORECASE)
_OTHER_CAUSES = re.compile(r"\bADB\b|plus waiver", re.IGNORECASE)
# The CMI's 92 series keys its select rows by attained age, under the axis labels of issue age.
_BY_ATTAINED_AGE = re.compile(r"\[x ?- ?t\]|part of the \W?92\W? series", re.IGNORECASE)
_CMI = "Continuous Mortality Investigation"
_AGE_LIMITS = re.compile(r"[.,]? (Basis:|M(in|ax)imum\b).*")
_FIRST_CALENDAR_YEAR = 1500


@dataclass
class Part:
    description: str = ""
    axes: list[str] = field(default_factory=list)
    scaling: float = 0
    cells: dict[tuple[int, int], float] = field(default_factory=dict)
    """By age, then by duration or calendar year. With one axis, the second key is 1."""
    last_age: int | None = None

    def put(self, age: int, duration: int, rate: float) -> None:
        if self.cells.setdefault((age, duration), rate) != rate:
            raise InputError(f"age {age} is in the table twice. Remove one row.")

    @property
    def ages(self) -> list[int]:
        return sorted({age for age, _ in self.cells})

    @property
    def columns(self) -> list[int]:
        return sorted({column for _, column in self.cells})

    @property
    def by_age(self) -> dict[int, float]:
        return {age: rate for (age, _), rate in self.cells.items()}

    @property
    def layout(self) -> list[str]:
        """The first letters of each axis, which survive the misspellings in the files."""
        return [axis.strip()[:2].lower() for axis in self.axes]

    @property
    def is_by_age(self) -> bool:
        """An ultimate part can be labelled with its one duration."""
        return self.layout[:1] == ["ag"] and len(self.columns) == 1

    @property
    def is_by_calendar_year(self) -> bool:
        return sorted(self.layout) == ["ag", "ye"] and self.columns[0] >= _FIRST_CALENDAR_YEAR

    @property
    def has_every_age(self) -> bool:
        return all(later == age + 1 for age, later in pairwise(self.ages))

    @property
    def is_select(self) -> bool:
        says_so = re.search(r"select age|year select", self.description, re.IGNORECASE)
        return self.layout == ["ag", "du"] or (self.is_by_age and bool(says_so))


@dataclass(frozen=True)
class SoaTable:
    name: str
    content: str
    words: str
    """All that the file says about itself."""
    parts: list[Part]

    @property
    def title(self) -> str:
        return " ".join(self.name.split()) or "SOA table"

    def publication(self) -> Publication:
        with at(self.title):
            self._refuse_what_is_not_mortality()
            readings = self._readings()
        doubts = []
        if _OTHER_CAUSES.search(f"{self.title} {self.content}"):
            message = "This table is of accidental deaths alone, or includes disablement."
            remedy = "Check that it is what you mean by mortality."
            doubts.append(warning(message, self.title, remedy))
        return Publication(self.title, self.title, readings, tuple(doubts))

    def _refuse_what_is_not_mortality(self) -> None:
        if _OTHER_CONTENT.search(self.content):
            raise InputError(f"it is a table of {self.content.lower()}. Choose a mortality table.")
        if _OTHER_TITLE.search(self.title):
            raise InputError("by its name, it gives no rates of death. Choose a mortality table.")
        if not self.parts or not all(part.cells for part in self.parts):
            raise InputError("it has a part with no rates. Download it again.")
        if any(part.scaling for part in self.parts):
            raise InputError("its figures are scaled. Put the rates on a Mortality sheet.")

    def _readings(self) -> list[Reading]:
        *earlier, last = self.parts
        if not earlier and last.is_by_calendar_year:
            return [Reading(str(year), partial(_in_year, last, year)) for year in last.columns]
        if not earlier and last.layout == ["ag", "du"]:
            return [Reading("select", partial(self._select, [last], Part()), is_anonymous=True)]
        if earlier and last.is_by_age and all(part.is_select for part in earlier):
            return [
                Reading("select", partial(self._select, earlier, last), is_anonymous=True),
                Reading("ultimate", partial(self._ultimate, earlier, last), Rank.ON_REQUEST),
            ]
        if not all(part.is_by_age for part in self.parts):
            raise InputError(
                "it is not by age, by age and policy year, or by age and calendar year. "
                "Put the annual rates that you want on a Mortality sheet."
            )
        return self._alternatives()

    def _alternatives(self) -> list[Reading]:
        complete = [part for part in self.parts if part.has_every_age]
        # An abridged table gives its first few ages singly, in a part of their own.
        if len(complete) < len(self.parts) and all(part.ages[-1] <= 5 for part in complete):
            raise InputError(
                "it gives figures for groups of ages, and not for each age. "
                "Choose a complete table."
            )
        if len(self.parts) == 1:
            return [Reading("q", partial(self._by_age, self.parts[0]), is_anonymous=True)]
        readings = []
        for number, part in enumerate(self.parts, 1):
            name = _AGE_LIMITS.sub("", " ".join(part.description.split()))
            ages = f"ages {part.ages[0]} to {part.ages[-1]}"
            names = (str(number), f"part {number}", name, part.description)
            rank = Rank.LIKELY if part.has_every_age else Rank.ON_REQUEST
            label = f"part {number} ({name or ages})"
            readings.append(Reading(label, partial(self._by_age, part), rank, names))
        return readings

    def _by_age(self, part: Part, select_rows: str) -> MortalityRates:
        rates = MortalityRates(ultimate=part.by_age)
        if self.content != "Life Table" or max(part.cells.values()) <= 1:
            return rates
        with at(self.title):
            note = "Its figures are read as the number alive at each age."
            return replace(rates.from_survivors(), notes=(note,))

    def _select(self, parts: list[Part], last: Part, select_rows: str) -> MortalityRates:
        first = min(part.columns[0] for part in parts)
        select = {}
        for part in parts:
            for (age, duration), rate in part.cells.items():
                select[age, duration - first + 1] = rate
        years = max(year for _, year in select)
        if self._rows_by(select_rows, years) == ATTAINED_AGE:
            return MortalityRates(select, last.by_age)
        if not _is_by_issue_age(select, years, last.by_age):
            return MortalityRates.by_issue_age(select, last.by_age)
        ultimate = {age + years: rate for age, rate in last.by_age.items()}
        note = (
            "Its ultimate part has the select part's ages and follows on from it, so each "
            f"ultimate rate is read as that of {years} years after issue."
        )
        return replace(MortalityRates.by_issue_age(select, ultimate), notes=(note,))

    def _ultimate(self, parts: list[Part], last: Part, select_rows: str) -> MortalityRates:
        if parts[0].ages != last.ages:
            return MortalityRates(ultimate=last.by_age)
        return replace(self._select(parts, last, select_rows), select={})

    def _rows_by(self, select_rows: str, years: int) -> str:
        if select_rows or years == 1:
            return select_rows
        if _BY_ATTAINED_AGE.search(self.words):
            return ATTAINED_AGE
        if _CMI in self.words:
            raise InputError(
                f"{self.title}: the CMI keys some select tables by attained age, and this one does "
                "not say. Check the published table, and set select_rows to attained_age or "
                "issue_age."
            )
        return ""


def _in_year(part: Part, year: int, select_rows: str) -> MortalityRates:
    rates = {age: rate for (age, column), rate in part.cells.items() if column == year}
    return MortalityRates(ultimate=rates)


def _is_by_issue_age(
    select: dict[tuple[int, int], float], years: int, ultimate: dict[int, float]
) -> bool:
    """Whether the ultimate part is really the last column of the select part.

    At the row's own age, an ultimate rate would mostly be below the last select rate in that row,
    which is for an older life. With one select year the two are of an age, and prove nothing.
    """
    last_select = {age: rate for (age, year), rate in select.items() if year == years}
    if years == 1 or {age for age, _ in select} != ultimate.keys():
        return False
    higher = sum(ultimate[age] >= rate for age, rate in last_select.items())
    return higher > len(last_select) / 2
