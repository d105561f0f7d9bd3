"""Counts with versions: whatever the layout, the record gives on each day what was known on it."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from denguecast import InputError, Settings, read_inputs
from tests.simulated import write

FIRST = date(2023, 1, 1)  # A Sunday.


def day(n):
    return FIRST + timedelta(days=int(n))


def known(dataset, on):
    counts = dataset.record.as_known_on(on)
    return {(name, start.date()): value for (name, start), value in counts.items()}


def by_hand(rows, on):
    """Rows of location, start, day of report and whole count."""
    return {(name, start): n for name, start, by, n in sorted(rows, key=lambda row: row[2]) if by <= on}


def table(rows, header="location,week_start,reported_by,cases"):
    return pd.DataFrame(rows, columns=header.split(","))


def with_settings(**cases):
    return Settings.model_validate({"cases": cases})


def said(dataset):
    return "\n".join(map(str, dataset.notes))


SHARES = (0.4, 0.8, 1.1, 1.0)  # The last report discards some cases.
ROWS = [
    (name, day(7 * week), day(7 * (week + age) + 8), round(share * (size + 10 * (week % 3))))
    for name, size in (("Koja", 20), ("Tebet", 50))
    for week in range(12)
    for age, share in enumerate(SHARES)
    if week + age < 12
]
DAYS = sorted({row[2] for row in ROWS})


def assert_replays(dataset, rows=ROWS):
    for on in (each + timedelta(shift) for each in DAYS for shift in (-1, 0)):
        assert known(dataset, on) == by_hand(rows, on)
    assert dataset.record.is_dated
    assert not dataset.skipped


def additions(rows=ROWS):
    frame = table(rows, "location,reference_date,report_date,count")
    before = frame.groupby(["location", "reference_date"])["count"].shift(fill_value=0)
    return frame.assign(count=frame["count"] - before)


@seed(0)
@settings(max_examples=25)
@given(
    st.dictionaries(
        st.tuples(st.sampled_from(["Koja", "Tebet"]), st.integers(0, 5), st.integers(0, 30)),
        st.integers(0, 3),
        min_size=1,
        max_size=30,
    ),
    st.integers(0, 80),
)
def test_any_day_has_the_last_count_reported_by_then(counts, n):
    rows = [(name, day(7 * week), day(7 * week + 6 + late), v) for (name, week, late), v in counts.items()]
    dataset = read_inputs(table(rows))
    assert known(dataset, day(n)) == by_hand(rows, day(n))
    assert dataset.record.versions == {row[2] for row in rows}
    assert set(dataset.record.statements.basis) == {"given"}


@pytest.mark.parametrize(
    "header",
    [
        "location,week_start,reported_by,cases",
        "kecamatan,tanggal,dilaporkan per,kasus",
        "kecamatan,tanggal,tanggal lapor,kasus",
        "kecamatan,tanggal,tanggal update,kasus",
        "geo_value,time_value,version,value",
        "location,reference_date,report_date,confirm",
        "location,reference_date,report_date,count",
    ],
)
def test_whole_counts_are_replayed_under_any_headings(header):
    assert_replays(read_inputs(table(ROWS[::-1], header)))


@pytest.mark.parametrize("heading", ["versi", "tanggal lapor"])
def test_weeks_may_be_numbered_and_days_typed_day_first(heading):
    rows = [(name, 2023, (start - FIRST).days // 7 + 1, f"{by:%d/%m/%Y}", n) for name, start, by, n in ROWS]
    assert_replays(read_inputs(table(rows, f"kecamatan,tahun,minggu,{heading},kasus")))


def test_a_table_repeated_in_full_keeps_only_its_changes_and_all_its_days():
    days = [*DAYS, DAYS[-1] + timedelta(1)]
    full = [(name, start, on, n) for on in days for (name, start), n in by_hand(ROWS, on).items()]
    dataset = read_inputs(table(full))
    assert_replays(dataset)
    assert len(dataset.record.statements) == len(ROWS)
    assert dataset.record.versions == set(days)
    assert {note.kind for note in dataset.notes} == {"read"}


def test_a_column_a_week_may_have_a_row_a_version():
    full = [(name, str(start), on, n) for on in DAYS for (name, start), n in by_hand(ROWS, on).items()]
    wide = table(full).pivot(index=["location", "reported_by"], columns="week_start", values="cases")
    assert_replays(read_inputs(wide))


def test_versions_may_lie_in_several_files(tmp_path):
    for number in range(2):
        write(tmp_path / f"{number}.csv", table([row for row in ROWS if DAYS.index(row[2]) % 2 == number]))
    assert_replays(read_inputs(tmp_path))


def test_months_have_versions():
    rows = [(2023, "Januari", "2023-02-05", 10), (2023, "Januari", "2023-03-05", 14)]
    rows += [(2023, "Februari", "2023-03-05", 6), (2023, "Maret", "2023-04-05", 9)]
    dataset = read_inputs(table(rows, "tahun,bulan,reported_by,kasus"))
    assert list(known(dataset, date(2023, 3, 4)).values()) == [10]
    assert list(dataset.weekly.cases) == [14, 6, 9]


def test_days_of_report_after_a_month_are_its_versions():
    rows = [(2023, m, f"2023-{m + late:02}-10", 5 + late) for m in range(1, 8) for late in (1, 2, 3)]
    dataset = read_inputs(table(rows, "tahun,bulan,tanggal lapor,kasus"))
    assert list(known(dataset, date(2023, 3, 10)).values()) == [7, 6]


def test_days_of_report_inside_their_month_are_the_dates_of_the_counts():
    rows = [(2023, day(7 * n).month, day(7 * n), n % 3) for n in range(12)]
    dataset = read_inputs(table(rows, "tahun,bulan,tanggal lapor,kasus"))
    assert (list(dataset.weekly.cases), dataset.record.is_dated) == ([0, 1, 2] * 4, False)


def test_weather_beside_the_versions_is_that_of_the_newest():
    rows = [
        (day(7 * w), day(7 * w + 8 + k), 5, rain) for w in range(4) for k, rain in enumerate((20, 30, None))
    ]
    dataset = read_inputs(table(rows[::-1], "week_start,reported_by,cases,rainfall_mm"))
    assert list(dataset.weekly.rainfall_mm) == [30] * 4


def test_a_location_without_any_count_is_named():
    assert "has no counts" in read_inputs(table([*ROWS, ("Cakung", FIRST, DAYS[0], None)])).skipped["Cakung"]


def test_an_unknown_heading_over_versions_is_asked_about():
    frame = table(ROWS, "location,week_start,stand,cases")
    with pytest.raises(InputError) as refused:
        read_inputs(frame)
    assert_replays(
        read_inputs(frame, settings=with_settings(**refused.value.questions[0].choices[0].settings))
    )


def test_a_version_that_changes_one_sex_keeps_the_other():
    rows = [(day(0), day(8), "L", 3), (day(0), day(8), "P", 4), (day(0), day(15), "L", 5)]
    dataset = read_inputs(table(rows, "week_start,reported_by,sex,cases"))
    assert [known(dataset, day(n))["all", FIRST] for n in (8, 15)] == [7, 9]


def test_running_totals_are_taken_apart_in_each_version():
    rows = [(day(0), day(15), 3), (day(7), day(15), 8), (day(7), day(22), 10), (day(14), day(22), 11)]
    dataset = read_inputs(
        table(rows, "week_start,reported_by,cases"), settings=with_settings(cumulative=True)
    )
    assert [list(known(dataset, day(n)).values()) for n in (15, 22)] == [[3, 5], [3, 7, 1]]


def test_as_of_reads_as_if_the_later_rows_were_not_there():
    rows = [*ROWS, ("Cakung", FIRST, DAYS[-1], 1)]
    then = read_inputs(table(rows), as_of=DAYS[5])
    cut = read_inputs(table([row for row in rows if row[2] <= DAYS[5]]))
    pd.testing.assert_frame_equal(then.weekly, cut.weekly)
    assert (then.record.versions, then.skipped) == (cut.record.versions, {})
    assert not then.record.has_hindsight(DAYS[5])


def test_a_restated_record_is_still_dated():
    record = read_inputs(table(ROWS)).record
    assert record.restated(record.as_known_on(DAYS[-1]) + 1, day(200), "typed").is_dated


def test_a_newer_plain_file_has_the_last_word_but_never_stands_in(tmp_path):
    write(tmp_path / "versions.csv", table(ROWS))
    final = [(name, day(7 * week), 7) for name in ("Koja", "Tebet") for week in range(11, 15)]
    write(tmp_path / "final.csv", table(final, "location,week_start,cases"))
    dataset = read_inputs(tmp_path)
    assert known(dataset, DAYS[-1] - timedelta(1)) == by_hand(ROWS, DAYS[-2])
    assert known(dataset, day(200))["Koja", day(77)] == 7


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2023-01-08,2999-01-01,4", "2999-01-01 under 'reported_by' is after today"),
        ("2023-01-08,soon,4", "'soon' under 'reported_by' is not a date"),
        ("2023-01-08,2023-01-02,4", "before the start of the period"),
        ("2023-01-01,2023-01-09,4", "as known on 2023-01-09 is 4, but 3 in c.csv, row 2. Keep the right row"),
        ("2023-01-01,,4", "is empty, but other rows of this period have a date"),
    ],
)
def test_a_faulty_version_is_named_by_file_and_row(tmp_path, row, words):
    content = f"week_start,reported_by,cases\n2023-01-01,2023-01-09,3\n2023-01-01,2023-01-16,5\n{row}\n"
    with pytest.raises(InputError, match=f"c.csv, row 4: .*{words}"):
        read_inputs(write(tmp_path / "c.csv", content))


def test_undated_history_belongs_to_the_first_version():
    dataset = read_inputs(table([("Koja", day(-7), None, 9), *ROWS]))
    assert_replays(dataset, [("Koja", day(-7), DAYS[0], 9), *ROWS])
    assert "1 count has no date" in said(dataset)


def test_merged_cells_date_the_rows_below_them():
    frame = table(sorted(ROWS, key=lambda row: row[2]))
    assert_replays(read_inputs(frame.assign(reported_by=frame.reported_by.drop_duplicates())))


def test_a_count_of_a_week_under_way_waits_for_the_next_version():
    rows = [(day(0), day(3), 2), (day(7), day(10), 1), (day(14), day(10), 0)]
    dataset = read_inputs(table(rows, "week_start,reported_by,cases"))
    assert [known(dataset, day(n)) for n in (9, 30)] == [{}, {("all", FIRST): 2}]
    assert "1 count was made before its period had ended" in said(dataset)


@pytest.mark.parametrize(
    "header", ["tanggal lapor,kasus", "report_date,cases", "as of date,cases", "date,cases,report_date"]
)
def test_a_plain_table_with_a_day_of_report_has_no_versions(header):
    rows = [(day(7 * n), n % 3, day(7 * n + 9))[: header.count(",") + 1] for n in range(6)]
    dataset = read_inputs(table(rows, header))
    assert list(dataset.weekly.cases) == [0, 1, 2] * 2
    assert not dataset.record.is_dated


def test_reported_by_may_name_a_person():
    rows = [(day(7 * n), "dr. Sari", n) for n in range(4)]
    assert not read_inputs(table(rows, "date,reported_by,cases")).record.is_dated


def test_reports_of_two_hospitals_are_no_versions():
    rows = [(day(7 * n), day(7 * n + 8 + k), f"RS {k}", 2) for n in range(6) for k in range(2)]
    frame = table(rows, "date,report_date,hospital,cases")
    assert set(read_inputs(frame, settings=with_settings(add_up=["hospital"])).weekly.cases) == {4}


def test_additions_are_summed_and_may_take_cases_back():
    dataset = read_inputs(additions())
    assert_replays(dataset)
    assert "each count is what was added" in said(dataset)


def test_additions_that_die_away_are_told_from_whole_counts():
    rows = [(day(7 * w), day(7 * (w + a) + 8), n) for w in range(6) for a, n in enumerate((5, 9, 2))]
    assert set(read_inputs(table(rows, "reference_date,report_date,count")).weekly.cases) == {16}


def test_counts_that_could_be_either_are_asked_about():
    rows = [(day(7 * w), day(7 * (w + a) + 8), n) for w in range(6) for a, n in enumerate((5, 9))]
    frame = table(rows, "reference_date,report_date,count")
    with pytest.raises(InputError) as refused:
        read_inputs(frame)
    answers = [with_settings(**choice.settings) for choice in refused.value.questions[0].choices]
    assert [set(read_inputs(frame, settings=each).weekly.cases) for each in answers] == [{9}, {14}]


def test_additions_cannot_take_back_more_than_there_was():
    frame = table([(day(0), day(8), 2), (day(0), day(15), -3)], "reference_date,report_date,count")
    with pytest.raises(InputError, match="row 3: this report takes back more"):
        read_inputs(frame)


def test_reports_dated_by_their_weeks_came_by_the_end_of_them():
    rows = [(day(7 * w), day(7 * (w + a)), n) for w in range(6) for a, n in enumerate((5, 9, 2))]
    dataset = read_inputs(table(rows, "reference_date,report_date,count"))
    assert [list(known(dataset, day(n)).values()) for n in (5, 6, 12, 13)] == [[], [5], [5], [14, 5]]


def patients(n=300):
    """Onset and report. Nobody falls ill in the third week, and the list is kept until day 76."""
    random = np.random.default_rng(0)
    onsets = random.choice([*range(14), *range(21, 77)], n)
    pairs = [(0, 1), *zip(onsets, onsets + random.integers(0, 15, n), strict=True)]
    return [(day(onset), day(report)) for onset, report in pairs if report <= 76]


def counted_by_hand(pairs, on):
    weeks = [day(7 * n) for n in range(11) if day(7 * n + 6) <= on]
    return {("all", w): sum(0 <= (onset - w).days < 7 and by <= on for onset, by in pairs) for w in weeks}


@pytest.mark.parametrize(
    "header", ["onset_date,report_date", "tanggal sakit,tanggal lapor,nama", "tgl sakit,tgl input,nama"]
)
def test_a_list_counts_the_patients_reported_by_each_day(header):
    rows = [(*pair, f"Pasien {n}")[: header.count(",") + 1] for n, pair in enumerate(patients())]
    dataset = read_inputs(table(rows, header))
    for n in range(0, 77, 2):
        assert known(dataset, day(n)) == counted_by_hand(patients(), day(n))
    assert dataset.record.is_dated
    assert f"counted by {header.split(',')[0]}" in said(dataset)


def test_daily_additions_give_what_their_patients_give():
    frame = table(patients(), "reference_date,report_date").value_counts().reset_index()
    dataset = read_inputs(frame, settings=with_settings(report_counts="added"))
    for on in sorted(dataset.record.versions)[:-7:3]:
        assert known(dataset, on) == counted_by_hand(patients(), on)


def test_a_week_with_nobody_reported_yet_is_a_known_zero():
    pairs = [(day(n), day(n + 9)) for n in range(28)]
    dataset = read_inputs(table(pairs, "onset_date,report_date"))
    assert known(dataset, day(6)) == {("all", FIRST): 0}
    assert list(dataset.weekly.cases) == [7, 7, 7, 7, 0]


def test_one_late_entry_adds_no_empty_weeks_to_a_closed_list():
    pairs = [(day(n), day(n + 2)) for n in range(28)] + [(day(20), day(90))]
    assert list(read_inputs(table(pairs, "onset_date,report_date")).weekly.cases) == [7, 7, 8, 7]


def test_a_list_by_week_has_versions():
    pairs = [(day(7 * w), day(7 * (w + late))) for w in range(5) for late in (0, 1, 1)]
    dataset = read_inputs(table(pairs, "onset_week,report_week"))
    assert list(known(dataset, day(13)).values()) == [3, 1]


def test_patients_without_a_possible_report_are_kept():
    pairs = [(day(n), day(n + 2)) for n in range(28)]
    pairs += [(day(3), by) for by in (None, day(-5), date(2999, 1, 1), "?")]
    dataset = read_inputs(table(pairs, "onset_date,report_date"))
    assert list(dataset.weekly.cases) == [11, 7, 7, 7]
    assert "4 patients have no possible date" in said(dataset)


def test_a_list_with_the_day_of_its_export_has_no_versions():
    dataset = read_inputs(table([(day(n), day(40), "A") for n in range(28)], "tgl sakit,tgl lapor,nama"))
    assert (list(dataset.weekly.cases), dataset.record.is_dated) == ([7] * 4, False)


def test_the_newest_download_of_a_list_tells_its_history(tmp_path):
    rows = [(*pair, f"Pasien {n}") for n, pair in enumerate(patients())]
    for name, last in (("old", day(50)), ("new", day(76))):
        write(tmp_path / f"{name}.csv", table([r for r in rows if r[1] <= last], "tgl sakit,tgl lapor,nama"))
    dataset = read_inputs(tmp_path)
    for n in (30, 55, 76):
        assert known(dataset, day(n)) == counted_by_hand(patients(), day(n))


def test_lists_of_two_hospitals_add_their_reports(tmp_path):
    for half in range(2):
        write(tmp_path / f"{half}.csv", table(patients()[half::2], "onset_date,report_date"))
    dataset = read_inputs(tmp_path, settings=with_settings(overlapping_line_lists="add"))
    assert known(dataset, day(40)) == counted_by_hand(patients(), day(40))


def downloads(folder, name):
    for on in DAYS[-3:]:
        rows = [(*key, n) for key, n in by_hand(ROWS, on).items()]
        write(folder / name.format(on), table(rows, "location,week_start,cases"))
    return read_inputs(folder)


@pytest.mark.parametrize(
    "name", ["kasus_{:%Y-%m-%d}.csv", "{:%Y%m%d}_0830.csv", "{:%d.%m.%Y}/k.csv", "DBD {:%d %b %Y}.csv"]
)
def test_downloads_are_known_from_the_dates_in_their_names(tmp_path, name):
    dataset = downloads(tmp_path, name)
    assert dataset.record.versions == set(DAYS[-3:])
    assert known(dataset, DAYS[-1] - timedelta(1)) == by_hand(ROWS, DAYS[-2])


@pytest.mark.parametrize("name", ["2022-{:%m-%d}.csv", "2024-{:%m-%d}.csv"])
def test_dates_in_names_that_do_not_fit_the_counts_are_passed_over(tmp_path, name):
    assert downloads(tmp_path, name).record.versions == {on - timedelta(2) for on in DAYS[-3:]}


def test_check_says_how_many_versions_there_are(tmp_path, cli):
    output = cli("check", "--cases", write(tmp_path / "c.csv", table(ROWS)))[1]
    assert "The counts have 12 versions, from 2023-01-09 to 2023-03-27." in output
