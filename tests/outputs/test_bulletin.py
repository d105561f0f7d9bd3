"""Two Mondays in six of Jakarta's districts, with simulated counts: the page, the workbook and the briefs."""

import html
import json
import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from denguecast import Settings, open_run, read_inputs, run_scenario
from denguecast.ingest.gazetteer import known_areas
from denguecast.ingest.outlines import read_outlines
from denguecast.outputs.brief.layout import brief_files
from denguecast.text.language import Language
from denguecast.time.periods import inner_columns
from denguecast.view.incidence import dbdklim_class
from denguecast.view.map import outline_map, tile_map
from denguecast.view.overview import overview
from flows.weekly import weekly_run
from tests.simulated import weekly_frame, write

NAMES = {
    "kebonjeruk": "Kebon Jeruk",
    "KEC. PALMERAH": "Palmerah",
    "tambora": "Tambora",
    "koja": "Koja",
    "tj_priok": "Tanjung Priok",
    "cilincing": "Cilincing",
}
OFFICE = "Dinkes <b>$x$ & =1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory, prefect_api):
    folder, rng = tmp_path_factory.mktemp("bulletin"), np.random.default_rng(0)
    whole = weekly_frame(170, 40)
    cases = pd.concat(
        [
            whole[["week_start"]].assign(location=key, cases=rng.poisson(whole.cases), population=200_000)
            for key in NAMES
        ]
    )
    cases.loc[(cases.location == "koja") & (cases.index == 169), "cases"] *= 4
    write(folder / "data/raw/cases/a.csv", cases)
    write(folder / "data/raw/climate/a.csv", whole.drop(columns="cases"))
    settings = (
        f'[parallel]\nworkers = 1\n[report]\noffice = "{OFFICE}"\nmethod_figures = 0\nparent_briefs = true\n'
    )
    write(
        folder / "denguecast.toml",
        settings + 'level_names.alarm = "Merah"\nactions.normal = ["Rest <i>well</i>."]',
    )
    for day in (date(2021, 4, 5), date(2021, 4, 12)):
        weekly_run(str(folder), as_of=day)
    return folder


@pytest.fixture(scope="module")
def run(folder):
    return open_run(folder / "data/processed/latest")


def words(markup):
    return " ".join(html.unescape(re.sub(r"<svg.*?</svg>|<[^>]+>", " ", markup, flags=re.DOTALL)).split())


def test_page_workbook_brief_and_parquet_hold_the_same_numbers(run):
    status, page = run.table("status").set_index("name"), (run.folder / "report.html").read_text()
    ranking = re.search(r'class="ranking".*?</table>', page, re.DOTALL)[0]
    on_page = {
        cells[0]: cells
        for row in re.findall(r"<tr.*?</tr>", ranking, re.DOTALL)
        if (cells := [words(cell) for cell in re.findall(r"<td.*?</td>", row, re.DOTALL)])
    }
    book, brief = openpyxl.load_workbook(run.folder / "summary.xlsx"), (run.folder / "brief.txt").read_text()
    header, *rows = [*book["Summary"].values, *list(book["Totals"].values)[1:]]
    in_book = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert set(on_page) == set(in_book) == set(status.index) == {*NAMES.values(), "Total"}
    for name, row in status.iterrows():
        ahead = f"{row.total_4_weeks:,.0f} ({row.total_4_weeks_low:,.0f}–{row.total_4_weeks_high:,.0f})"
        _, _, level, chance, cases, _, shown, incidence, _ = on_page[name]
        own = in_book[name]
        assert (cases.rstrip("*?"), shown, incidence) == (
            f"{row.cases:,.0f}",
            ahead,
            f"{own['This week per 100,000']:.1f}",
        )
        assert (own["Reported"], own["Next 4 weeks"]) == (
            row.cases,
            round(row.total_4_weeks),
        ) and level.startswith(own["Level"])
        assert own["This week per 100,000"] == pytest.approx(1e5 * row.cases / row.population, abs=0.051)
        assert chance == (
            "<1%" if own["Chance"] < 0.01 else ">99%" if own["Chance"] > 0.99 else f"{own['Chance']:.0%}"
        )
        assert 0 <= row.exceedance_probability - own["Chance"] + 1e-9 < 0.01
        assert row.is_total or f"{name}: {level}. Cases: {row.cases:,.0f}; next 4 weeks: {ahead}" in brief
    summary = words(re.search(r'id="summary">(.*?)</p>', page)[1])
    assert summary in brief and summary.startswith(f"{status.cases.Total:,.0f} cases were reported")
    assert sum(row[5] for row in list(book["Summary"].values)[1:]) == status.cases.Total
    assert "Total" not in {row[0] for sheet in book if "Total" not in sheet.title for row in sheet.values}


