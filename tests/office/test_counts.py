"""A month's counts: sent in, typed, queried and corrected."""

import io
import os
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from denguecast import InputError
from denguecast.office.ledger import Ledger
from denguecast.outputs.blank_form import blank_form
from denguecast.pipeline import Pipeline
from denguecast.quality.queries import queries
from denguecast.quality.returns import returns
from denguecast.request import RunRequest
from denguecast.text.language import Language
from denguecast.time.periods import MONTH
from tests.office.offices import NAMES, office_counts, yearbook
from tests.simulated import weekly_frame, workbook, write

OCTOBER, USUAL = date(2025, 10, 1), [1, 1, 10, 2, 4, 0]


class Office:
    def __init__(self, root):
        self.root, self.files = root, 0
        self.add("2025.xlsx", lambda path: yearbook(path, office_counts()))

    @property
    def ledger(self):
        return Ledger(RunRequest(str(self.root)))

    def add(self, name, make):
        """Each file is saved a day after the last."""
        make(path := self.root / "data/raw/cases" / name)
        self.files += 1
        os.utime(path, (1_762_000_000 + 86_400 * self.files,) * 2)

    def add_year(self, name, october):
        counts = office_counts("2025-10")
        counts.iloc[-1] = october
        self.add(name, lambda path: yearbook(path, counts))

    def october(self, measure="cases"):
        ledger = self.ledger
        return [ledger.value(name, OCTOBER, measure) for name in NAMES]


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path)


ROWS = [
    [name.replace("II", "2").replace("Galur", "PKM Galur"), n] for name, n in zip(NAMES, USUAL, strict=True)
]


@pytest.mark.parametrize(
    ("name", "sheets"),
    [
        ("a.xlsx", {"S": [["Puskesmas", "Oktober 2025"], *ROWS]}),
        ("a.xlsx", {"S": [["Laporan DBD"], ["Bulan: Oktober 2025"], ["Puskesmas", "Penderita"], *ROWS]}),
        ("a.xlsx", {"Okt 2025": [["Puskesmas", "Kasus"], *ROWS]}),
        ("dbd 2025-10.xlsx", {"S": [["Puskesmas", "Kasus"], *ROWS]}),
    ],
)
def test_a_report_for_one_period_joins_the_record(office, name, sheets):
    office.add(name, lambda path: workbook(path, **sheets))
    assert office.october() == USUAL and len(office.ledger.dataset.places) == len(NAMES)


@pytest.mark.parametrize("code", ["en", "id"])
def test_the_blank_form_is_read_back(office, code):
    book = openpyxl.load_workbook(io.BytesIO(blank_form(NAMES, OCTOBER, Language(code, MONTH))))
    for row, count in enumerate(USUAL[:-1], 5):
        for column, value in zip("CDE", (count, 0, 91.5), strict=True):
            book.active[f"{column}{row}"] = value
    office.add("back.xlsx", book.save)
    assert office.october() == [*USUAL[:-1], None] and office.october("larva_free_pct")[0] == 91.5
    found = returns(office.ledger.dataset, OCTOBER, office.ledger.settings.reporting)
    assert (found["due"], found["missing"], found["on_time"]) == ("2025-11-10", ["Kokap"], 5)
    assert (found["year_reported"], found["year_expected"]) == (59, 60)


@pytest.mark.parametrize(
    ("october", "kinds"),
    [
        (USUAL, []),
        ([1, 1, 10, 22, 4, 0], ["count"]),
        ([1, 1, 1, 2, 4, 15], ["swapped"]),
        ([0] * 6, ["zeros"]),
        ([1, 1, 10, 2, np.nan, 0], ["vanished"]),
    ],
)
def test_odd_counts_are_queried(office, october, kinds):
    office.add_year("b.xlsx", october)
    assert [query.kind for query in queries(office.ledger.dataset)] == kinds


def test_a_newer_file_wins_also_where_it_blanks_a_count(office):
    office.add_year("b.xlsx", [1, 1, 10, 2, np.nan, 0])
    office.add_year("c.xlsx", [1, 1, np.nan, 2, 10, 0])
    assert office.october() == [1, 1, None, 2, 10, 0]
    assert [each.value for each in office.ledger.history("Wates", OCTOBER, "cases")] == [10, None]


def test_a_report_sent_later_corrects_an_older_period(office):
    office.add("sept.xlsx", lambda path: workbook(path, S=[["Puskesmas", "Agustus 2025"], ["Wates", 3]]))
    assert office.ledger.value("Wates", date(2025, 8, 1)) == 3


