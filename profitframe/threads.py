"""Work on several cores, for code that lets go of Python's lock: the kernel, and NumPy."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from threading import current_thread
from typing import TypeVar

from profitframe.errors import InputError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_NAME = "profitframe"


def thread_count() -> int:
    setting = os.environ.get("PROFITFRAME_THREADS", "").strip()
    if not setting:
        allowed = getattr(os, "sched_getaffinity", None)
        return len(allowed(0)) if allowed else os.cpu_count() or 1
    if not setting.isdecimal() or not int(setting):
        raise InputError(f"PROFITFRAME_THREADS is {setting}. Set it to a whole number, 1 or more.")
    return int(setting)


def in_threads(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], threads: int | None = None
) -> Iterator[Outcome]:
    """The outcomes in order. Work that is itself in one of these threads starts no more."""
    threads = min(threads or thread_count(), len(tasks))
    if threads <= 1 or current_thread().name.startswith(_NAME):
        yield from map(work, tasks)
        return
    pool = ThreadPoolExecutor(threads, _NAME)
    running: deque[Future[Outcome]] = deque()
    try:
        for task in tasks:
            running.append(pool.submit(work, task))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
