"""The widths of a sheet's columns. Excel shows #### for a figure that its column cannot hold."""

import re
from collections.abc import Iterator

from profitframe.excel.write import styles

_EXCELS_OWN = 8.43
_FIXED_DECIMALS = re.compile(r"(?:#,##)?0(?:\.(?P<decimals>[0#]+))?(?P<percent>%?)(?:_|$)")


class Widths:
    def __init__(self) -> None:
        self.chosen: dict[int, float] = {}
        self._largest: dict[tuple[int, str], float] = {}

    def hold(self, column: int, figure: float, style: styles.Style) -> None:
        key = column, style.get("num_format", "")
        self._largest[key] = max(self._largest.get(key, 0), abs(figure))

    def fitted(self) -> dict[int, float]:
        """Each as it was chosen, or wider if its figures need that."""
        widths = dict(self.chosen)
        for column, needed in self._needs():
            if needed > widths.get(column, _EXCELS_OWN):
                widths[column] = needed
        return widths

    def _needs(self) -> Iterator[tuple[int, float]]:
        for (column, number_format), largest in self._largest.items():
            if found := _FIXED_DECIMALS.match(number_format):
                shown = largest * 100 if found["percent"] else largest
                yield column, styles.width_for(shown, len(found["decimals"] or ""))
