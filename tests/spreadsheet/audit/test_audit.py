"""The audit as its user meets it: the order, the effects, the report and the command."""

import json
import sys

import openpyxl
import pytest
from pytest import approx

import profitframe as pf
from profitframe.cli import main
from profitframe.excel.source.loader import load_source
from profitframe.spreadsheet.audit import effects, suspects
from profitframe.spreadsheet.audit.ranking import distinct
from profitframe.spreadsheet.audit.survey import Survey
from tests.support.files import ROOT, error_of, shared
from tools import planted_errors
from tools.audit_example import MISTAKES, PATH, sound_cells, write_calculated

EXAMPLE = ROOT / PATH


def profits(claims_in_year_6=None):
    """The example's profits, worked out afresh."""
    in_force, flows = 1.0, []
    for year in range(1, 21):
        q = round(0.002 * 1.09 ** (year - 1), 5)
        claims = claims_in_year_6 if year == 6 and claims_in_year_6 else 100_000 * q * in_force
        interest = 0.05 if year == 8 else 0.04  # one of its mistakes
        flows.append((500 - (400 if year == 1 else 30)) * in_force * (1 + interest) - claims)
        in_force *= (1 - q) * 0.95
    return flows


def npv(flows):
    return sum(flow / 1.08**year for year, flow in enumerate(flows, 1))


def command(monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", ["profitframe", "audit", *map(str, arguments)])
    with pytest.raises(SystemExit) as stopped:
        main()
    return stopped.value.code, capsys.readouterr()


def test_the_worst_comes_first_with_its_effect():
    short, typed, *others = pf.audit(EXAMPLE).findings
    assert [f.cell for f in (short, typed)] == ["Projection!I26", "Projection!H9"]
    assert [f.kind for f in others] == ["odd_formula", "not_anchored"]
    effect = next(each for each in typed.effect if each["label"] == "NPV")
    assert effect["stored"] == approx(npv(profits(150)[:10]))
    assert effect["mended"] == approx(npv(profits()[:10]))
    assert {each["change"] for each in others[1].effect} == {0}


def test_the_committed_example_is_current(tmp_path):
    fresh = write_calculated(tmp_path / "book.xlsx", sound_cells() | MISTAKES)
    assert repr(pf.audit(fresh)) == repr(pf.audit(EXAMPLE))


def test_the_command_and_its_report(tmp_path, monkeypatch, capsys):
    book = write_calculated(tmp_path / "Jo's book.xlsx", sound_cells() | MISTAKES)
    before = book.read_bytes()
    monkeypatch.chdir(tmp_path)
    status, printed = command(monkeypatch, capsys, book.name, "--json")
    facts = json.loads(printed.out)
    assert status == 1
    assert {"kind", "cell", "cells", "message", "suggested", "effect"} <= facts["findings"][
        0
    ].keys()
    assert facts["findings"][3]["cells"] == [f"Projection!C{row}" for row in range(4, 24)]
    row = openpyxl.load_workbook(facts["output"])["Findings"][5]
    link = row[1].hyperlink
    assert (link.target, link.location) == ("..\\Jo's%20book.xlsx", "'Projection'!I26")
    assert (row[5].value, row[5].data_type) == ("=NPV(Inputs!$B$10,I4:I23)", "s")
    assert command(monkeypatch, capsys, book.name, "-o", book.name)[0] == 2
    assert book.read_bytes() == before


def test_exit_statuses(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    status, printed = command(
        monkeypatch, capsys, write_calculated(tmp_path / "a.xlsx", sound_cells())
    )
    assert (status, printed.out.startswith("No finding in 190 formula cells")) == (0, True)
    (tmp_path / "cut.xlsx").write_bytes(EXAMPLE.read_bytes()[:2000])
    status, printed = command(monkeypatch, capsys, "cut.xlsx")
    assert (status, "cut short" in printed.err) == (2, True)
    assert "Give the name of a file" in error_of(pf.audit, 3)


def test_a_workbook_with_no_stored_values(tmp_path):
    openpyxl.load_workbook(EXAMPLE).save(tmp_path / "bare.xlsx")
    audit = pf.audit(tmp_path / "bare.xlsx")
    assert {f.cell for f in audit.findings} == {f.cell for f in pf.audit(EXAMPLE).findings}
    assert {f.effect for f in audit.findings} == {None}
    assert "no stored values" in audit.warnings[0]


def test_a_workbook_that_cannot_be_imported(tmp_path):
    cells = sound_cells() | {"Projection!H9": 150, "Inputs!B8": "=OWN_MACRO(1)"}
    write_calculated(tmp_path / "a.xlsx", sound_cells() | {"Projection!H9": 150})
    stored = {
        f"{sheet.title}!{cell.coordinate}": cell.value
        for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx", data_only=True)
        for row in sheet
        for cell in row
    }
    (finding,) = pf.audit(write_calculated(tmp_path / "a.xlsx", cells, stored)).findings
    assert (finding.cell, finding.effect) == ("Projection!H9", None)


def test_the_findings_stand_if_the_import_fails(monkeypatch):
    monkeypatch.setattr(effects.WhatIf, "results_if", lambda *_: 1 / 0)
    audit = pf.audit(EXAMPLE)
    assert [finding.effect for finding in audit.findings] == [None] * 4
    assert "the import failed" in audit.warnings[0]


def test_a_stale_look_up(tmp_path):
    path = write_calculated(tmp_path / "a.xlsx", sound_cells(), {"Projection!C9": 0.5})
    (finding,) = pf.audit(path).findings
    assert (finding.kind, finding.cell) == ("stale_value", "Projection!C9")


def test_planted_mistakes(tmp_path):
    path = write_calculated(tmp_path / "sound.xlsx", sound_cells())
    outcomes = [was_found for _, _, was_found in planted_errors.trials(path, repeats=10)]
    assert len(outcomes) > 100
    assert sum(outcomes) >= 0.9 * len(outcomes)


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("term-pricing.xlsx", {"Pricing_Model!Y60", "Pricing_Model!E9"}),
        ("profit-indirect.xlsm", {"T20!K32"}),
        ("ifrs17-term.xlsx", {"CSM!E4"}),
        (
            "ifrs17-whole-life.xlsx",
            {"Statement of Financial Position!F145", "Inputs-Assumptions-Policy Specs!I43"},
        ),
        ("../takaful_unit_linked_pricing_model.xlsx", {"Projection!V6"}),
        ("policy-values.xlsx", set()),
        ("single-premium.xlsx", set()),
        ("annuity.xlsx", set()),
    ],
)
def test_real_workbooks(name, wanted):
    survey = Survey(load_source(shared(f"spreadsheets/{name}")))
    assert {str(finding.cell) for finding in distinct(survey, suspects(survey))} == wanted


