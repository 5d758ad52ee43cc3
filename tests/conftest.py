import os

import pytest

import profitframe as pf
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
