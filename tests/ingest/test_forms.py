"""The same figures, saved in different ways, give the same table."""

import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from denguecast import InputError, Settings, read_inputs
from denguecast.ingest import limits
from tests.simulated import counts, said, weekly_frame, workbook, write

BULAN = [
    "Januari",
    "Februari",
    "Maret",
    "April",
    "Mei",
    "Juni",
    "Juli",
    "Agustus",
    "September",
    "Oktober",
    "Nopember",
    "Desember",
]
DATES = [
    lambda day: day.isoformat(),
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day:%m/%d/%y}",
    lambda day: f"{day:%d.%m.%Y} 00:00",
    lambda day: f"{day.day} {BULAN[day.month - 1]} {day.year}",
    lambda day: f"{day:%a %b %d %Y}",
    lambda day: str((day - date(1899, 12, 30)).days),
    lambda day: f"{day}/{day + timedelta(6)}",
]


def read(tmp_path, content, **cases):
    return read_inputs(write(tmp_path / "k.csv", content), settings=Settings(cases=cases))


@settings(max_examples=60)
@given(
    values=st.lists(st.tuples(st.integers(0, 20_000), st.integers(0, 4000)), min_size=6, max_size=12),
    first=st.dates(date(2001, 1, 1), date(2024, 1, 1)),
    typed=st.sampled_from(DATES),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    is_indonesian=st.booleans(),
    case=st.sampled_from([str.upper, str.title]),
    is_dressed=st.booleans(),
)
def test_any_way_of_saving_a_table_reads_the_same(
    values, first, typed, delimiter, encoding, is_indonesian, case, is_dressed
):
    values = [(7, 15), *values]
    marks = str.maketrans(",.", ".,") if is_indonesian else {}
    days = [first + timedelta(weeks=week) for week in range(len(values))]
    header = (
        ["kecamatan", "tanggal", "jumlah kasus", "curah hujan (mm)"]
        if is_indonesian
        else ["district", "date", "cases", "rainfall"]
    )
    rows = [[case(heading) for heading in header]]
    rows += [
        ["Café", typed(day), f"{n:,}".translate(marks), f"{rain / 10}".translate(marks)]
        for day, (n, rain) in zip(days, values, strict=True)
    ]
    if is_dressed:
        rows = [
            ["Laporan DBD 2024"],
            [],
            *rows[:3],
            [],
            *rows[3:],
            ["Jumlah", "", "99", ""],
            ["Sumber: Dinkes"],
        ]
    content = "\r\n".join(
        delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row) for row in rows
    )
    with tempfile.TemporaryDirectory() as folder:
        dataset = read_inputs(write(Path(folder, "k.csv"), content, encoding))
    assert counts(dataset) == {("Café", str(day)): n for day, (n, _) in zip(days, values, strict=True)}
    np.testing.assert_allclose(dataset.weekly.rainfall_mm, [rain / 10 for _, rain in values])


CELLS = [
    "",
    "-",
    "kasus",
    "tanggal",
    "minggu",
    "tahun",
    "kecamatan",
    "nama",
    "RR",
    "Jumlah",
    "Koja",
    "M1",
    "M2",
]
CELLS += [
    "1",
    "2",
    "53",
    "2023",
    "1.234",
    "1,5",
    "-3",
    "2023-01-01",
    "2023-01-08",
    "2023-W60",
    "0001-01-01",
    "1e999",
    "99999",
]


@settings(max_examples=300)
@given(
    st.sampled_from(
        [
            "",
            "tanggal;kasus",
            "kecamatan;tahun;minggu;kasus;RR",
            "kecamatan;tahun;M1;M2",
            "nama;tanggal",
            "week ending;kasus;penduduk",
        ]
    ),
    st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6),
)
def test_any_table_is_read_or_refused_by_name(header, rows):
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder, "k.csv"), "\n".join([header, *(";".join(row) for row in rows)]))
        try:
            assert (read_inputs(path).weekly.cases.dropna() >= 0).all()
        except InputError as error:
            assert "k.csv" in str(error)


def test_excel_old_excel_and_parquet_read_alike(tmp_path):
    rows = [["Tanggal", "Kasus"], [datetime(2023, 1, 1), 1200], [datetime(2023, 1, 8), 7]]
    workbook(tmp_path / "a.xlsx", Catatan=[["Diisi oleh puskesmas"]], Data=[["Judul"], [], *rows])
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(tmp_path / "a.xls")
    pd.DataFrame(rows[1:], columns=rows[0]).to_parquet(tmp_path / "a.parquet")
    for path in tmp_path.iterdir():
        assert counts(read_inputs(path)) == {("all", "2023-01-01"): 1200, ("all", "2023-01-08"): 7}


