"""Writing files so that nothing is lost: a file is whole or as it was, and never an input."""

import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from profitframe.errors import InputError

# Seconds between tries. Virus scanners and sync clients hold a new file for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)


def same_file(a: Path, b: Path) -> bool:
    if not (a.exists() and b.exists()):
        return False
    if a.stat().st_ino and b.stat().st_ino:
        return a.samefile(b)
    # Some network drives give every file the number 0.
    return os.path.normcase(a.resolve()) == os.path.normcase(b.resolve())


def refuse_to_overwrite(target: Path, inputs: Iterable[Path]) -> None:
    if any(same_file(target, source) for source in inputs):
        raise InputError(f"{target} is an input, and is never overwritten. Choose another name.")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A temporary path beside `target`, which takes its place if the block finishes."""
    temporary = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}{target.suffix}")
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give the name of a file.")
        if target.exists() and not target.stat().st_mode & stat.S_IWUSR:
            raise InputError(f"{target} is read-only, and is left as it is. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
        yield temporary
        with suppress(OSError):  # there is no earlier file, or the drive keeps no modes
            shutil.copymode(target, temporary)
        _move(temporary, target)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror or error}. Choose another folder."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _move(temporary: Path, target: Path) -> None:
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            temporary.replace(target)
            return
    raise InputError(
        f"{target} is open in Excel, or another program holds it. Close it and run again, "
        "or choose another name."
    )


def is_open_in_excel(path: Path) -> bool:
    return path.with_name(f"~${path.name}").exists()


def copy_to_open_beside(written: Path, inputs: Sequence[Path]) -> Path | None:
    """A copy under another name, if Excel has an input of the same name open.

    Excel refuses to open two workbooks of one name, whatever their folders.
    """
    namesakes = [path for path in inputs if path.name.casefold() == written.name.casefold()]
    if not any(map(is_open_in_excel, namesakes)):
        return None
    copy = written.with_stem(f"{written.stem}-to-open")
    numbers = count(2)
    while is_open_in_excel(copy) or any(same_file(copy, source) for source in inputs):
        copy = written.with_stem(f"{written.stem}-to-open-{next(numbers)}")
    with replacing(copy) as temporary:
        shutil.copyfile(written, temporary)
    return copy
