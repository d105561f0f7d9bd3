"""Each kind of fault that a file's own figures give away."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from denguecast import InputError, Settings, load_settings, make_forecast, read_inputs
from denguecast.pipeline import Pipeline
from tests.ingest import flawed
from tests.ingest.examples import ALL_CASES, CASES, weekly
from tests.simulated import monthly_frame, said, weekly_frame, write


@pytest.fixture
def read(tmp_path):
    def reader(content, name="k.csv", role="cases", **given):
        path = write(tmp_path / name, content)
        return read_inputs(*[None] * (role == "climate"), path, **given)

    return reader


def totals(dataset):
    return dataset.weekly.groupby("location").cases.sum().to_dict()


def answered(tmp_path, path, question, label):
    (choice,) = (each for each in question.choices if label in each.label)
    return read_inputs(path, settings=load_settings(write(tmp_path / "s.toml", question.toml(choice))))


@settings(max_examples=30)
@given(flawed.tables())
def test_any_layout_with_any_flaws_gives_the_truth_or_a_question(tmp_path_factory, table):
    assert flawed.outcome(tmp_path_factory.mktemp("flawed"), *table) in ("read", "asked")


def test_a_part_that_is_mostly_the_whole_is_not_taken_for_it(read):
    rows = [
        f"2023-{month:02},{20 + month % 11},{5 * (month > 11)},{20 + month % 11 - 5 * (month > 11)}"
        for month in range(1, 13)
    ]
    assert totals(read("\n".join(["month,cases,local_cases,imported_cases", *rows]))) == {"all": 296}


def test_a_search_index_is_no_count(read):
    frame = weekly_frame(30, 300)
    index = (100 * frame.cases / frame.cases.max()).round()
    assert totals(read(frame[["week_start", "cases"]].assign(Dengue=index))) == {"all": frame.cases.sum()}


def test_a_total_with_a_slip_is_no_place_and_is_shown_beside_what_was_read(read, cli, tmp_path):
    wide = flawed.known_counts(0, True)[:, 2022].unstack()
    body = "\n".join(
        ",".join(map(str, [name, *row, row.sum() + (name == "Dahlia")])) for name, row in wide.iterrows()
    )
    last = ",".join(map(str, ["", *(wide.sum() + (wide.columns == 3)), ""]))
    dataset = read(f"Puskesmas,{','.join(flawed.MONTHS)},Jumlah\n{body}\n{last}", "dbd 2022.csv")
    assert totals(dataset) == wide.sum(axis=1).to_dict() and "its own totals differ" in said(dataset)
    output, own = (
        " ".join(cli("check", "--cases", tmp_path / "dbd 2022.csv", "--workdir", tmp_path)[1].split()),
        wide.sum(axis=1).Dahlia,
    )
    assert f"Dahlia {own} ({own + 1})" in output


def test_rows_that_end_early_are_asked_about_and_the_answer_works(read, tmp_path):
    frame = pd.concat([weekly_frame(40, 50, location="A"), weekly_frame(37, 9, 1, location="B")])
    dataset = read(frame[["week_start", "location", "cases"]].query("cases > 0"))
    assert dataset.weekly.query("location == 'B'").cases.count() == 37
    zeros = answered(tmp_path, tmp_path / "k.csv", dataset.questions[0], "no cases")
    assert zeros.weekly.cases.tolist()[-3:] == [0, 0, 0] and not zeros.questions


def test_a_dash_among_written_zeros_is_not_reported(read):
    assert read("bulan,kasus\n2023-01,1\n2023-02,0\n2023-03,-\n2023-04,1").weekly.cases.count() == 3


def test_suppressed_counts_are_asked_about_with_rows_to_see(read, tmp_path):
    with pytest.raises(InputError, match="suppressed") as refused:
        read("tanggal,kasus\n2023-01-01,<5\n2023-01-08,7\n2023-01-15,<5")
    (question,) = refused.value.questions
    assert [choice.rows[0][2] for choice in question.choices] == ["2", "1", "4"]
    assert totals(answered(tmp_path, tmp_path / "k.csv", question, "as 2")) == {"all": 11}


def test_all_questions_come_in_one_round_and_no_answer_fails(tmp_path):
    counts = flawed.known_counts(1, True)
    path = write(tmp_path / "k.csv", flawed.written(counts, True, "unknown_headings", ()))
    with pytest.raises(InputError) as refused:
        read_inputs(path)
    (question,) = refused.value.questions
    for choice in question.choices[:-1]:
        found = read_inputs(path, settings=load_settings(write(tmp_path / "s.toml", question.toml(choice))))
        assert found.weekly.cases.sum() > 0


def test_the_calendar_or_another_file_settles_a_question(read, tmp_path):
    assert totals(read(weekly("yy,ww,cases", "2023,{week},{n}"))) == ALL_CASES
    days = pd.date_range("2023-01-01", periods=91)
    weather = read("YYYY,MM,DD,PRCP\n" + "\n".join(f"{day:%Y,%m,%d},2" for day in days), role="climate")
    assert weather.weekly.rainfall_mm.tolist() == [14] * 13
    write(tmp_path / "two/a.csv", "\n".join(weekly("date,cases", "{day},{n}").splitlines()[:12]))
    write(tmp_path / "two/b.csv", weekly("date,suspected,probable", "{day},{x},{n}"))
    assert totals(read_inputs(tmp_path / "two")) == ALL_CASES


@pytest.mark.parametrize(
    ("before", "after", "named"),
    [("2023-03-05", "2023-02-05", "rows 11 are out of order"), ("2023-03-05", "2023-03-05", "")],
)
def test_a_date_that_repeats_another_in_a_hole_is_named_and_mended(read, before, after, named):
    dataset = read(weekly("date,cases,cases_before", "{day},{n},{x}").replace(before, after))
    assert dataset.weekly.cases.tolist() == CASES and named in said(dataset)


def test_calendars_that_files_bend(read, tmp_path):
    weeks = read("tahun,minggu,kasus\n2025,51,1\n2025,52,2\n2026,53,3\n2026,1,4\n2026,2,5")
    assert weeks.weekly.cases.tolist() == [1, 2, 3, 4, 5]
    utc = read("date,cases\n2023-12-31T17:00:00Z,1\n2024-01-31T17:00:00Z,2\n2024-02-29T17:00:00Z,3")
    assert utc.weekly.month_start.dt.month.tolist() == [1, 2, 3]
    days = [f"{day:%F},1" for day in pd.date_range("2023-01-01", periods=28)]
    mixed = read("\n".join(["tanggal,kasus", *days, "2023-01-29,8", "2023-02-05,9", "2023-02-12,10"]))
    assert mixed.weekly.cases.tolist() == [7, 7, 7, 7, 8, 9, 10]
    twelve = ",".join(map(str, range(1, 13)))
    assert (
        read(f"Tahun,{twelve}\n2021,{twelve[::-1].replace('01', '3')}\n2022,{twelve}").period.name == "month"
    )
    heading = "Tahun,Bulan," + ",".join(map(str, range(1, 32)))
    by_day = read(f"{heading}\n2023,Januari{',2' * 31}\n2023,Februari{',2' * 28},,,")
    assert by_day.weekly.cases.tolist() == [14] * 8
    assert read("minggu,kasus\n1,4\n2,5", "2019/k.csv").weekly.week_start[1] == pd.Timestamp("2019-01-06")
    assert totals(read("年份,月份,縣市,病例數\n2021,1,甲市,8\n2021,2,甲市,3")) == {"甲市": 11}


def test_weather_with_notes_beside_it_flags_and_daily_means(read):
    days, rng = pd.date_range("2023-01-02", periods=34), np.random.default_rng(0)
    rows = [f"{day:%d-%m-%Y},27,3,,{'Elevasi,4' if n == 0 else ','}" for n, day in enumerate(days)]
    noted = read("\n".join(["TANGGAL,TAVG,RR,,ID WMO,96001", *rows]), role="climate")
    assert noted.places[0].name == "96001" and noted.weekly.rainfall_mm.tolist() == [21] * 5
    rows = [f"{day:%F},80,{'0.10,A' if day.weekday() < 3 else '0.00,I'},0" for day in days[:27]]
    flagged = read("\n".join(["DATE,TEMP,PRCP,PRCP_ATTRIBUTES,FRSHTT", *rows]), role="climate")
    assert flagged.weekly.rainfall_mm[1] == pytest.approx(7.62)
    rain = rng.integers(50, 700, 30) / 10
    means = read(weekly_frame(30)[["week_start", "cases"]].assign(precip=(rain / 7).round(6)))
    np.testing.assert_allclose(means.weekly.rainfall_mm, rain, atol=1e-4)
    monthly = read(
        monthly_frame(24)[["month_start", "cases"]].assign(rainfall=rng.uniform(2, 12, 24).round(2))
    )
    assert monthly.weekly.rainfall_mm.between(50, 380).all()


def test_a_drought_is_no_dead_gauge():
    frame = monthly_frame(48).assign(rainfall_mm=np.random.default_rng(0).uniform(100, 300, 48).round())
    frame.loc[42:45, "rainfall_mm"] = [20, 3, 0, 0]
    assert Pipeline(read_inputs(frame), Settings()).known.weekly.rainfall_mm.notna().all()


def patients(header="no_rm,nama,umur,kecamatan,tanggal_sakit", place="Koja", days=70, more=""):
    rows = [
        f"R{place}{n},Nama {place}{n},{20 + n % 50},{place},{day:%d/%m/%Y}{more}"
        for n, day in enumerate(pd.date_range("2023-01-01", periods=days))
    ]
    return [header, *rows]


@pytest.mark.parametrize(
    ("heading", "kept", "struck"),
    [
        ("deleted", "False", "True"),
        ("caseClassification", "PROBABLE", "NO_CASE"),
        ("status", "konfirmasi", "duplikat"),
    ],
)
def test_struck_off_patients_do_not_count(read, heading, kept, struck):
    rows = patients(f"no_rm,nama,umur,kecamatan,tanggal_sakit,{heading}", more=f",{kept}")
    assert totals(read("\n".join([*rows, f"R9,Lain,3,Koja,05/01/2023,{struck}"]))) == {"Koja": 70}


def test_a_patient_counts_once_in_one_list_or_two_and_no_name_is_told(read, tmp_path):
    rows = patients()
    dataset = read("\n".join([*rows, rows[5], rows[9].replace("09/01", "11/01")]))
    assert totals(dataset) == {"Koja": 70} and "Nama" not in said(dataset) + dataset.weekly.to_string()
    write(tmp_path / "two/a.csv", "\n".join(rows))
    write(
        tmp_path / "two/b.csv",
        "\n".join([rows[0], rows[5].replace("RKoja", "X"), "Y,Baru,7,Koja,20/01/2023"]),
    )
    assert totals(
        read_inputs(tmp_path / "two", settings=Settings(cases={"overlapping_line_lists": "add"}))
    ) == {"Koja": 71}


def test_lists_that_end_early_or_are_cut_off_give_no_zeros(read, tmp_path):
    write(tmp_path / "two/a.csv", "\n".join(patients()))
    write(tmp_path / "two/b.csv", "\n".join(patients(place="Tebet", days=49)))
    assert read_inputs(tmp_path / "two").weekly.groupby("location").cases.count().tolist() == [10, 7]
    cut = read("\n".join(patients(days=350) + patients(place="Tebet", days=150)[1:]))
    assert "cut off" in said(cut) and cut.weekly.cases.min() == 7


def test_a_few_dates_with_the_month_first_are_named(read):
    dataset = read(
        "\n".join(patients()).replace("07/02/2023", "02/07/2023").replace("20/02/2023", "02/20/2023")
    )
    assert dataset.weekly.cases.tolist() == [7] * 10 and "rows 39, 52" in said(dataset)


def test_cases_typed_under_deaths_are_named_and_not_believed(read):
    dataset = read("bulan,kasus,meninggal\n2023-01,9,0\n2023-02,0,12\n2023-03,0,1")
    assert (
        dataset.weekly.cases.count() == 2
        and dataset.weekly.deaths.sum() == 1
        and "rows 3 have" in said(dataset)
    )


def test_cases_with_no_known_place_count_in_the_total_and_get_no_level():
    names = ("A", "B", "Tidak Diketahui")
    frame = pd.concat(weekly_frame(40, 20, seed, location=name) for seed, name in enumerate(names))
    status = make_forecast(frame[["week_start", "location", "cases"]]).tables["status"].set_index("location")
    assert list(status.index) == ["A", "B", "Total"] and status.cases.Total == frame.cases[39].sum()


def test_populations_come_by_year(tmp_path):
    people = write(
        tmp_path / "p.csv", "Kecamatan,Penduduk 2017,Penduduk 2018,Penduduk 2019\nKoja,3000,4000,5000"
    )
    (place,) = read_inputs(weekly_frame(9, location="Koja"), None, people).places
    assert (place.population, place.population_in(2017), place.population_in(2030)) == (4000, 3000, 5000)


def test_a_newer_file_that_zeroes_a_place_is_asked_about(tmp_path):
    frame = pd.concat([weekly_frame(20, location="A"), weekly_frame(20, seed=1, location="B")])[
        ["week_start", "location", "cases"]
    ]
    write(tmp_path / "in/1.csv", frame.drop(19))
    write(
        tmp_path / "in/2.csv",
        frame.assign(cases=frame.cases.mask((frame.location == "B") & (frame.index < 9), 0)),
    )
    dataset = read_inputs(tmp_path / "in")
    assert dataset.weekly.cases.sum() == frame.cases.sum()
    assert (answered(tmp_path, tmp_path / "in", dataset.questions[0], "zeros").weekly.cases == 0).sum() == 9


def test_a_report_sent_again_replaces_the_first(read):
    rows = weekly("tanggal,kasus,waktu_kirim", "{day},{n},{end} 09:00:00")
    assert totals(read(f"{rows}\n2023-01-01,{CASES[0] + 3},2023-01-09 10:00:00")) == {"all": sum(CASES) + 3}


def test_copied_weeks_and_years_are_named_and_not_believed(tmp_path):
    frame = pd.concat(weekly_frame(60, 40, seed, location=f"P{seed}") for seed in range(4))
    frame.loc[[57, 58, 59], "cases"] = frame.loc[[50, 51, 52], "cases"].to_numpy()
    pipeline = Pipeline(read_inputs(frame), Settings())
    assert "as if copied" in said(pipeline.given)
    assert all(place.believed.doubts[-3:].tolist() == ["copied"] * 3 for place in pipeline.believed[0])
    for year in (2022, 2023):
        write(
            tmp_path / f"dbd_{year}.csv",
            monthly_frame(12, 40)
            .assign(month_start=range(1, 13))
            .rename(columns={"month_start": "bulan"})[["bulan", "cases"]],
        )
    assert "in dbd_2023.csv repeat those from 2022-01-01 on in dbd_2022.csv" in said(read_inputs(tmp_path))
