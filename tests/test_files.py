"""Files on Windows, on network drives, and beside Excel."""

import errno
import os
import stat
import sys
from pathlib import Path

import pytest
import typer

from profitframe import cli, files
from tests.support.files import error_of


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "out.xlsx"
    path.write_text("earlier")
    return path


def write(path, text):
    with files.replacing(path) as temporary:
        temporary.write_text(text)


def test_a_drive_that_numbers_every_file_0(target, monkeypatch):
    other = target.with_name("other.xlsx")
    other.touch()
    real = os.stat

    def without_numbers(path, **options):
        mode, _, *rest = real(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", without_numbers)
    assert not files.same_file(target, other)
    assert files.same_file(target, target.parent / ".." / target.parent.name / target.name)


def test_a_read_only_file_is_left_alone(target):
    target.chmod(stat.S_IREAD)
    assert "is read-only" in error_of(write, target, "later")
    assert target.read_text() == "earlier"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_replaced_file_keeps_its_mode(target):
    target.chmod(0o640)
    write(target, "later")
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode)) == ("later", 0o640)


def test_a_brief_lock_is_waited_out(target, monkeypatch):
    refusals, real = [PermissionError(), PermissionError()], Path.replace

    def replace(source, destination):
        if refusals:
            raise refusals.pop()
        return real(source, destination)

    monkeypatch.setattr(Path, "replace", replace)
    write(target, "later")
    assert target.read_text() == "later"


def test_a_full_disk(spva, target, monkeypatch, capsys):
    def fill(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert "No space left on device" in error_of(spva.run().to_excel, target)
    assert [path.read_text() for path in target.parent.iterdir()] == ["earlier"]
    assert not capsys.readouterr().err


def test_a_copy_is_made_only_while_excel_has_a_namesake_open(target):
    source = target.parent / "inputs" / "OUT.xlsx"
    source.parent.mkdir()
    source.touch()
    assert files.copy_to_open_beside(target, [source]) is None

    source.with_name("~$OUT.xlsx").touch()
    copy = files.copy_to_open_beside(target, [source])
    assert (copy.name, copy.read_text()) == ("out-to-open.xlsx", "earlier")

    copy.with_name(f"~${copy.name}").touch()
    assert files.copy_to_open_beside(target, [source]).name == "out-to-open-2.xlsx"


def test_the_command_points_to_the_copy(spva, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    spva.to_excel("mine.xlsx")
    Path("~$mine.xlsx").touch()
    monkeypatch.setattr(sys, "argv", ["profitframe", "run", "mine.xlsx"])
    with pytest.raises(SystemExit):
        cli.main()
    assert "mine-to-open.xlsx" in "".join(capsys.readouterr())
    assert Path("outputs/mine-to-open.xlsx").read_bytes() == Path("outputs/mine.xlsx").read_bytes()


def test_brackets_in_a_name_are_no_wildcard_on_windows(monkeypatch):
    options = {}
    monkeypatch.setattr(typer.Typer, "__call__", lambda _, **given: options.update(given))
    cli.main()
    assert options["windows_expand_args"] is False
