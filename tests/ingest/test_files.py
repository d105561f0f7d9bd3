"""Files are measured before they are opened, and one that cannot be opened is called what it is."""

import subprocess
import sys

import pandas as pd
import pyarrow as pa
import pytest

from denguecast import InputError, read_inputs
from denguecast.ingest.files.sizes import xls
from tests.ingest import made_files as made
from tests.simulated import counts

CSV = "\n".join(map(",".join, made.TABLE)).encode()
PLACES = [(row, column, cell) for row, cells in enumerate(made.TABLE) for column, cell in enumerate(cells)]


def read(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    return read_inputs(tmp_path / name)


@pytest.mark.parametrize("name", made.BOMBS)
def test_a_small_file_that_claims_a_huge_size_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=f"{name}.*over the limit"):
        read(tmp_path, name, made.BOMBS[name]())


def test_the_refusal_says_how_far_a_stray_cell_lies(tmp_path):
    with pytest.raises(InputError, match="1,000,000 rows of 99 columns"):
        read(tmp_path, "a.ods", made.ods(made.ods_to(1_000_000, 99)))


def test_the_strings_of_an_xls_file_are_measured_across_its_records():
    words = ["é€" * 9000, "abc", made.LONG, "€" * 5000]
    content = made.xls([(row, 0, word) for row, word in enumerate(words)])
    (size,) = xls.sizes(content)
    assert 0 < size.unpacked_bytes - sum(map(len, words)) < 1000


def _as_libreoffice_pads_it():
    rows = [made.ods_row(*map(made.ods_cell, row), made.ods_cell(times=16_382)) for row in made.TABLE]
    return made.ods("".join(rows) + made.ods_row(made.ods_cell(times=16_384), times=1_048_573))


def _without_places():
    cell = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    return made.xlsx("".join(f"<row>{''.join(map(cell, row))}</row>" for row in made.TABLE))


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.ods", _as_libreoffice_pads_it),
        ("a.xlsx", _without_places),
        ("a.xlsb", lambda: made.xlsb([(r, c, 2 * r + c) for r, c, _ in PLACES], [p[2] for p in PLACES])),
        ("a.xls", lambda: made.xls(PLACES)),
        ("csv.xlsx", lambda: CSV),
        ("a.zip", lambda: made.zipped({"a.xls": made.xls(PLACES)})),
    ],
)
def test_an_ordinary_file_of_each_format_passes_its_measure(tmp_path, name, make):
    assert counts(read(tmp_path, name, make())) == {("all", "2023-01-01"): 5, ("all", "2023-01-08"): 7}


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_parquet_is_read_however_it_was_written(tmp_path, version, compression):
    frame = pd.DataFrame(made.TABLE[1:], columns=made.TABLE[0]).assign(
        tags=[["a long enough word"], None], more=[{"a": "b"}] * 2, kind=pd.Categorical(["a long word"] * 2)
    )
    frame.to_parquet(
        tmp_path / "a.parquet", compression=compression, data_page_version=version, row_group_size=1
    )
    assert read_inputs(tmp_path / "a.parquet").weekly.cases.tolist() == [5, 7]


def _locked_zip():
    content = bytearray(made.zipped({"a.csv": CSV}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return content


@pytest.mark.parametrize(
    ("name", "make", "expected"),
    [
        ("a.xlsx", lambda: made.old_office_file("EncryptedPackage"), "locked with a password"),
        ("a.xls", lambda: made.xls(PLACES).replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1), "locked"),
        ("a.ods", lambda: made.ods("", manifest="<manifest:encryption-data/>"), "locked"),
        ("a.zip", _locked_zip, "locked"),
        ("a.xls", lambda: made.old_office_file("WordDocument"), "a Word"),
        ("a.xlsx", lambda: made.zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word"),
        ("a.xlsx", lambda: b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n", "a PDF"),
        ("a.xlsx", lambda: b"<!DOCTYPE html><html><body>Login</body></html>", "a web page"),
        ("a.xlsx", lambda: b"Your session has ended.", "plain text"),
        ("a.csv", lambda: b'date,cases\n"' + b"1\n" * 100_000, "row 2: a cell is too long"),
        ("a.zip", made.OTHER_BOMBS["bzip2.zip"], "not supported"),
        ("a.parquet", lambda: made.parquet(pa.array([10**9], pa.date32())), "not supported"),
        (
            "a.zip",
            lambda: made.zipped({"a.csv": CSV}).replace(b"%c\0\0\0" % len(CSV), b"\1\0\0\0"),
            "damaged",
        ),
        ("a.xlsx", lambda: _without_places()[:-30], "damaged"),
        ("a.xls", lambda: made.xls(PLACES)[:2000], "damaged"),
        ("a.parquet", lambda: made.parquet([1])[:-9], "damaged"),
    ],
)
def test_a_file_that_cannot_be_opened_is_called_what_it_is(tmp_path, name, make, expected):
    with pytest.raises(InputError, match=f"{name}.*{expected}") as refusal:
        read(tmp_path, name, make())
    assert ("damaged" in str(refusal.value)) == (expected == "damaged")


@pytest.mark.parametrize("is_index", [False, True])
@pytest.mark.parametrize(
    ("step", "n", "starts", "cases"),
    [
        ("M", 3, ["2023-01-01", "2023-02-01", "2023-03-01"], 2),
        ("W-SAT", 3, ["2023-01-01", "2023-01-08", "2023-01-15"], 2),
        ("W-SUN", 3, ["2022-12-26", "2023-01-02", "2023-01-09"], 2),
        ("D", 21, ["2023-01-01", "2023-01-08", "2023-01-15"], 14),
    ],
)
def test_pandas_periods_in_parquet_are_read(tmp_path, step, n, starts, cases, is_index):
    frame = pd.DataFrame({"period": pd.period_range("2023-01-01", periods=n, freq=step), "cases": 2})
    (frame.set_index("period").rename_axis(None) if is_index else frame).to_parquet(tmp_path / "a.parquet")
    table = read_inputs(tmp_path / "a.parquet").weekly
    assert table["month_start" if step == "M" else "week_start"].astype(str).tolist() == starts
    assert table.cases.tolist() == [cases] * 3


def test_periods_are_read_by_a_process_that_has_never_written_one(tmp_path):
    frame = pd.DataFrame({"month": pd.period_range("2023-01", periods=3, freq="M"), "cases": 2})
    frame.to_parquet(path := tmp_path / "a.parquet")
    code = "import sys, denguecast; print(denguecast.read_inputs(sys.argv[1]).weekly.month_start[2])"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).startswith("2023-03-01")


@pytest.mark.parametrize(("files", "rows"), [(1, 1_000_000), (3, 130_000)])
def test_tiny_files_of_very_many_rows_are_refused_alone_or_together(tmp_path, files, rows):
    for n in range(files):
        table = pd.DataFrame({"date": "2024-01-07", "location": f"K{n}", "cases": [5] * rows})
        table.to_parquet(tmp_path / f"{n}.parquet", compression="zstd")
    with pytest.raises(InputError, match="over the limit"):
        read_inputs(tmp_path)