def test_a_typed_correction_outlasts_the_slip_in_later_files_but_not_news(office, cli):
    office.add_year("b.xlsx", [1, 1, 10, 22, 4, 0])
    assert (
        cli("enter", "--workdir", office.root, "--location", "galur", "--period", "2025-10", "--cases", 2)[0]
        == 0
    )
    office.add_year("c.xlsx", [1, 1, 11, 22, 4, 0])
    assert office.october()[2:4] == [11, 2]
    office.add_year("d.xlsx", [1, 1, 11, 3, 4, 0])
    assert [each.value for each in office.ledger.history("Galur", OCTOBER, "cases")] == [22, 2, 3]
    assert office.october()[3] == 3


def test_an_odd_count_needs_a_yes_and_is_then_believed_and_never_asked_about(office, cli):
    words = (
        "enter",
        "--workdir",
        office.root,
        "--location",
        "Galur",
        "--period",
        "2025-10-15",
        "--cases",
        220,
        "--deaths",
        1,
    )
    status, _, errors = cli(*words)
    assert status == 2 and "--yes" in errors and office.october()[3] is None
    assert cli(*words, "--yes")[0] == 0 and office.october("deaths")[3] == 1
    ledger = office.ledger
    (galur,) = (
        place for place in Pipeline(ledger.dataset, ledger.settings).believed[0] if place.name == "Galur"
    )
    assert (galur.believed.cases[-1], galur.believed.doubts[-1]) == (220, "")
    assert [each.kind for each in queries(ledger.dataset)] == ["vanished"]


@pytest.mark.parametrize(
    ("location", "period", "cases", "said"),
    [
        ("Nowhere", "2025-10", "1", "Valid names"),
        ("Wates", "2099-01", "1", "not ended"),
        ("Wates", "x", "1", "2026-01"),
        ("Wates", "2025-10", "1.5", "from 0 up"),
    ],
)
def test_bad_entries_are_refused(office, cli, location, period, cases, said):
    status, _, errors = cli(
        "enter", "--workdir", office.root, "--location", location, "--period", period, "--cases", cases
    )
    assert status == 2 and said in errors and not list(office.root.glob("data/typed/*"))


def test_weeks_are_typed_by_number_or_date(tmp_path):
    write(tmp_path / "data/raw/cases/a.csv", weekly_frame(9, start="2026-01-04"))
    ledger = Ledger(RunRequest(str(tmp_path)))
    assert (
        ledger.period_named("2026-W10")
        == ledger.period_named("2026-03-11")
        == ledger.next_period
        == date(2026, 3, 8)
    )


def test_savings_at_once_or_cut_short_lose_no_count(office):
    ledger = office.ledger
    cells = [ledger.cell(name, OCTOBER, "cases", str(n)) for name, n in zip(NAMES, USUAL, strict=True)]
    with ThreadPoolExecutor(5) as pool:
        list(pool.map(lambda cell: ledger.save([cell]), cells[:-1]))
    # A kill leaves a draft, and no part of an entry.
    write(office.root / "data/typed/.draft-1", '{"format_version": 1, "cel')
    assert office.october() == [*USUAL[:-1], None]
    write(office.root / "data/typed/2.json", "{")
    with pytest.raises(InputError, match=re.escape("2.json: damaged")):
        office.october()


def test_an_entry_of_the_first_format_opens(office):
    stored = Path(__file__).with_name("entry_version_1.json")
    write(office.root / "data/typed/a.json", stored.read_text())
    assert office.october()[2] == 12 and len(office.ledger.dataset.confirmed) == 1


def test_a_month_left_at_zero_yields_to_the_real_one(office):
    counts = office_counts("2025-12")
    counts.iloc[-3:] = 0
    office.add("b.xlsx", lambda path: yearbook(path, counts))
    ledger = office.ledger
    ledger.save(ledger.cell(name, OCTOBER, "cases", "") for name in NAMES)
    assert office.october() == [None] * 6
    office.add_year("c.xlsx", USUAL)
    assert office.october() == USUAL


def test_deaths_are_kept_without_cases(office):
    office.ledger.save([office.ledger.cell("Wates", OCTOBER, "deaths", "1")])
    assert office.ledger.value("Wates", OCTOBER, "deaths") == 1


def test_a_death_of_a_place_with_no_count_yet_is_in_the_table_and_queried(office):
    office.add_year("b.xlsx", [1, 1, np.nan, 2, 4, 0])
    office.ledger.save([office.ledger.cell("Wates", OCTOBER, "deaths", "1")])
    dataset = office.ledger.dataset
    assert dataset.weekly.query("location == 'Wates'").deaths.iloc[-1] == 1
    assert "measure" in [query.kind for query in queries(dataset)]
