"""What reaches the terminal: results on standard output, and all else on standard error."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Timer
from typing import Any

from typer import Exit

from profitframe.analysis.review import Review
from profitframe.api.report import Report
from profitframe.diagnostics import Severity
from profitframe.files import copy_to_open_beside, same_file
from profitframe.progress import watching

_PATIENCE_SECONDS = 1


def output_path(chosen: Path | None, file: Path, suffix: str = "") -> Path:
    default = Path("outputs") / f"{file.stem}{suffix}.xlsx"
    # A result workbook can be run again where it lies.
    return chosen or (
        default.with_stem(f"{default.stem}-run") if same_file(default, file) else default
    )


def deliver(
    report: Report, path: Path, as_json: bool, succeeded: bool = True, text: str = ""
) -> None:
    """The workbook is written first, so that nothing is reported that was not saved."""
    with progress_bar("Writing the workbook"):
        report.to_excel(path)
    written = {"output": str(path)}
    lines = [text or report._text(), f"Wrote {path}"]
    if copy := copy_to_open_beside(path, report._contents.sources):
        written["copy"] = str(copy)
        lines.append(f"Excel cannot open two workbooks called {path.name}. Open {copy} instead.")
    show(report.to_dict() | written if as_json else "\n".join(lines))
    conclude(report._review, succeeded)


def conclude(review: Review, succeeded: bool = True) -> None:
    for warning in review.texts(Severity.WARNING):
        print(f"Warning: {warning}", file=sys.stderr)
    if not (succeeded and review.passed):
        raise Exit(1)


def show(outcome: str | dict[str, Any]) -> None:
    print(outcome if isinstance(outcome, str) else json.dumps(outcome, allow_nan=False), flush=True)


@contextmanager
def progress_bar(first_task: str = "Working") -> Iterator[None]:
    """A bar on a terminal, once the work has taken long enough to want one."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(first_task, total=None)

    def watch(description: str, done: int, total: int | None) -> None:
        if bar.tasks[0].total != total:
            bar.tasks[0].total = total  # `update` cannot go back to an unknown total
        bar.update(task, description=description, completed=done)

    timer = Timer(_PATIENCE_SECONDS, bar.start)
    timer.start()
    try:
        with watching(watch):
            yield
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
