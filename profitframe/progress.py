"""Lets long work report how far it has got, without knowing who is watching."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Watcher = Callable[[str, int, int | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher | None) -> Iterator[None]:
    previous = _watcher.get()
    _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.set(previous)


def report(task: str, done: int, total: int | None = None) -> None:
    if watcher := _watcher.get():
        watcher(task, done, total)


def tracked(items: Iterable[T], task: str, total: int | None = None) -> Iterator[T]:
    report(task, 0, total)
    for done, item in enumerate(items, start=1):
        yield item
        report(task, done, total)
