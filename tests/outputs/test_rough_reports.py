"""The bulletin and the workbook say what was doubted, and who has not reported."""

import io

import numpy as np
import openpyxl
import pytest

from denguecast import open_run
from tests.simulated import NO_FIGURES, districts, write


@pytest.mark.usefixtures("prefect_api")
def test_doubted_weeks_and_silent_locations_are_shown(cli, tmp_path):
    cases, _ = districts(2, 110)
    cases["cases"] = np.random.default_rng(0).poisson(200, 220)
    cases.loc[[70, 109], "cases"] = 20
    write(tmp_path / "denguecast.toml", NO_FIGURES)
    status, output, _ = cli("run", "--cases", write(tmp_path / "c.csv", cases[:-30]), "--workdir", tmp_path)
    assert status == 0 and "D1: ? No recent report" in output
    run = open_run(tmp_path / "data/processed/latest")
    page = (run.folder / "report.html").read_text()
    assert "The week of 9 Feb 2020 is doubted" in page and "(probably incomplete): 2019-05-12" in page
    assert "this week is probably 10% complete" in page and "Not yet: D1." in page
    assert "? No recent report (1)" in page and "Ask for the missing reports." in page
    book = openpyxl.load_workbook(io.BytesIO((run.folder / "summary.xlsx").read_bytes()))
    assert {row[0]: row[1] for row in book["Summary"].values}["D1"] == "? No recent report"
    assert [row[2] for row in book["Doubted weeks"].values] == ["Reported", 20, 20]
    assert run.table("weekly").cases[109] == 20 and run.table("nowcast").cases_reported.tolist() == [20]
