import json
import os
import sys

import pytest

import profitframe as pf
from profitframe.cli import main
from tests.support.files import TEMPLATES
from tests.support.recalculation import ENGINES


@pytest.fixture(scope="session", autouse=True)
def _own_environment():
    """Away from the user's settings."""
    os.environ["MPLBACKEND"] = "Agg"
    for name in ("PROFITFRAME_BACKEND", "PROFITFRAME_THREADS"):
        os.environ.pop(name, None)


@pytest.fixture(scope="session")
def spva():
    return pf.load(TEMPLATES / "spva.xlsx")


@pytest.fixture(params=ENGINES)
def recalculate(request):
    return ENGINES[request.param]


@pytest.fixture
def numpy_only(monkeypatch):
    """For tests of something else, which would only wait for a kernel to compile."""
    monkeypatch.setenv("PROFITFRAME_BACKEND", "numpy")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys, numpy_only):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["profitframe", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        assert (stopped.value.code or 0) == status, printed
        return json.loads(printed.out) if "--json" in arguments else printed.out + printed.err

    return run
