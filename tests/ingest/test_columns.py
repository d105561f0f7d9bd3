"""The right column and the right rows, whatever they are called."""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from denguecast import InputError, Settings, read_inputs
from denguecast.ingest import limits
from denguecast.ingest.cells.headings import _loaded, roles
from tests.ingest.examples import CASES, WEEKS, daily, weekly
from tests.simulated import said, weekly_frame, workbook, write


def read(tmp_path, content, **cases):
    return read_inputs(write(tmp_path / "k 2023.csv", content), settings=Settings(cases=cases))


@pytest.mark.parametrize(
    "table",
    [
        ("WeekStart,count_of_cases", "{day},{n}"),
        ("Año,Semana Epidemiológica,Nº de casos,Defunciones", "2023,{week},{n},{x}"),
        ("DT_NOTIFIC,Casos notificados,Casos estimados,Óbitos", "{day},{n},{big},{x}"),
        ("saat,kasus", "{day},{n}"),
        ("year,week,cases", "2023.0,{week}.0,{n} cases"),
        (",cases", "{day},{n}"),
        ("tanggal,Diare,DBD,Jumlah Kasus", "{day},{big},{n},{big}"),
        ("tanggal,Kasus (mati),Kasus per 100.000,Penderita", "{day},{x},{a},{n}"),
        ("tanggal,total kasus,kasus baru", "{day},{total},{n}"),
        ("tanggal,kasus,jumlah kasus", "{day},{total},{n}"),
        ("tanggal,DD,DBD,Jumlah Kasus", "{day},{a},{b},{n}"),
        ("tanggal,L,P", "{day},{a},{b}"),
        ("tanggal,DBD P,DBD M", "{day},{n},{x}"),
        ("tanggal,Kasus,,Meninggal,\n,L,P,L,P", "{day},{a},{b},{x},0"),
        ("date,sex,confirmed", "{day},M,{a}", "{day},F,{b}"),
        ("date,sex,cases", "{day},Total,{n}", "{day},M,{a}", "{day},F,{b}"),
        ("sex,date,cases", "Male,{day},{a}", "Female,{day},{b}", "Both,{day},{n}"),
        ("tanggal,umur,kasus", "{day},0-14,{a}", ",15+,{b}", ",,{n}"),
        (
            "date,sex,age group,cases",
            "{day},M,All,{a}",
            "{day},F,All,{b}",
            "{day},All,0-9,{b}",
            "{day},All,10+,{a}",
            "{day},All,All,{n}",
        ),
        (
            "date,disease,cases",
            "{day},Cholera,{x}",
            "{day},Dengue Fever,{b}",
            "{day},DHF,{a}",
            "{day},Total,{big}",
        ),
        ("date,disease,cases", "{day},Dengue,{n}", "{day},Dengue Fever,{b}", "{day},Severe dengue,{a}"),
        (
            "date,indicator,value",
            "{day},Dengue cases,{n}",
            "{day},Dengue deaths,{x}",
            "{day},Malaria cases,{a}",
        ),
        ("date,classification,cases", "{day},Probable,{a}", "{day},Confirmed,{b}", "{day},Discarded,{x}"),
        ("tanggal,kategori,jumlah", "{day},Kasus,{n}", "{day},Meninggal,{x}"),
        ("date,travel,cases", "{day},All,{n}", "{day},Abroad,{x}"),
        ("when,infected\n#date,#affected+cases", "{day},{n}"),
        (
            "data,classificação,casos",
            "{day},Notificados,{big}",
            "{day},Confirmados,{n}",
            "{day},Descartados,{x}",
        ),
        ("tanggal,indikator,nilai", "{day},Penderita DBD,{n}", "{day},Fogging DBD,{x}"),
        ("year,eweek,type_dengue,number", "2023,{week},Dengue,{b}", "2023,{week},DHF,{a}"),
        ("period,cases", "2023SunW{week},{n}"),
        ("SE,casos", "2023{week:02},{n}"),
        ("semana,casos", "SE {week}/2023,{n}"),
        (
            "start_date,end_date,cases\n2021-01-01,2021-12-31,5000\n2022-10-01,2022-10-31,9\n2022-11-01,2022-11-30,9\n2022-12-01,2022-12-31,9",
            "{day},{end},{n}",
        ),
        ("date,cases\n2022-09-01,9\n2022-10-01,9\n2022-11-01,9\n2022-12-01,9", "{day},{n}"),
        ("tahun,minggu,kasus\n2022,53,0", "2023,{week},{n}"),
    ],
    ids=lambda table: table[0],
)
def test_the_cases_are_found_with_no_settings(tmp_path, table):
    found = read(tmp_path, weekly(*table)).weekly
    assert found.cases.tolist() == CASES and (found.week_start == WEEKS.week_start).all()