def test_the_first_screen_has_its_parts_in_order_and_the_offices_words(run):
    page, status = (run.folder / "report.html").read_text(), run.table("status").set_index("location")
    marks = [
        "Epidemiological week 14, 2021",
        "6 of 6 locations reported",
        "This is a replay",
        'id="summary"',
        'id="map"',
        'id="actions"',
        'class="ranking"',
        'id="incidence"',
        'id="method"',
    ]
    assert (found := [page.index(mark) for mark in marks]) == sorted(found)
    assert (
        OFFICE in words(page)
        and "<b>$x" not in page
        and "Rest <i>well</i>." in words(page)
        and "■ Merah" in page
    )
    assert status.parent.dropna().value_counts().to_dict() == {"Jakarta Barat": 3, "Jakarta Utara": 3}
    weekly = run.table("weekly").query("location == 'koja'").cases.to_numpy()
    assert (
        status.loc["koja", ["cases", "cases_before", "cases_last_year"]].tolist()
        == weekly[[-1, -2, -53]].tolist()
    )
    before = open_run(min(run.folder.parent.iterdir())).table("status").set_index("location").level
    assert status.previous_level.equals(before.rename("previous_level")) and before.koja != status.level.koja
    assert status.is_above_threshold.koja and re.search(
        "above .* now \\(Koja.*level rose in Koja", words(page)
    )


def test_the_accuracy_sentence_is_about_the_total_and_the_what_if_is_folded_behind_its_caveat(run):
    page, total = (run.folder / "report.html").read_text(), run.table("status").query("is_total").iloc[0]
    assert f"the total of the next 4 weeks was off by {total.replayed_total_mae:,.0f} cases" in page
    weekly_errors = (
        run.table("skill").query("location == 'Total' and forecaster == 'sir_uv' and horizon <= 4").mae
    )
    assert weekly_errors.max() < total.replayed_total_mae < 1.2 * weekly_errors.sum()
    assert re.search(
        r"<details><summary>What if[^<]*</summary>\s*<p><b>This is the model&#39;s what-if", page
    )


def test_briefs_fit_a_page_a_phone_and_a_message_however_much_the_office_writes(run):
    long = Settings(report={"office": "x" * 300, "actions": {"normal": ["Lakukan 😀 " * 30] * 25}})
    view = overview(inner_columns(run.table("status")), run.manifest, long, Language())
    for files in (
        {name: (run.folder / name).read_bytes() for name in run.manifest["files"]},
        brief_files(view, Language()),
    ):
        assert b"/Count 1" in files["brief.pdf"] and re.search(
            rb"MediaBox \[ 0 0 595[.\d]* 841", files["brief.pdf"]
        )
        assert len(files["brief.txt"].decode().encode("utf-16-le")) < 2 * 4000
    assert Image.open(run.folder / "brief.png").width == 1080


def test_a_parents_brief_adds_up_its_own_paths(cli, folder, run):
    status, output, _ = cli("brief", "--workdir", folder, "--area", "KOTA ADM. JAKARTA UTARA")
    (path,) = (folder / "briefs").glob("*.txt")
    own = run.table("forecast_samples").query(
        "horizon <= 4 and location in ['koja', 'tj_priok', 'cilincing']"
    )
    median = float(re.search(r"about ([\d,]+) cases", path.read_text())[1].replace(",", ""))
    assert status == 0 and len(output.splitlines()) == 3 and "Palmerah" not in path.read_text()
    assert median == pytest.approx(own.groupby("sample").cases.sum().median(), abs=1)
    assert path.read_bytes() == (run.folder / path.name).read_bytes()
    assert "Jakarta Barat" in cli("brief", "--workdir", folder, "--area", "Depok")[2]


def test_fogging_in_cycles_is_a_death_rate_for_as_many_weeks_and_the_summary_is_short(cli, folder, run):
    in_cycles = run_scenario(run, fogging_cycles=2, homes_reached=0.5, mosquitoes_killed=0.8, location="koja")
    as_rate = run_scenario(run, fogging=-np.log(0.6), weeks=2, location="koja")
    assert in_cycles.averted[0] == as_rate.averted[0] > in_cycles.averted[1] > 0
    status, output, _ = cli("scenario", "--workdir", folder, "--homes-reached", "50%")
    assert status == 0 and output.startswith("This is the model's what-if") and len(output.splitlines()) < 25
    assert "2 weekly cycles of fogging each reach 50% of homes" in " ".join(output.split())