def test_a_result_that_shows_an_error_is_restored(tmp_path):
    cells = sound_cells() | {"Projection!G11": "=(E11-F11)*Inputs!$B$9"}
    path = write_calculated(tmp_path / "book.xlsx", cells | {"Projection!H9": "=#REF!*C9*D9"})
    audit = pf.audit(path)
    broken = audit.findings[0]
    assert (broken.kind, broken.effect) == ("broken_reference", None)
    restored = {each["label"]: each["mended"] for each in broken.restores}
    assert restored["NPV"] == approx(npv(profits()))
    assert f"to {npv(profits()):,.2f}" in repr(audit)
    rows = openpyxl.load_workbook(audit.to_excel(tmp_path / "report.xlsx"))["Effects"].values
    assert ("NPV", "an error") in (row[2:4] for row in rows)


def test_too_many_different_formulas_leave_the_findings_without_effects(monkeypatch):
    monkeypatch.setattr(effects, "_FEW_FORMULAS", 1)
    monkeypatch.setattr(effects, "_CELLS_IMPORTED", 1)
    audit = pf.audit(EXAMPLE)
    assert [finding.effect for finding in audit.findings] == [None] * 4
    assert "too many of the formulas differ" in audit.warnings[0]


def test_errors_at_the_end_of_a_line_are_found_if_they_spoil_a_result(tmp_path):
    cells = sound_cells() | {"Inputs!B3": 60}  # the table ends at 70
    (finding,) = pf.audit(write_calculated(tmp_path / "book.xlsx", cells)).findings
    assert (finding.kind, finding.cell) == ("error_value", "Projection!C15")


def test_a_table_of_two_columns_that_slides_sideways_is_found(tmp_path):
    cells = sound_cells()
    for key, value in zip("CDEF", "DEFG", strict=True):
        cells[f"Mortality!{chr(ord(key) + 8)}2"] = f"=VLOOKUP(40,{key}2:{value}42,2,FALSE)"
    findings = pf.audit(write_calculated(tmp_path / "book.xlsx", cells)).findings
    assert (findings[0].kind, findings[0].cell) == ("not_anchored", "Mortality!K2")


def test_an_audit_that_finds_nothing_says_what_it_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(effects, "_FEW_FORMULAS", 1)
    monkeypatch.setattr(effects, "_CELLS_IMPORTED", 1)
    audit = pf.audit(write_calculated(tmp_path / "book.xlsx", sound_cells()))
    assert not audit.findings
    assert "no look-up was checked for a stale value" in audit.warnings[0]
