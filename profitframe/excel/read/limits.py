"""How much we will read. Each limit is far above real use, and is tested before the work."""

from profitframe.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_CELLS = 5_000_000


def refuse_over(limit: int, size: int, what: str) -> None:
    if size > limit:
        shown = f"{limit // MEGABYTE} MB" if limit != MAX_CELLS else f"{limit:,}"
        raise InputError(
            f"{what} is over the limit of {shown}. Copy the sheets that are needed to a new "
            "workbook, or keep policies and scenarios in a Parquet file."
        )
