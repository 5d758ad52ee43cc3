"""Writing files so that nothing is lost: a file is whole or as it was, and never an input."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from profitframe.errors import InputError


def same_file(a: Path, b: Path) -> bool:
    return a.exists() and b.exists() and a.samefile(b)


def refuse_to_overwrite(target: Path, inputs: Iterable[Path]) -> None:
    if any(same_file(target, source) for source in inputs):
        raise InputError(f"{target} is an input, and is never overwritten. Choose another name.")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path beside `target`, which takes its place if the block finishes."""
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file.")
    temporary = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        try:
            temporary.replace(target)
        except PermissionError:
            raise InputError(
                f"{target} is open in Excel, or is read-only. Close it and run again, "
                "or choose another name."
            ) from None
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror or error}. Choose another folder."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
