import os
import shutil
import signal
import subprocess
import sys

import pytest
from pytest import approx

from tests.support.files import PRINTED_TABLES, ROOT, SPVA_NPV, TEMPLATES, shared, write_csv

SPVA = TEMPLATES / "spva.xlsx"


def test_new_then_run(cli, tmp_path):
    cli("new", "spva")
    assert "exists already" in cli("new", "spva", status=2)
    printed = cli("run", "spva.xlsx")
    assert "(895)" in printed
    assert "56.94" in printed
    assert "Wrote" in cli("run", "outputs/spva.xlsx")
    assert sorted(path.name for path in (tmp_path / "outputs").iterdir()) == [
        "spva-run.xlsx",
        "spva.xlsx",
    ]


def test_run_as_json(cli):
    found = cli(
        "run",
        SPVA,
        "--json",
        "--set",
        "Lapse rate=3%,3%,4%",
        "--set",
        "premium=30000",
        "-o",
        "x.xlsx",
    )
    assert found["years"] == [1, 2, 3, 4, 5, 6, 7]
    assert found["lines"]["D"] == [0.03, 0.03, 0.04, 0.04, 0.04, 0.04, 0.04]
    assert cli("run", SPVA, "--json")["measures"]["npv"] == approx(SPVA_NPV)
    none = cli("run", TEMPLATES / "conventional.xlsx", "--json", "--set", "expense=5000")
    assert none["years"][0] == 0
    assert (none["measures"]["irr"], none["measures"]["payback_year"]) == (None, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "absent.xlsx"], "no such file"),
        (["run", SPVA, "--set", "tax_rate"], "NAME=VALUE"),
        (["run", SPVA, "--set", "tax_rate=37"], "--set tax_rate: tax_rate is 37"),
        (["run", SPVA, "--set", "tax_rte=1%"], "Did you mean tax_rate?"),
        (["run", SPVA, "-o", SPVA], "never overwritten"),
        (["run", SPVA, "--by", "week"], "by year or by period"),
        (["new", "motor"], "There is no product"),
        (["simulate", SPVA, "--scenarios", 0], "scenarios is 0"),
        (["simulate", SPVA, "--scenarios", 5, "--open", "p200"], "There is no scenario p200"),
        (["sensitivity", SPVA, "--grid", "premium=25,000,30,000"], "write 25000"),
        (
            [
                "price",
                TEMPLATES / "guarantee.xlsx",
                "--principle",
                "contract",
                "--loss-probability",
                5,
            ],
            "such as",
        ),
        (["study", SPVA], "for the guarantee product"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, arguments, message):
    assert message in cli(*arguments, status=2)
    assert message in " ".join(cli(*arguments, "--json", status=2)["errors"])
    assert not list(tmp_path.rglob("*.xlsx"))


def test_exit_1(cli, spva):
    spva.assume({"K": "0"}).to_excel("broken.xlsx")
    assert "CHECK FAILS" in cli("run", "broken.xlsx", status=1)
    assert "The nearest is" in cli(
        "solve", SPVA, "--for", "tax_rate", "--target", "npv = 9999", status=1
    )
    found = cli("compare", SPVA, *PRINTED_TABLES, "--json", status=1)
    assert (found["match"], found["knock_on"], found["unmatched"]["theirs"]) == (False, [], [])
    assert [(c["line"], c["years"], c["cells"]) for c in found["causes"]][1] == (
        "AQ",
        [1],
        ["table-4.2.csv!C19"],
    )


@pytest.mark.parametrize(
    "product", ["spva", "conventional", "unit_linked", "guarantee", "glwb", "custom"]
)
def test_every_command_on_every_template(cli, tmp_path, product):
    file, few = TEMPLATES / f"{product}.xlsx", ("--scenarios", 200)
    is_rider = product in ("guarantee", "glwb")
    settings = ["--set", "periods_per_year=1", "--json"]
    if product == "custom":
        settings += [
            "--set",
            "simulated_input=interest",
            "--set",
            "rate_mean=4%",
            "--set",
            "rate_sd=1%",
        ]
    name = "fee_rate" if is_rider else "hurdle_rate"
    npv = cli("run", file, *settings)["measures"]["npv"]
    assert cli("explain", file, "npv", *settings)["value"] == npv
    assert cli("compare", file, f"outputs/{product}.xlsx", *settings)["match"]
    assert cli("sensitivity", file, "--grid", f"{name}=1%,2%", *settings)["measures"][
        "npv"
    ] == approx(npv)
    simulated = cli("simulate", file, *few, "--seed", 4, "--open", "worst", *settings)
    assert (simulated["scenarios"], simulated["seed"]) == (200, 4)
    assert simulated["npv"]["p5"] < simulated["npv"]["p50"] < simulated["npv"]["p95"]
    assert simulated["reserve"]["var"] <= simulated["reserve"]["cte"]
    solved = cli("solve", file, "--for", name, "--target", "npv = 1", *settings)
    assert cli("run", solved["output"], "--json")["measures"]["npv"] == approx(1)
    write_csv(tmp_path / "book.csv", [[name, "count"], [solved["value"], 3]])
    assert cli("portfolio", file, "book.csv", *settings)["measures"]["npv"] == approx(3)
    assert cli("portfolio", file, "book.csv", *few, *settings)["scenarios"] == 200
    if is_rider:
        assert {"fee_rate", "var", "cte", "occupation_time", "pv_fees"} <= cli(
            "price", file, *few, *settings
        ).keys()


def test_lee_carter_into_a_workbook(cli):
    window = "--sex", "male", "--ages", "25-84", "--years", "1955-2016"
    fit = cli(
        "lee-carter",
        shared("USA.Mx_1x1.txt"),
        *window,
        "--into",
        SPVA,
        "--set",
        "issue_age=55",
        "--json",
    )
    assert fit["drift"] == approx(-0.548201, abs=5e-7)
    assert cli("run", fit["output"], "--json")["lines"]["projected_kappa"][0] == approx(
        -18.719744 - 0.548201
    )


def test_python_dash_m_on_a_narrow_code_page(tmp_path):
    command = [sys.executable, "-m", "profitframe", "run", shutil.copy(SPVA, tmp_path)]
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPATH": str(ROOT)}
    assert (
        b"56.94"
        in subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, check=True
        ).stdout
    )


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_progress_bar_appears_and_ctrl_c_leaves_nothing(tmp_path, numpy_only):
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "profitframe", "simulate", SPVA, "--scenarios", "20000000"]
    environment = os.environ | {"TERM": "xterm", "PYTHONPATH": str(ROOT)}
    process = subprocess.Popen(
        command,
        cwd=tmp_path,
        env=environment,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"Simulating" not in shown:
        shown += os.read(reader, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    os.close(reader)
    assert not list(tmp_path.iterdir())
