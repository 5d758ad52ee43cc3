"""Runs the benchmarks, checks that the contenders agree, and prints Markdown tables."""

import argparse
import os
import platform
from collections.abc import Iterable
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version

from benchmarks import commands
from benchmarks.tables import Row, markdown
from benchmarks.timing import Unavailable

TABLES = ("peers", "commands", "in_force", "million", "compiling", "imported", "large_books")
"""Modules, each with a function `table`."""
_LIBRARIES = ("numpy", "llvmlite", "numba", "heavylight", "modelx", "lifelib")


def rows_of(name: str) -> Iterable[Row]:
    if name in commands.RACES:
        return commands.table([name])
    return import_module(f"benchmarks.{name}").table()


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    names = [*TABLES, *commands.RACES]
    parser.add_argument("names", nargs="*", help=f"Tables, or rows of commands: {', '.join(names)}")
    chosen = parser.parse_args().names or TABLES
    if unknown := set(chosen).difference(names):
        parser.error(f"there is no {unknown.pop()}. Choose from {', '.join(names)}.")
    try:
        libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    except PackageNotFoundError as error:
        parser.error(f'{error.name} is missing. Run: python -m pip install ".[benchmark]"')
    machine = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}; Python {platform.python_version()}, {libraries}.")
    for name in chosen:
        print()
        try:
            for line in markdown(rows_of(name)):
                print(line, flush=True)
        except Unavailable as reason:
            print(f"\nThe rest of `{name}` was not run: {reason}.")


if __name__ == "__main__":
    main()