def test_a_wide_table_with_a_row_for_each_disease(tmp_path):
    rows = [
        ["Kecamatan", "Penyakit", "M1", "M2", "M3"],
        ["Koja", "Diare", 9, 9, 9],
        [None, "DBD", 1, 2, 3],
        [None, "ISPA", 9, 9, 9],
    ]
    rows += [["Tebet", "Diare", 9, 9, 9], [None, "DBD", 4, 5, 6], [None, "ISPA", 9, 9, 9]]
    dataset = read_inputs(
        workbook(tmp_path / "2023.xlsx", Data=rows, Malaria=[rows[0], ["Koja", "DBD", 7, 7, 7]])
    )
    assert dataset.weekly.cases.tolist() == [1, 2, 3, 4, 5, 6] and "the rows of DBD are kept" in said(dataset)


def test_a_list_of_patients_keeps_dengue_and_shows_no_rare_label(tmp_path):
    labels = ["DBD", "A91", "Diare", "Bukan DBD", "dss", "DBD"]
    rows = [
        f"P{n},2023-01-{n % 7 + 1:02},{labels[n % 6]},{'Descartado' if n % 6 == 5 else 'Confirmado'}"
        for n in range(42)
    ]
    dataset = read(
        tmp_path, "\n".join(["nama,tanggal,diagnosa,status", *rows, "X,2023-01-02,Budi Rahasia,Confirmado"])
    )
    assert (
        dataset.weekly.cases.tolist() == [21] and "Rahasia" not in said(dataset) and "Diare" in said(dataset)
    )
    chosen = read(tmp_path, "\n".join(["nama,tanggal,diagnosa,status", *rows]), keep={"diagnosa": "dss"})
    assert chosen.weekly.cases.tolist() == [7]


def test_namesakes_stay_apart_and_a_respelled_parent_is_one(tmp_path):
    parents = ["Kab. Bogor", "Kota Bogor", "KABUPATEN BOGOR"] * 7 + ["Kab Cianjur", "Kab. Bogor"]
    rows = [f"P,2023-01-{n % 7 + 1:02},Sukaraja,{parent}" for n, parent in enumerate(parents)]
    listed = read(tmp_path, "\n".join(["nama,tanggal,kecamatan,kabupaten", *rows]))
    assert [(p.name[:13].lower(), p.cases[0]) for p in listed.places] == [
        ("sukaraja (kab", 16),
        ("sukaraja (kot", 7),
    ]
    content = weekly("tanggal,kota,kecamatan,kasus", "{day},Jakarta Utara,Koja,{n}").replace(
        "Jakarta Utara,Koja", "Kota Adm. Jakrta Utara,Koja.", 9
    )
    assert [(p.name, p.parent) for p in read(tmp_path, content).places] == [("Koja", "Jakarta Utara")]


@pytest.mark.parametrize("cell", ["-2", "#DIV/0!", "lima", "2.5555", "9999"])
def test_one_bad_cell_is_named_and_missing(tmp_path, cell):
    rows = [line.split(",") for line in weekly("tanggal,kecamatan,kasus", "{day},Koja,{n}").splitlines()]
    rows[4][2] = cell
    for path in (
        workbook(tmp_path / "a.xlsx", Lain=[["x"]], Data=rows),
        write(tmp_path / "a.csv", "\n".join(map(",".join, rows))),
    ):
        dataset = read_inputs(path)
        assert np.flatnonzero(dataset.weekly.cases.isna()).tolist() == [3] and cell in said(dataset)


