"""Runs chunks of work in order: here, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import Any, TypeVar

from profitframe.errors import InputError, missing_extra

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

Scheduler = Any
"""None, the address of a Dask scheduler, or a `distributed.Client`."""


def map_in_order(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], scheduler: Scheduler = None
) -> Iterator[Outcome]:
    return map(work, tasks) if scheduler is None else _on_cluster(work, tasks, scheduler)


def _on_cluster(
    work: Callable[[Task], Outcome], tasks: Iterable[Task], scheduler: Scheduler
) -> Iterator[Outcome]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise missing_extra("Running on a cluster", "dask") from None
    with ExitStack() as cleanup:
        client = scheduler
        try:
            if isinstance(scheduler, str):
                client = cleanup.enter_context(Client(scheduler, timeout=10, set_as_default=False))
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Start one, or check the address."
            ) from None
        # A few chunks ahead of each thread: enough to keep it busy without filling memory.
        ahead = 2 * sum(client.nthreads().values()) + 2
        running: deque[Any] = deque()
        cleanup.callback(lambda: client.cancel(list(running)))
        try:
            for task in tasks:
                running.append(client.submit(work, task, pure=False))
                if len(running) > ahead:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except KilledWorker:
            raise InputError(
                "Every worker that took one of the chunks died. Check the workers' memory, and "
                "that they have this version of profitframe."
            ) from None
