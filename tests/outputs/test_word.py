"""The routine report in Word, from a run and from the app."""

import io
import re

import docx
import httpx
import numpy as np
import pytest

from denguecast import open_run
from denguecast.request import RunRequest
from flows.commands.app import web_app
from tests.office.offices import NAMES, office_counts, yearbook
from tests.outputs.test_language import ENGLISH
from tests.simulated import write

SIGNER = "dr. <w:b/> & {name} =1+1"
SETTINGS = f"""population = "people.csv"
parallel.workers = 1
[report]
method_figures = 0
letterhead = ["PEMERINTAH KABUPATEN", "DINAS\\u0001 KESEHATAN"]
signer_name = "{SIGNER}"
"""


def read(content):
    """Its headings, all its text, and its tables by their first column."""
    document = docx.Document(io.BytesIO(content))
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    lines = [each.text for each in document.paragraphs] + [" | ".join(row) for each in tables for row in each]
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    return headings, "\n".join(lines), [{row[0]: row[1:] for row in each} for each in tables]


@pytest.fixture(scope="module")
def office(tmp_path_factory, prefect_api):
    from flows.weekly import weekly_run

    root, counts = tmp_path_factory.mktemp("office"), office_counts()
    counts.iloc[-1, -1] = np.nan
    yearbook(root / "data/raw/cases/a.xlsx", counts, [("Wates", "2025-09"), ("Lendah", "2025-02")])
    write(root / "people.csv", "location,population\n" + "\n".join(f"{name},20000" for name in NAMES))
    write(root / "denguecast.toml", SETTINGS)
    run = open_run(weekly_run(str(root)))
    with (
        web_app(RunRequest(str(root)), "127.0.0.1", 0) as address,
        httpx.Client(base_url=address, trust_env=False) as client,
    ):
        yield run, counts, client


def test_it_says_what_the_counts_and_the_other_outputs_say(office):
    run, counts, _ = office
    headings, said, (by_place, rates, missing, *_) = read((run.folder / "report.docx").read_bytes())
    year, table = counts.loc["2025"], run.table("indicators").query("year == 2025").set_index("location")
    assert len(headings) == 6 and SIGNER in said and "DINAS KESEHATAN" in said
    assert list(by_place)[1:] == ["Total", *NAMES] and list(missing)[1:] == ["Kokap"]
    for name in NAMES:
        assert by_place[name][2] == f"{year[name].sum():.0f}" == f"{table.cases[name]:.0f}"
        assert by_place[name][4] == f"{counts.loc['2024', name][: year[name].count()].sum():.0f}"
        assert rates[name][1].startswith(f"{5 * year[name].sum():.1f}")
    assert by_place["Kokap"][:2] == ["–", "–"] and f"(1/{year.Lendah.sum():.0f}) *" in rates["Lendah"][2]
    brief, page = ((run.folder / name).read_text() for name in ("brief.txt", "report.html"))
    level = re.search(r"Whole area: . (\w+)\.", said)
    assert level[1].lower() == run.table("status").set_index("location").level.Total
    for words in (
        level[0],
        "Deaths this month: Wates (1).",
        "Lendah (1)",
        "KLB: case fatality at 1.5 times the month before, or more (Wates)",
        f"so far: {by_place['Total'][2]}",
    ):
        assert words in brief and words in page


def test_the_app_gives_any_past_month_or_year_with_nothing_later_in_it(office):
    _, counts, client = office
    assert 'value="2024-03"' in client.get("/bulletins").text
    _, said, (by_place, *_) = read(client.get("/report?period=2024-03").content)
    assert by_place["Wates"][:3] == [
        f"{counts.Wates['2024-03']:.0f}",
        "0",
        f"{counts.Wates['2024-01':'2024-03'].sum():.0f}",
    ]
    assert "No bulletin was made at the time" in said and "2025" not in said.split("Head of")[0][:-40]
    _, said, (by_place, *_) = read(client.get("/report?period=2024").content)
    assert "Yearly dengue report" in said and by_place["Total"][0] == f"{counts.loc['2024'].sum().sum():.0f}"
    for period in "2019", "2024-13", "../x":
        assert client.get("/report", params={"period": period}).status_code == 400


def test_the_indonesian_has_no_english(office):
    client = office[2]
    _, said, _ = read(client.get("/report?period=2025-09", headers={"Accept-Language": "id"}).content)
    assert "Laporan Bulanan DBD" in said and "Endemis" in said and not ENGLISH.search(said), said


@pytest.mark.usefixtures("prefect_api")
def test_eight_months_give_what_they_allow(tmp_path):
    from flows.weekly import weekly_run

    yearbook(tmp_path / "data/raw/cases/a.xlsx", office_counts().tail(8))
    write(tmp_path / "denguecast.toml", "parallel.workers = 1\nreport.method_figures = 0")
    run = open_run(weekly_run(str(tmp_path)))
    _, said, (by_place, *_) = read((run.folder / "report.docx").read_bytes())
    assert said.count("With a year more of counts") == 1 and "next 3 months should bring" in said
    assert by_place["Wates"][2] == f"{office_counts().Wates.tail(8).sum():.0f}"
    assert (
        run.table("indicators")[["endemicity", "incidence_per_100k", "cases_year_before"]]
        .isna()
        .all(axis=None)
    )