def test_a_weather_what_if_names_its_link_and_refuses_what_it_cannot_do(cli, folder):
    status, output, _ = cli("scenario", "--workdir", folder, "--temperature", "-3", "--location", "koja")
    said = " ".join(output.split())
    assert status == 0 and "Temperature -3 °C" in said and "out of time" in said and "beyond it" in said
    assert "not both" in cli("scenario", "--workdir", folder, "--rain", "5", "--alpha", "0.1")[2]
    assert "-200 to 200" in cli("scenario", "--workdir", folder, "--rain", "nan")[2]


@pytest.mark.parametrize(
    ("incidence", "name"), [(2.94, "Aman"), (2.96, "Waspada"), (10, "Waspada"), (10.1, "Awas")]
)
def test_dbdklim_classes(incidence, name):
    assert dbdklim_class(incidence) == name


def test_the_monthly_incidence_is_the_months_median(run):
    april = run.table("month_totals").query("location == 'koja' and quantile == 0.5").total_cases.iloc[0] / 2
    assert re.search(
        rf"Koja {april:.1f} {dbdklim_class(april)}", words((run.folder / "report.html").read_text())
    )


def test_known_areas_and_their_namesakes():
    jakarta = known_areas(dict.fromkeys(NAMES))
    sizes = pd.Series([area.parent for area in jakarta.areas]).value_counts().tolist()
    assert sizes == [10, 10, 8, 8, 6, 2] and len({(area.column, area.row) for area in jakarta.areas}) == 44
    provinces = known_areas(dict.fromkeys(["SUMATRA UTARA", "D.I. Yogyakarta", "Prov. Jawa Barat", "NTT"]))
    drawn = tile_map(provinces, dict.fromkeys(provinces.by_location, ("", "normal")))
    assert provinces.name == "Indonesia" and len(provinces.areas) == 38 and len(drawn.labels) == 34
    assert (
        known_areas({"Cipayung": "Depok", "Pancoran": "Depok"}) is None
        and known_areas({"Koja": None}) is None
    )


def test_the_real_districts_and_provinces_are_all_known(shared):
    for name, count in (("jakarta/cases_kecamatan.csv", 44), ("panel/indonesia_monthly.csv", 34)):
        places = read_inputs(shared / "data" / name).places
        assert len(known_areas({place.name: place.parent for place in places}).by_location) == count


@pytest.mark.parametrize(
    "named", [lambda name: {"id": name}, lambda name: {"properties": {"WADMKK": name, "x": 1}}]
)
def test_outlines_match_official_names_ids_and_collections(tmp_path, named):
    def feature(name, x):
        ring = [[x, 0], [x + 1, 0], [x + 1, 1], [x, 0]]
        parts = [{"type": "Point", "coordinates": [0, 0]}, {"type": "Polygon", "coordinates": [ring]}]
        return named(name) | {"geometry": {"type": "GeometryCollection", "geometries": parts}}

    labels = ["KOTA ADM. JAKARTA UTARA", "KOTA BOGOR", "BOGOR", "Kota Bekasi"]
    path = write(
        tmp_path / "m.json", json.dumps({"features": [feature(name, x) for x, name in enumerate(labels)]})
    )
    outlines, _ = read_outlines(path, names := ["Jakarta Utara", "Kota Bogor", "Kab. Bogor", "Kab. Bekasi"])
    assert [outline.location for outline in outlines] == [*names[:3], None]
    drawn = outline_map(outlines, {name: (name, "alarm") for name in names}, is_whole=True)
    assert [" ".join(label.lines)[2:] for label in drawn.labels] == names[:3]


def test_a_total_that_rose_and_a_location_that_fell_silent_are_changes(run):
    status = run.table("status").assign(level="watch", previous_level="watch")
    status.loc[status.is_total, "level"] = "alarm"
    status.loc[status.location == "koja", "has_recent_report"] = False
    said = overview(inner_columns(status), run.manifest, Settings(), Language()).sentences[-1]
    assert "reports have stopped from Koja" in said and "rose in Total" in said


def test_chances_that_read_alike_are_ranked_by_cases_and_actions_end_as_sentences(run):
    status = run.table("status").query("~is_total")[:3]
    status = status.assign(level="alarm", exceedance_probability=[1, 0.995, 0.98], total_4_weeks=[5, 50, 500])
    settings = Settings(report={"actions": {"alarm": ["Open a post", " ", "Call!"]}})
    view = overview(inner_columns(status), run.manifest, settings, Language())
    assert [row.location for row in view.rows] == list(status.location.iloc[[1, 0, 2]])
    assert view.most_urgent.endswith("Open a post. Call!")