@pytest.mark.parametrize(
    ("content", "chosen", "first"),
    [
        ("week,cases\n2020-W53,1\n2021-W01,2", {}, "2020-12-28"),
        ("year,week,cases\n2020,53,1\n2021,1,2", {}, "2020-12-27"),
        ("year,week,cases\n2020,53,1\n2021,1,2", {"week_numbering": "iso"}, "2020-12-28"),
        ("year,week,cases\n2020,52,1\n2021,1,2", {"week_numbering": "january"}, "2020-12-23"),
        ("Week ending,cases\n2023-01-07,1\n2023-01-14,2", {}, "2023-01-01"),
        ("date,cases\n2023-01-07,1\n2023-01-14,2", {"date_marks": "week_end"}, "2023-01-01"),
        ("tahun,minggu ke,kasus\n2023,Minggu 1,1\n,Minggu 2,2", {}, "2023-01-01"),
        (
            "saat,sakit\n2023-01-01,1\n2023-01-08,2",
            {"columns": {"date": "saat", "cases": "sakit"}},
            "2023-01-01",
        ),
    ],
)
def test_ways_of_naming_a_week(tmp_path, content, chosen, first):
    weekly = read(tmp_path, content, **chosen).weekly
    assert weekly.cases.tolist() == [1, 2] and f"{weekly.week_start[0]:%Y-%m-%d}" == first


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("date,cases\n01/02/2024,5", "day first or month first.*date_order"),
        (
            "date,cases\n" + "".join(f"2023-01-{d:02},{d}.000\n" for d in (1, 8, 15, 22)),
            "decimals or thousands.*decimal_mark",
        ),
        ("date,cases\n2023-01-01,1,234\n2023-01-08,5", "row 2: there are more values than headings"),
        ("date,cases\n2023-01-01,5\n2204-01-08,5", "row 3: 2204-01-08 lies in 2204"),
        ("date,cases\n2021-01-01,5\n2022-01-01,5\n2023-01-01,5", "by year"),
        ("tahun,bulan,kasus\n2023,13,5", "not a month"),
        ("date,cases\n2023-01-01,5\n2023-01-08,5\n2023-01-15,5\n2023-01-23,5", "row 5: Monday 2023-01-23"),
        ("date,cases,kelas\n2023-01-01,5,A\n2023-01-01,5,B", "with another 'kelas'"),
        ("date,deaths\n2023-01-01,5", "no column clearly has the cases.*not cases: 'deaths'"),
        ("2023-01-01,5\n2023-01-08,6", "no row has headings"),
        ('date,cases\n2023-01-01,"5\n2023-01-08,6\n', "quotation mark is not closed"),
        ("kecamatan,M1,M2\nKoja,1,2", "no year.*cases.year"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(tmp_path, content, expected):
    with pytest.raises(InputError, match="k.csv.*" + expected):
        read(tmp_path, content)


def test_dates_that_excel_half_converted_are_refused(tmp_path):
    days = pd.date_range("2023-01-01", periods=20, freq="7D")
    rows = [[datetime(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}", 5] for d in days]
    with pytest.raises(InputError, match="swapped day and month"):
        read_inputs(workbook(tmp_path / "a.xlsx", Data=[["tanggal", "kasus"], *rows]))


def test_a_thousands_dot_that_excel_took_for_decimals_is_refused(tmp_path):
    rows = [["tanggal", "kasus"], ["2023-01-01", 980], ["2023-01-08", 1.234], ["2023-01-15", 1.5]]
    with pytest.raises(InputError, match="row 3: 1.234 is not a possible number"):
        read_inputs(workbook(tmp_path / "a.xlsx", Data=rows))


def test_check_lists_every_problem_at_once(cli, tmp_path):
    write(tmp_path / "data/raw/cases/a.csv", "date,cases\n2023-01-01,lima\n2023-13-45,1\n2023-01-15,-2\n")
    write(tmp_path / "data/raw/climate/b.csv", "")
    status, _, errors = cli("check", "--workdir", tmp_path)
    assert status == 2 and all(place in errors for place in ("row 2", "row 3", "row 4", "b.csv"))


def test_clutter_is_passed_over(tmp_path):
    write(tmp_path / "k.csv", weekly_frame(3))
    for name in ("~$k.xlsx", ".DS_Store", "Thumbs.db", "surat.pdf", "README.txt", "__MACOSX/k.csv"):
        write(tmp_path / name, "not data")
    dataset = read_inputs(tmp_path)
    assert [source.name for source in dataset.sources] == ["k.csv"] and "surat.pdf" in said(dataset)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "ROWS", "CELLS"])
def test_input_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    path = workbook(tmp_path / "a.xlsx", Data=[["date", "cases"], *[["2023-01-01", 1]] * 5])
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="a.xlsx.*over the limit"):
        read_inputs(path)


@pytest.mark.parametrize("name", ["Пило".encode("cp1251"), "Café".encode() + b"\xff"])
def test_text_that_cp1252_would_garble_needs_its_encoding_named(tmp_path, name):
    (tmp_path / "k.csv").write_bytes(b"location,date,cases\n" + name + b",2023-01-01,1")
    with pytest.raises(InputError, match="setting `encoding`"):
        read_inputs(tmp_path)


def test_a_bmkg_code_with_a_thousands_mark_is_still_a_code():
    assert (
        read_inputs(None, weekly_frame(3).assign(rainfall_mm=["8,888", "9.999", "4"])).weekly.rainfall_mm[0]
        == 0
    )