def test_a_week_number_explains_a_stray_date_and_the_weekday_may_change_once(tmp_path):
    stray = read(
        tmp_path, weekly("date,epi week,cases", "{day},2023{week:02},{n}").replace("2023-02-05", "2023-02-01")
    )
    moved = WEEKS.assign(week_start=WEEKS.week_start + pd.to_timedelta((WEEKS.index > 19) * 2, "D"))
    write(tmp_path / "two/a.csv", moved[:20])
    write(tmp_path / "two/b.csv", moved[20:])
    for dataset in (stray, read_inputs(moved), read_inputs(tmp_path / "two")):
        assert (
            dataset.weekly.cases.tolist() == CASES and (dataset.weekly.week_start == WEEKS.week_start).all()
        )
    assert "row 7: by its number" in said(stray)


def test_a_chosen_numbering_applies_to_labels_with_a_w(tmp_path):
    content = "week,cases\n2015-W01,1\n2015-W02,2"
    starts = [
        f"{read(tmp_path, content, **chosen).weekly.week_start[0]:%F}"
        for chosen in ({}, {"week_numbering": "cdc"})
    ]
    assert starts == ["2014-12-29", "2015-01-04"]
    assert f"{read(tmp_path, 'week,cases' + chr(10) + '2014-W53,1').weekly.week_start[0]:%F}" == "2014-12-28"


def test_a_long_rise_is_not_cumulative_and_differences_restart_each_year():
    rising = weekly_frame(20).assign(cases=np.arange(20) ** 2)
    assert read_inputs(rising).weekly.cases.tolist() == rising.cases.tolist()
    true = weekly_frame(160)
    running = true.assign(
        cases=true.cases.groupby((true.week_start + pd.Timedelta(days=3)).dt.year).cumsum()
    ).drop(70)
    found = read_inputs(running, settings=Settings(cases={"cumulative": True})).weekly.cases
    assert found.index[found != true.cases].tolist() == [70, 71] and found[70:72].isna().all()


def test_a_zip_is_read_like_a_folder_and_within_the_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("x/cases.csv", weekly("date,cases", "{day},{n}"))
        archive.writestr("__MACOSX/x/cases.csv", "junk")
        archive.writestr("letter.pdf", "junk")
    assert read_inputs(tmp_path / "a.zip").weekly.cases.tolist() == CASES
    assert [source.name for source in read_inputs(tmp_path).sources] == ["a.zip/x/cases.csv"]
    for limit in ("UNPACKED_BYTES", "FILES_IN_A_ZIP"):
        with monkeypatch.context() as patch, pytest.raises(InputError, match="a.zip: .*over the limit"):
            patch.setattr(limits, limit, 2)
            read_inputs(tmp_path / "a.zip")


def test_the_cells_of_a_csv_are_counted_exactly(tmp_path, monkeypatch):
    path = write(tmp_path / "a.csv", weekly("date,cases,deaths", "{day},{n},0"))
    monkeypatch.setattr(limits, "CELLS", 93)
    assert len(read_inputs(path).weekly) == 30
    monkeypatch.setattr(limits, "CELLS", 92)
    with pytest.raises(InputError, match="31 rows of 3 columns are over the limit.* 92 cells"):
        read_inputs(path)


def test_check_shows_what_was_taken_and_warns_of_what_was_not(cli, tmp_path):
    write(
        tmp_path / "data/raw/cases/k.csv", weekly("tanggal,DBD,Jumlah Kasus,Meninggal", "{day},{n},{big},0")
    )
    write(tmp_path / "data/raw/climate/w.csv", daily("date,Temp (F),Tmax,rain days", "{day:%F},{f},90,{mm}"))
    status, output, _ = cli("check", "--workdir", tmp_path)
    words = " ".join(output.split())
    assert status == 0 and "cases DBD" in words and "temperature_c Temp (F) fahrenheit" in words
    assert (
        "Passed over: Jumlah Kasus (a total, a part or a second choice)" in words
        and "warning: These climate files give no rain: w.csv" in words
    )
    assert (
        "warning: k.csv: The column Jumlah Kasus looks like cases" in words
        and "column Meninggal" not in words
    )
    assert "column rain days looks like rainfall_mm" in words and "column Tmax" not in words


