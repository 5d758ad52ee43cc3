"""A sheet of lines over time, with time running across or, when it is long, down."""

from collections.abc import Iterable

from profitframe.engine.case import Case
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Page
from profitframe.excel.write.styles import Style

_LONGEST_ACROSS = 120
_FITS_A_PAGE = 14


def runs_down(case: Case) -> bool:
    return case.periods_per_year > 1 or case.periods > _LONGEST_ACROSS


class Timeline:
    """Each line has a slot: a row if time runs across, and a column if it runs down."""

    def __init__(self, page: Page, times: range, unit: str, down: bool) -> None:
        self.page, self.times, self.down = page, times, down
        self.slots = 0
        self._name_width, self._label_width, self._figure_width = 5.0, 24.0, 10.0
        heading = "Projection year" if unit == "year" else "Period"
        if down:
            page.put(TOP, 0, None, styles.HEADER)
            page.put(TOP + 1, 0, heading, styles.HEADER | styles.WRAPPED | styles.RIGHT)
        else:
            page.put_row(TOP, [None, heading], styles.HEADER)
        if down and len(times) > _LONGEST_ACROSS:
            page.start_body(TOP + 2)
        style = styles.BOLD if down else styles.HEADER | styles.number_style("whole")
        self.fill(-1, [(time, time) for time in times], style)

    def position(self, slot: int, time: int) -> tuple[int, int]:
        """Slot -1 holds the times."""
        step = time - self.times.start
        return (TOP + 2 + step, 1 + slot) if self.down else (TOP + 1 + slot, 2 + step)

    def cell(self, slot: int, time: int, seen_from: Page | None = None) -> str:
        fixed = (not self.down, self.down) if slot < 0 else (False, False)
        return self.page.cell(*self.position(slot, time), seen_from, fixed)

    def span(
        self,
        slot: int,
        first: int | None = None,
        last: int | None = None,
        seen_from: Page | None = None,
    ) -> str:
        first, last = (
            self.times[0] if first is None else first,
            self.times[-1] if last is None else last,
        )
        return self.page.block(self.position(slot, first), self.position(slot, last), seen_from)

    def add_heading(self, name: str, label: str, minor: bool = False) -> None:
        if not self.down:
            style = styles.SUBSECTION if minor else styles.SECTION
            self.page.put_row(TOP + 1 + self.slots, [name, label, *[None] * len(self.times)], style)
            self.slots += 1

    def add_line(self, name: str, label: str, style: Style = styles.PLAIN) -> int:
        slot, self.slots = self.slots, self.slots + 1
        if self.down:
            header = styles.HEADER | styles.WRAPPED | styles.RIGHT
            self.page.put(TOP, 1 + slot, name, header | {"bold": False, "font_size": 8})
            self.page.put(TOP + 1, 1 + slot, label, header)
        else:
            self.page.put(TOP + 1 + slot, 0, name, style | styles.QUIET | {"bold": False})
            self.page.put(TOP + 1 + slot, 1, label, style)
        self._name_width = max(self._name_width, min(len(name), 40) + 1)
        self._label_width = max(self._label_width, min(len(label), 70))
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
        self._figure_width = max(
            self._figure_width, len(f"({min(largest, 1e40):,.{decimals}f})") + 1
        )

    def finish(self) -> None:
        sheet = self.page.sheet
        if self.down:
            sheet.set_column(0, 0, 10)
            sheet.set_column(1, max(self.slots, 1), max(self._figure_width, 14))
            sheet.set_row(TOP, 24)
            sheet.set_row(TOP + 1, 54)
            self.page.freeze(TOP + 2, 1)
        else:
            self.page.widths(self._name_width, self._label_width)
            sheet.set_column(2, 1 + len(self.times), self._figure_width)
            self.page.freeze(TOP + 1, 2)
        across = self.slots if self.down else len(self.times)
        one_page_tall = not self.down and self.slots <= 50
        sheet.fit_to_pages(-(-across // _FITS_A_PAGE) or 1, int(one_page_tall))
