"""Every output lays out one view, so all say the same of each location."""

import re

import httpx
import openpyxl
import pandas as pd
import pytest

from denguecast import Settings, open_run
from denguecast.outputs.brief.layout import brief_text
from denguecast.outputs.markdown import markdown_summary
from denguecast.request import RunRequest
from denguecast.text.language import Language
from denguecast.time.periods import inner_columns
from denguecast.view.overview import overview
from flows.commands.app import web_app
from tests.outputs.test_bulletin import words
from tests.simulated import monthly_frame, weekly_frame, write

LEVEL = "(?:○ Normal|◆ Watch|▲ Warning|■ Alarm|\\? No recent report)"


@pytest.mark.parametrize(("frame", "steps"), [(weekly_frame, 120), (monthly_frame, 48)])
def test_all_outputs_agree_on_a_silent_place_and_a_total_at_alarm(cli, prefect_api, tmp_path, frame, steps):
    """Quiet was at alarm when its reports stopped."""
    tables = {
        name: frame(steps, 300, seed, location=name) for seed, name in enumerate(["Up", "Quiet", "Calm"])
    }
    tables["Up"].loc[steps - 4 :, "cases"] = tables["Up"].cases.max() * pd.Series(
        [2, 4, 6, 8], range(steps - 4, steps)
    )
    tables["Quiet"] = tables["Up"].assign(location="Quiet", cases=tables["Up"].cases.shift(-4) // 9)[:-4]
    write(tmp_path / "data/raw/cases/a.csv", pd.concat(tables.values()))
    write(tmp_path / "denguecast.toml", 'total = "Regency"\nreport.method_figures = 0')
    status, terminal, _ = cli("run", "--workdir", tmp_path)
    run = open_run(tmp_path / "data/processed/latest")
    stored = inner_columns(run.table("status")).set_index("location", drop=False)
    assert status == 0 and stored.level.Quiet == stored.level.Regency == "alarm"
    with web_app(RunRequest(str(tmp_path)), "127.0.0.1", 0) as address:
        api = httpx.get(f"{address}/api/bulletin", trust_env=False).json()
    page, brief = ((run.folder / name).read_text() for name in ("report.html", "brief.txt"))
    sheets = openpyxl.load_workbook(run.folder / "summary.xlsx").worksheets
    book = [row for sheet in sheets for row in sheet.values]
    summary = {row[0]: row for sheet in sheets[:2] for row in sheet.values}
    chapters = {
        re.search("<h2>(.*?)<", each)[1]: words(each) for each in page.split('<section class="location')[1:]
    }
    markdown = words(markdown_summary(run, []))

    for row in api["totals"] + api["rows"]:
        name, level, is_silent = row["name"], row["level_name"], row["name"] == "Quiet"
        assert row["level"] == ("silent" if is_silent else stored.level[name])
        ahead = "–" if is_silent else "{:,.0f} ({:,.0f}–{:,.0f})".format(*row["near_total"])
        line = re.search(rf"{name}: {re.escape(level)}\. Cases: .*: {re.escape(ahead)}\n", brief)
        assert line and line[0] in terminal and f"| {name} | {level} |" in markdown
        assert (
            summary[name][1] == level == re.search(LEVEL, chapters[name])[0]
            and f"s {ahead} Next" in chapters[name]
        )
        assert summary[name][6] == (None if is_silent else round(stored.near_total[name]))
        # Period by period too.
        in_book = [
            each[7] for each in book if each[0] == name and re.fullmatch(LEVEL, str(each[7:8] and each[7]))
        ]
        assert in_book == re.findall(LEVEL, chapters[name])[1 : 1 + run.period.forecast_horizon]
        assert (set(in_book) == {"? No recent report"}) == is_silent

    # With no part at alarm, the total still is.
    calm, t = stored.assign(level=stored.level.where(stored.is_total, "normal")), Language(period=run.period)
    said = brief_text(view := overview(calm.reset_index(drop=True), run.manifest, Settings(), t), t)
    assert (
        "Regency (■ Alarm)" in view.most_urgent and "Regency: ■ Alarm" in said and "Ready hospitals" in said
    )