def test_roles_use_only_senses_that_words_have():
    words = _loaded("words.toml")
    used = {sense for rule in roles().values() for sense in rule["allowed"]}
    assert used | {sense for parts in words["compounds"].values() for sense in parts.split()} <= set(
        words["senses"]
    )


HEADINGS = {
    "week_start": ["date", "tanggal", "week start", "fecha inicio", "data", "calendar start date", "Tgl."],
    "location": ["kecamatan", "district name", "municipio", "location", "nama kab kota"],
    "cases": [
        "cases",
        "jumlah kasus",
        "count of cases",
        "casos de dengue",
        "penderita dbd",
        "new cases",
        "dbd",
    ],
    "rainfall_mm": ["rainfall", "daily precipitation mm", "curah hujan (mm)", "chuva total", "precip sum"],
    "temperature_c": ["temp mean celsius", "suhu rata-rata", "temperatura media", "t2m", "avg temp"],
}
DECOYS = [
    "deaths", "kasus meninggal", "cases per 100000", "estimated cases", "cumulative cases",
    "kasus s/d minggu ini", "malaria cases", "cases last year", "dengue alert level", "incidence",
    "obitos por dengue", "dengue cases lag 1", "rain days", "precip probability", "temp max",
    "dew point temp", "soil temperature", "wind speed", "kode kecamatan", "id", "remarks", "total",
    "severe cases", "male cases", "year of birth", "rain gauge b", "casos est", "hari hujan",
]  # fmt: skip
SPELLINGS = [
    str.upper,
    str.title,
    lambda h: h.replace(" ", "_"),
    lambda h: h.title().replace(" ", ""),
    lambda h: f" {h.replace(' ', '.')} ",
]


@settings(max_examples=80, phases=[Phase.generate])
@given(st.data())
def test_a_disturbed_table_is_read_rightly_or_refused(data):
    true = pd.concat(
        [weekly_frame(12, seed=n, location=name) for n, name in enumerate(("Koja", "Tebet"))],
        ignore_index=True,
    )
    spelled = lambda heading: data.draw(st.sampled_from(SPELLINGS))(heading)  # noqa: E731
    lacks_cases = data.draw(st.integers(0, 9)) == 0
    names = {role: spelled(data.draw(st.sampled_from(options))) for role, options in HEADINGS.items()}
    table, rng = true[list(names)].copy(), np.random.default_rng(0)
    if (split := data.draw(st.sampled_from(["", "sex", "disease"]))) == "sex":
        parts = {"L": table.cases // 3, "P": table.cases - table.cases // 3, "Total": table.cases}
        table = pd.concat(
            table.assign(cases=parts[label], gender=label)
            for label in list(parts)[: data.draw(st.integers(2, 3))]
        )
    elif split:
        table = pd.concat(
            [table.assign(penyakit="Suspek Dengue"), table.assign(penyakit="Diare Akut", cases=999)]
        )
    decoys = data.draw(st.lists(st.sampled_from(DECOYS), max_size=5, unique=True))
    if lacks_cases:
        table, decoys = table.drop(columns="cases"), [decoy for decoy in decoys if decoy in DECOYS[:8]]
    table = table.rename(columns=names).assign(
        **{spelled(decoy): rng.integers(3, 30, len(table)) for decoy in decoys}
    )
    lines = table[data.draw(st.permutations(list(table)))].to_csv(index=False).splitlines()
    above, below = data.draw(
        st.sampled_from(
            [([], []), (["Laporan kasus DBD minggu ini,", "Data,Dinkes", ""], ["Total", "Sumber: SKDR"])]
        )
    )
    with tempfile.TemporaryDirectory() as folder:
        try:
            found = read_inputs(write(Path(folder, "k.csv"), "\n".join([*above, *lines, *below]))).weekly
        except InputError as error:
            assert lacks_cases or (error.questions and decoys), error
            return
    assert not lacks_cases
    pd.testing.assert_frame_equal(found[list(names)], true[list(names)], check_dtype=False)
