"""Habits of real forms that could be misread without a word. `|` is a line break."""

import pytest

from denguecast import InputError, read_inputs
from tests.simulated import counts, said, weekly_frame, write

DAYS = range(14, 28)


def read(tmp_path, *contents):
    for number, content in enumerate(contents):
        write(tmp_path / f"dbd_2024_{'ab'[number]}.csv", content.replace("|", "\n"))
    return read_inputs(tmp_path)


def rows(template):
    return "".join("|" + template.format(day=f"{day}/01/2024", n=day) for day in DAYS)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Tahun,Minggu,Kasus,,|,,L,P,Jumlah|2024,3,4,6,10", [10]),
        ("Tahun,Minggu,L,P,Jumlah|2024,3,4,6,10", [10]),
        ("Tahun,Minggu,Diare,Suspek Dengue,Jumlah|2024,3,100,5,105", [5]),
        ("Tahun,Minggu,Kasus Minggu Ini,Kasus (s/d minggu ini)|2024,3,5,11", [5]),
        ("Tahun,Minggu,Tanggal Lapor,Kasus|2024,3,23/01/2024,5", [5]),
        ("Dicetak 6 Januari 2025|Nama Puskesmas,M3,M4|Koja,5,6", [5, 6]),
        ("Minggu,2024|3,5|4,6|53,", [5, 6]),
        ("Nama,Tanggal,|,Lahir,Sakit" + rows("P{n},01/05/2015,{day}"), [7, 7]),
        ("Nama,Umur,,Tanggal Sakit|,Tahun,Bulan," + rows("P{n},7,2,{day}"), [7, 7]),
        ("Penderita,Umur,Tanggal Sakit" + rows("Budi,7,{day}"), [7, 7]),
        ("Tanggal Sakit,Nama,NIK,Tanggal Masuk,Dirawat di" + rows("{day},Budi,3172,{day},Puskesmas"), [7, 7]),
        ("Nama,Tanggal Sakit,Tanggal Masuk|Ani,,15/01/2024" + rows("P{n},{day},"), [8, 7]),
        ("Nama,Tanggal Sakit,Kecamatan|Ani,15/01/2024,Koja" + rows("P{n},{day},sda"), [8, 7]),
    ],
)
def test_the_right_figures_are_read(tmp_path, content, expected):
    dataset = read(tmp_path, content)
    assert dataset.weekly.cases.tolist() == expected and next(iter(counts(dataset)))[1] == "2024-01-14"
    assert "repeated" not in said(dataset)


@pytest.mark.parametrize(
    ("contents", "expected"),
    [
        (["KASUS DBD PER BULAN TAHUN 2024|Kecamatan,1,2,3|Koja,20,30,40"], "not weeks"),
        (["Tahun,Minggu,Diare,ISPA,Jumlah|2024,1,100,5,105"], "may be the total of Diare, ISPA"),
        (["Tanggal,Jenis Kelamin,Total Pasien" + rows("{day},L,10")], "looks like a count"),
        (["Minggu,Kasus|51,1|52,2|1,3|2,4"], "start again"),
        (["Nama,Tanggal|Budi,15/01/2023" + rows("Budi,{day}")], "row 2.*Correct the year"),
        (["Nama,Tanggal,Lokasi" + rows("Budi,{day},Jl. Budi {n}")], "street addresses"),
        (
            ["Nama,Tanggal" + rows(name + "{n},{day}") for name in ("Ani", "Budi")],
            "only 0 of the 14 patients",
        ),
        (
            ["Tanggal,Kasus" + rows("{day},50"), "Tanggal,Kasus" + rows("{day},1") + "|28/01/2024,0"],
            "another place",
        ),
    ],
)
def test_what_would_mislead_is_refused_without_naming_a_patient(tmp_path, contents, expected):
    with pytest.raises(InputError, match=expected) as refusal:
        read(tmp_path, *contents)
    assert "Budi" not in str(refusal.value)


def test_subtotals_are_not_locations(tmp_path):
    content = (
        "Wilayah,M1,M2|UTARA,50,70|Koja,20,30|Cilincing,30,40|PUSAT,33,44|Gambir,11,4|Senen,22,40|DKI,83,114"
    )
    assert set(read(tmp_path, content).weekly.location) == {"Koja", "Cilincing", "Gambir", "Senen"}


def test_the_mean_is_read_from_under_a_merged_heading(tmp_path):
    content = "Tanggal,Suhu,,|,Min,Max,Rata-rata" + rows("{day},24,33,28")
    assert set(
        read_inputs(None, write(tmp_path / "a.csv", content.replace("|", "\n"))).weekly.temperature_c
    ) == {28}


def test_a_population_in_thousands_is_multiplied(tmp_path):
    people = write(tmp_path / "p.csv", "Kecamatan,Jumlah Penduduk (ribu jiwa)\nKoja,335.4")
    assert read_inputs(weekly_frame(3, location="Koja"), None, people).places[0].population == 335_400
