"""A sheet of lines over time, with time running across or, when it is long, down."""

from collections.abc import Iterable

from profitframe.engine.case import Case
from profitframe.engine.lines import Heading
from profitframe.excel.write import styles
from profitframe.excel.write.page import LINE_HEIGHT, TOP, Page, lines_needed
from profitframe.excel.write.styles import Style

TIMES = -1
"""The slot that holds the times."""
LONGEST_ACROSS = 120
_COLUMNS_ON_A_PAGE = 15
_MOST_LINES_DOWN = 22
_NAME = {"bold": False, "font_size": 8}


def runs_down(case: Case) -> bool:
    """One way for the whole workbook, since a formula can pair the cells of two sheets."""
    return case.periods_per_year > 1 or years_run_down(case)


def years_run_down(case: Case) -> bool:
    """They do if they would not fit across a page, and the lines of every table would."""
    if case.term <= _COLUMNS_ON_A_PAGE:
        return False
    sizes = [sum(not isinstance(row, Heading) for row in table.rows) for table in case.model.tables]
    return case.term > LONGEST_ACROSS or max(sizes, default=0) <= _MOST_LINES_DOWN


class Timeline:
    """Each line has a slot: a row if time runs across, and a column if it runs down."""

    def __init__(self, page: Page, times: range, unit: str, down: bool) -> None:
        self.page, self.times, self.down = page, times, down
        self.slots = 0
        self._names: list[str] = []
        self._labels: list[str] = []
        self._figure_width = 9.0
        if down:
            page.put(TOP, 0, None, styles.HEADER)
            page.put(TOP + 1, 0, unit.title(), styles.HEADER | styles.LEFT)
            if len(times) > LONGEST_ACROSS:
                page.start_body(TOP + 2)
            style = styles.BOLD | styles.LEFT
        else:
            heading = "Projection year" if unit == "year" else "Period"
            page.put_row(TOP, [None, heading], styles.HEADER)
            style = styles.HEADER | styles.number_style("whole")
        self.fill(TIMES, [(time, time) for time in times], style)

    def position(self, slot: int, time: int) -> tuple[int, int]:
        step = time - self.times.start
        return (TOP + 2 + step, 1 + slot) if self.down else (TOP + 1 + slot, 2 + step)

    def cell(self, slot: int, time: int, seen_from: Page | None = None) -> str:
        fixed = (not self.down, self.down) if slot == TIMES else (False, False)
        return self.page.cell(*self.position(slot, time), seen_from, fixed)

    def span(
        self,
        slot: int,
        first: int | None = None,
        last: int | None = None,
        seen_from: Page | None = None,
    ) -> str:
        start = self.position(slot, self.times[0] if first is None else first)
        end = self.position(slot, self.times[-1] if last is None else last)
        return self.page.block(start, end, seen_from)

    def add_heading(self, name: str, label: str, minor: bool = False) -> None:
        if self.down:
            self.page.put(TOP - 1, 1 + self.slots, label, styles.COLUMN_GROUP)
        else:
            style = styles.SUBSECTION if minor else styles.SECTION
            self.page.put_row(TOP + 1 + self.slots, [name, label, *[None] * len(self.times)], style)
            self.slots += 1

    def add_line(self, name: str, label: str, style: Style = styles.PLAIN) -> int:
        slot = self.slots
        self.slots += 1
        if self.down:
            header = styles.COLUMN_HEADER
            self.page.put(TOP, 1 + slot, name, header | _NAME | {"font_color": styles.PALE})
            self.page.put(TOP + 1, 1 + slot, label, header)
        else:
            self.page.put(TOP + 1 + slot, 0, name, style | styles.QUIET | {"bold": False})
            self.page.put(TOP + 1 + slot, 1, label, style)
        self._names.append(name)
        self._labels.append(label)
        return slot

    def fill(self, slot: int, values: Iterable[tuple[int, object]], style: Style) -> None:
        by_time = dict(values)
        if self.down and len(by_time) > 1:
            times = range(min(by_time), max(by_time) + 1)
            column = [by_time.get(time) for time in times]
            self.page.put_column(*self.position(slot, times[0]), column, style)
        else:
            for time, value in by_time.items():
                self.page.put(*self.position(slot, time), value, style)

    def make_room(self, largest: float, decimals: int) -> None:
        self._figure_width = max(self._figure_width, styles.width_for(largest, decimals))

    def finish(self) -> None:
        if self.down:
            self._finish_down()
        else:
            self._finish_across()

    def _finish_down(self) -> None:
        width = max(self._figure_width, 11.5 if self.slots > 10 else 14)
        self.page.widths(7, *[width] * self.slots)
        name_lines = max((lines_needed(name, width * 1.1) for name in self._names), default=1)
        label_lines = max((lines_needed(label, width - 1) for label in self._labels), default=1)
        self.page.sheet.set_row(TOP, name_lines * 11 + 2)
        self.page.sheet.set_row(TOP + 1, min(label_lines, 6) * LINE_HEIGHT + 3)
        self.page.freeze(TOP + 2, 1)
        self.page.fit_for_print(TOP + 5 + len(self.times), 7, width * self.slots)

    def _finish_across(self) -> None:
        names = min(max(map(len, self._names), default=0), 40) * 0.9 + 3
        labels = min(max([22, *map(len, self._labels)]), 70) * 0.9 + 2
        self.page.widths(names, labels, *[self._figure_width] * len(self.times))
        self.page.freeze(TOP + 1, 2)
        figures = self._figure_width * len(self.times)
        self.page.fit_for_print(TOP + 2 + self.slots, names + labels, figures)
