"""What the project promises of itself."""

import ast
import doctest
import re
import shlex
import shutil
import sys

import pytest
from pytest import approx

from profitframe.cli import main
from tests.support.files import ROOT, sheets_of
from tools import generate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LAYERS = [
    "formula",
    "engine",
    "actuarial",
    "products",
    "analysis",
    "contents",
    "excel",
    "spreadsheet",
    "api",
    "cli",
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links_in_the_docs(page, tmp_path, monkeypatch, capsys):
    for folder in ("templates", "examples", "tests/figures", "tests/faults"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=flags).run(examples).failed

    for session in "".join(blocks(page, "console")).split("$ ")[1:]:
        command, expected = session.split("\n", 1)
        monkeypatch.setattr(sys, "argv", shlex.split(command))
        with pytest.raises(SystemExit):
            main()
        printed = "".join(capsys.readouterr()).replace("outputs\\", "outputs/")
        assert doctest.OutputChecker().check_output(expected.strip(), printed, flags), printed

    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = (
            re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M) if anchor else []
        )
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


def roughly(cell):
    return approx(cell, rel=1e-9, abs=1e-9) if isinstance(cell, int | float) else cell


def undated(rows):
    """A result says on which day it was written."""
    day = re.compile(r", on \d+ \w+ \d{4}$")
    return [[day.sub("", cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def test_committed_files_are_current(tmp_path):
    advice = "run python -m tools.generate"
    assert (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8") == generate.inputs_page(), (
        advice
    )
    for fresh in generate.write_workbooks(tmp_path):
        committed = sheets_of(ROOT / fresh.relative_to(tmp_path), values=False)
        sheets = sheets_of(fresh, values=False)
        assert list(committed) == list(sheets), advice
        for title, rows in sheets.items():
            expected = [[roughly(cell) for cell in row] for row in undated(rows)]
            assert undated(committed[title]) == expected, advice


def test_imports_point_one_way():
    for path in (ROOT / "profitframe").glob("*/**/*.py"):
        own = path.relative_to(ROOT).parts[1]
        tree = ast.parse(path.read_text(encoding="utf-8"))
        modules = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        modules += [
            n.name for node in ast.walk(tree) if isinstance(node, ast.Import) for n in node.names
        ]
        layers = {module.split(".")[1] for module in modules if module.startswith("profitframe.")}
        allowed = [own] if own == "actuarial" else LAYERS[: LAYERS.index(own) + 1]
        assert layers & set(LAYERS) <= set(allowed), path
        libraries = {module.split(".")[0] for module in modules}
        assert own == "excel" or not libraries & {"openpyxl", "xlsxwriter", "python_calamine"}, path
