"""Which of our lines each of their rows is. Between two candidates it never guesses."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from profitframe.analysis.compare.theirs import Alias, Series, TheirTable
from profitframe.analysis.projection import Projection
from profitframe.errors import InputError, located
from profitframe.names import listing, name_key, suggestion

_LETTER_AND_LABEL = re.compile(r"\(?([A-Z]{1,2})[).:]? +(?:- +)?(.+)")
_LABEL_AND_LETTER = re.compile(r"(.+?) *[(\[]([A-Z]{1,2})[)\]]")
# Rows that must agree in order around a shared label before that settles which line it is.
_NEIGHBOURS_NEEDED = 2


class Identity(NamedTuple):
    name: str = ""
    scale: float = 1
    doubt: str = ""
    is_mapped: bool = False


class Names:
    def __init__(self, projection: Projection, aliases: Sequence[Alias]) -> None:
        self.model = model = projection.model
        self.identifiers = {*model.items, *model.inputs, "term", "periods_per_year"}
        self.by_key: dict[str, set[str]] = defaultdict(set)
        for name in self.identifiers:
            if len(name) > 2:  # a letter is matched exactly: q is not Q
                self.by_key[name_key(name)].add(name)
            if name not in model.items:
                spec = projection.case.spec(name)
                for label in (spec.label, *projection.case.meanings.other_names(spec.name)):
                    self.by_key[name_key(label)].add(name)
        self.layouts = [[row for row in projection.rows(t) if row.line] for t in model.tables]
        for row in (row for layout in self.layouts for row in layout if row.label):
            self.by_key[name_key(row.label)].add(row.name)
        for alias in aliases:
            if alias.ours not in (*self.identifiers, "npv"):
                hint = suggestion(alias.ours, self.identifiers) or " The run command lists them."
                raise InputError(located(alias.place, f"we have no line {alias.ours}.{hint}"))
        self.aliases = {name_key(alias.theirs): alias for alias in aliases}
        self.unused_aliases = {alias for alias in self.aliases.values() if not alias.is_optional}

    def identify(self, table: TheirTable) -> list[Identity]:
        candidates = [self.candidates(series.names) for series in table.series]
        identities = []
        for position, series in enumerate(table.series):
            names = candidates[position]
            if alias := self.alias_for(series):
                identities.append(Identity(alias.ours, alias.scale, is_mapped=True))
            elif len(names) <= 1:
                identities.append(Identity(min(names, default="")))
            elif name := self._by_neighbours(candidates, position) or self._original(names):
                identities.append(Identity(name))
            else:
                identities.append(Identity(doubt=f"could be {listing(sorted(names))}"))
        return identities

    def alias_for(self, series: Series) -> Alias | None:
        for text in (series.place, " ".join(series.names), *series.names):
            if alias := self.aliases.get(name_key(text)):
                self.unused_aliases.discard(alias)
                return alias
        return None

    def candidates(self, texts: Sequence[str]) -> set[str]:
        texts = [piece for text in texts for piece in self._pieces(text)]
        exact = {text for text in texts if text in self.identifiers}
        labelled = [self.by_key[key] for text in texts if (key := name_key(text)) in self.by_key]
        others = set[str]().union(*(names for names in labelled if not names & exact))
        if len(exact) == 1 and len(min(exact)) > 2:
            return exact
        # Their own lettering may not be the book's, so a label that says otherwise is a doubt.
        if exact:
            return exact | others
        return (set.intersection(*labelled) or others) if labelled else set()

    def _pieces(self, text: str) -> Sequence[str]:
        if name_key(text) not in self.by_key:
            match = _LETTER_AND_LABEL.fullmatch(text) or _LABEL_AND_LETTER.fullmatch(text)
            if match and name_key(max(match.groups(), key=len)) in self.by_key:
                return match.groups()
        return [text]

    def _by_neighbours(self, candidates: list[set[str]], position: int) -> str:
        support: dict[str, int] = defaultdict(int)
        for layout in self.layouts:
            for place, row in enumerate(layout):
                if row.name not in candidates[position]:
                    continue
                run = 0
                for way in (-1, 1):
                    theirs, ours = position + way, place + way
                    while 0 <= theirs < len(candidates) and 0 <= ours < len(layout):
                        if layout[ours].name not in candidates[theirs]:
                            break
                        run, theirs, ours = run + 1, theirs + way, ours + way
                support[row.name] = max(support[row.name], run)
        best = max(support.values(), default=0)
        leaders = {name for name, run in support.items() if run == best}
        return self._original(leaders) if best >= _NEIGHBOURS_NEEDED else ""

    def _original(self, names: set[str]) -> str:
        """The first of lines that are all copies of one, so that there is nothing to choose."""
        if len({self.model.copied_from(name) for name in names}) > 1:
            return ""
        return next((name for name in self.model.items if name in names), min(names))
