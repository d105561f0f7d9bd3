"""Cells that say something other than they seem to: masked numbers, dashes, and a form's unfilled zeros."""

import os
from datetime import date

import pandas as pd
import pytest

from denguecast import InputError, read_inputs
from tests.simulated import said, workbook, write

DAYS = pd.date_range("2023-12-31", periods=56)
WEEKS = pd.date_range("2023-12-31", periods=52, freq="7D")


@pytest.fixture
def read(tmp_path):
    return lambda table: read_inputs(write(tmp_path / "k.csv", table))


def totals(dataset):
    return dataset.weekly.groupby("location").cases.sum().to_dict()


def patients(**columns):
    own = {"nama": [f"Siti {chr(65 + n // 26)}{chr(97 + n % 26)}x" for n in range(56)], "umur": range(5, 61)}
    return pd.DataFrame(own | {"tanggal sakit": DAYS, "kecamatan": "Koja"} | columns)


@pytest.mark.parametrize(
    "columns",
    [
        {"NIK": [f"3.275{n // 2:02}E+15" for n in range(56)]},
        {"NIK": [f"31720{n // 2:02}*********" for n in range(56)]},
        {"NIK": ["belum ada"] * 3 + [f"31720101019{n:05}" for n in range(53)]},
        {"NIK": [f"31720101019{n // 2:05}" for n in range(56)]},
        {"nama": "", "No RM": [1000 + n // 2 for n in range(56)], "Rumah Sakit": ["RS A", "RS B"] * 28},
        {"Diagnosis": "DBD", "NS1": ["negatif", "positif"] * 28},
    ],
)
def test_no_patient_is_lost(read, columns):
    assert totals(read(patients(**columns))) == {"Koja": 56}


def test_a_patient_listed_again_without_a_number_counts_once(read):
    table = patients(NIK=[f"31720101019{n:05}" for n in range(56)])
    assert totals(read(pd.concat([table, table[:5].assign(NIK="")]))) == {"Koja": 56}


def test_a_name_or_number_in_the_wrong_column_is_never_shown(read):
    table = patients()
    table.loc[[20, 30], "kecamatan"] = ["Siti Rahasia", "3172010101905480"]
    dataset = read(table)
    assert totals(dataset) == {"Koja": 54, "(no location)": 2} and "Rahasia" not in said(dataset)


def long(**places):
    return pd.concat(pd.DataFrame({"tanggal": WEEKS, "kecamatan": k, "kasus": v}) for k, v in places.items())


def test_labels_for_no_location_add_up(read):
    table = long(
        **{"Koja": [30, 25] * 26, "Tidak diketahui": 1, "Tanpa alamat": 1, "Luar Wilayah": [0, 3] * 26}
    )
    assert totals(read(table)) == {"Koja": 1430, "(no location)": 182}


def test_a_large_places_dashes_are_not_zeros_where_a_small_ones_are(read):
    small = ["-", 1, "-", 2] * 13
    weekly = read(long(Koja=[30, 27] * 21 + ["-"] * 10, Pluit=small, Tebet=small[::-1])).weekly
    zeros = (weekly.cases == 0).groupby(weekly.location).sum()
    assert zeros.Koja == 0 and zeros.Pluit >= 25


def test_dashes_are_dry_days_where_no_rain_is_zero(tmp_path):
    table = pd.DataFrame({"date": DAYS, "rainfall (mm)": ["-", 5, "-", "-", 2.5, "-", 4] * 8})
    assert set(read_inputs(None, write(tmp_path / "r.csv", table)).weekly.rainfall_mm) == {11.5}


def test_zeros_that_run_past_the_day_of_saving_were_never_filled_in(tmp_path):
    path = write(tmp_path / "k.csv", long(Koja=[30, 27] * 20 + [0] * 12))
    os.utime(path, (WEEKS[44].timestamp(),) * 2)
    assert len(read_inputs(path).weekly) == 40


@pytest.mark.parametrize(
    "days",
    [
        [
            date(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}"
            for d in pd.date_range("2024-01-01", "2024-12-31")
        ],
        [date(year, 1, month) for year in (2022, 2023) for month in range(1, 13)],
    ],
)
def test_days_crossed_with_months_are_noticed_over_whole_years(tmp_path, days):
    with pytest.raises(InputError, match="swapped day and month"):
        read_inputs(workbook(tmp_path / "k.xlsx", S=[["tanggal", "kasus"], *([day, 3] for day in days)]))
