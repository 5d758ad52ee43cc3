"""Which of our lines, inputs and measures their words could mean, and how surely."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from enum import IntEnum

from profitframe.analysis.compare.theirs import TheirTable
from profitframe.analysis.compare.words import wording
from profitframe.analysis.projection import Projection
from profitframe.names import name_key

_LETTER_AND_LABEL = re.compile(r"\(?([A-Z]{1,2})[).:]? +(?:- +)?(.+)")
_LABEL_AND_LETTER = re.compile(r"(.+?) *[(\[]([A-Z]{1,2})[)\]]")
# Rows that must agree in order around a shared label before that settles which line it is.
_NEIGHBOURS_NEEDED = 2
# A table is a copy of one of ours if it has this many of our rows, and few others.
_OUR_ROWS_NEEDED, _OUR_SHARE_NEEDED = 5, 0.75


class Naming(IntEnum):
    NONE = 0
    LOOSE = 1
    """The heading has the words of a name and more, or only some of them."""
    OTHER_NAME = 2
    OWN_NAME = 3


class Vocabulary:
    """Things, each with its own names and its other names."""

    def __init__(
        self, own: Mapping[str, Iterable[str]], other: Mapping[str, Iterable[str]]
    ) -> None:
        self.by_key: dict[str, set[str]] = defaultdict(set)
        self.by_words: dict[frozenset[str], set[str]] = defaultdict(set)
        self.identifiers = set(own)
        for name, labels in own.items():
            # A letter is matched exactly: q is not Q.
            texts = [*labels, name] if len(name) > 2 else list(labels)
            for text in filter(None, texts):
                self.by_key[name_key(text)].add(name)
            for text in (*texts, *other.get(name, ())):
                if words := wording(text).words:
                    self.by_words[words].add(name)
        self.known_words = set[str]().union(*self.by_words)

    def meanings(self, texts: Sequence[str]) -> dict[str, Naming]:
        """Of several lines of heading, that nearest the figures counts most."""
        worded = [text for text in texts if wording(text).words or text in self.identifiers]
        found: dict[str, Naming] = {}
        for text in dict.fromkeys([*worded, " ".join(worded[-2:]), " ".join(worded)]):
            for name, naming in self._meanings_of(text).items():
                if text in worded[:-1] and text != name:
                    naming = Naming.LOOSE
                found[name] = max(naming, found.get(name, Naming.NONE))
        return found

    def _meanings_of(self, text: str) -> dict[str, Naming]:
        said = wording(text)
        words = frozenset(map(self._respelt, said.words))
        found: dict[str, Naming] = {}
        for known, names in self.by_words.items():
            if words and (known < words | said.aside or words < known):
                found |= dict.fromkeys(names, Naming.LOOSE)
        for reading in (words, words | said.aside):
            found |= dict.fromkeys(self.by_words.get(reading, ()), Naming.OTHER_NAME)
        found |= dict.fromkeys(self.by_key.get(name_key(text), ()), Naming.OWN_NAME)
        if text in self.identifiers:
            found[text] = Naming.OWN_NAME
        return found

    def _respelt(self, word: str) -> str:
        if word in self.known_words or len(word) < 6:
            return word
        return next(iter(get_close_matches(word, self.known_words, 1, 0.88)), word)


def vocabulary_of(projection: Projection, inputs: Iterable[str]) -> Vocabulary:
    case, model = projection.case, projection.model
    own: dict[str, list[str]] = {name: [] for name in model.items}
    other = {name: list(case.meanings.other_names(name)) for name in (*own, *inputs)}
    for table in model.tables:
        for row in projection.rows(table):
            if row.line:
                own[row.name].append(row.label)
    for name in other:
        if name not in model.items or name in case.product.specs:
            own.setdefault(name, []).append(case.spec(name).label)
    return Vocabulary(own, other)


def measure_vocabulary(projection: Projection) -> Vocabulary:
    measures, meanings = projection.model.measures, projection.case.meanings
    own = {name: [measure.label] for name, measure in measures.items()}
    return Vocabulary(own, {name: meanings.other_names(name) for name in measures})


class OurLayout:
    """Recognises a table that has our rows, under our names or in our order.

    There a row is what it is called, whatever its figures say.
    """

    def __init__(self, projection: Projection, vocabulary: Vocabulary) -> None:
        self.model, self.vocabulary = projection.model, vocabulary
        self.layouts = [
            [row.name for row in projection.rows(table) if row.line] for table in self.model.tables
        ]

    def lines_of(self, table: TheirTable) -> list[str]:
        """A line for each series, or nothing where that is not sure."""
        candidates = [self._candidates(series.names) for series in table.series]
        lines, sure = [], 0
        for position, (series, names) in enumerate(zip(table.series, candidates, strict=True)):
            in_order = self._by_neighbours(candidates, position)
            lines.append(in_order or self._original(names))
            sure += bool(in_order) or lines[-1] in series.names
        if sure < max(_OUR_ROWS_NEEDED, _OUR_SHARE_NEEDED * len(lines)):
            return [""] * len(lines)
        return lines

    def times_shown(self, name: str) -> int:
        return sum(layout.count(name) for layout in self.layouts)

    def _candidates(self, texts: Sequence[str]) -> set[str]:
        by_key = self.vocabulary.by_key
        texts = [piece for text in texts for piece in self._pieces(text)]
        exact = self.vocabulary.identifiers.intersection(texts)
        if len(exact) == 1 and len(min(exact)) > 2:
            return exact
        labelled = [by_key[name_key(text)] for text in texts if name_key(text) in by_key]
        others = set[str]().union(*(names for names in labelled if not names & exact))
        # Their own lettering may not be the book's, so a label that says otherwise is a doubt.
        if exact or not labelled:
            return exact | others
        return set.intersection(*labelled) or others

    def _pieces(self, text: str) -> Sequence[str]:
        if name_key(text) not in self.vocabulary.by_key:
            match = _LETTER_AND_LABEL.fullmatch(text) or _LABEL_AND_LETTER.fullmatch(text)
            if match and name_key(max(match.groups(), key=len)) in self.vocabulary.by_key:
                return match.groups()
        return [text]

    def _by_neighbours(self, candidates: list[set[str]], position: int) -> str:
        support: dict[str, int] = defaultdict(int)
        for layout in self.layouts:
            for place, name in enumerate(layout):
                if name in candidates[position]:
                    after = _run(layout[place + 1 :], candidates[position + 1 :])
                    before = _run(layout[:place][::-1], candidates[:position][::-1])
                    support[name] = max(support[name], before + after)
        best = max(support.values(), default=0)
        leaders = {name for name, run in support.items() if run == best}
        return self._original(leaders) if best >= _NEIGHBOURS_NEEDED else ""

    def _original(self, names: set[str]) -> str:
        """The first of lines that are all copies of one, so that there is nothing to choose."""
        if len({self.model.copied_from(name) for name in names}) != 1:
            return ""
        return next((name for name in self.model.items if name in names), min(names))


def _run(ours: list[str], theirs: list[set[str]]) -> int:
    """How many of their rows in succession could be ours."""
    agreeing = (name in names for name, names in zip(ours, theirs, strict=False))
    return next((n for n, agrees in enumerate(agreeing) if not agrees), min(len(ours), len(theirs)))
