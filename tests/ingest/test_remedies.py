"""Each remedy that a refusal prints is pasted into a settings file, and gives the right table."""

import re
import textwrap
import tomllib

import pandas as pd
import pytest

from denguecast import InputError, load_settings, read_inputs
from tests.ingest.examples import CASES, daily, weekly
from tests.simulated import write

GOOD, TOTAL = weekly("date,cases", "{day},{n}"), sum(CASES)
ALL, RAINY = {"all": TOTAL}, {"rainfall_mm": 45.72}
THIRD = sum(n // 3 for n in CASES)
APART = {"A": THIRD, "B": TOTAL - THIRD}


def patients(header, template, days=range(1, 8)):
    return "\n".join(
        [header, *(template.format(day=f"2023-01-{day:02}", n=n) for day in days for n in range(3))]
    )


def refusal(tmp_path, cases, climate):
    inputs = [tmp_path / "cases" if cases else None, tmp_path / "climate" if climate else None]
    for folder, files in zip(inputs, (cases, climate), strict=True):
        for name, content in zip("ab", files, strict=False):
            write(folder / f"{name} [1].csv", content, "cp1251")
    with pytest.raises(InputError) as refused:
        read_inputs(*inputs)
    return inputs, refused.value


def followed(tmp_path, cases, climate, label):
    inputs, error = refusal(tmp_path, cases, climate)
    (question,) = error.questions
    (choice,) = (choice for choice in question.choices if re.search(label, choice.label))
    assert all(line in str(error) for line in question.toml(choice).splitlines())
    return read_inputs(
        *inputs, settings=load_settings(write(tmp_path / "s.toml", question.toml(choice)))
    ).weekly


@pytest.mark.parametrize(
    ("files", "label", "totals"),
    [
        ([weekly("date,sakit,deaths", "{day},{n},0")], "'sakit' has the cases", ALL),
        ([weekly("date,suspected,probable", "{day},{x},{n}")], "'probable' has", ALL),
        ([weekly("date,kasus,kasus", "{day},{x},{n}")], "column 3 has", ALL),
        ([weekly("date,Dengue Fever,DHF", "{day},{a},{b}")], "they add up", ALL),
        (
            [weekly("date,Kasus A1,Kasus B1", "{day},{a},{b}")],
            "each column",
            {f"Kasus {k}1": n for k, n in APART.items()},
        ),
        (
            [weekly("date,Koja,Tebet", "{day},{a},{b}")],
            "each column",
            {"Koja": THIRD, "Tebet": TOTAL - THIRD},
        ),
        (
            [weekly("date,Koja,Tebet,Total", "{day},{a},{b},{n}")],
            "each column",
            {"Koja": THIRD, "Tebet": TOTAL - THIRD},
        ),
        ([weekly("date,Koja,Tebet,Total", "{day},{a},{b},{n}")], "counts dengue alone", ALL),
        ([weekly("date,Diare,Xyz,Total", "{day},{x},{n},{big}")], "'Xyz' has", ALL),
        ([GOOD, weekly("date,Diare,Total", "{day},{x},{big}")], "no dengue", ALL),
        ([GOOD, weekly("date,deaths", "{day},{x}")], "not needed", ALL),
        ([weekly("date,<5 th,5-14 th", "{day},{a},{b}")], "they add up", ALL),
        ([GOOD, weekly("date,disease,cases", "{day},Malaria,{x}")], "no dengue", ALL),
        ([weekly("date,disease,cases", "{day},Malaria,{x}", "{day},Breakbone,{n}")], "'Breakbone' is", ALL),
        ([weekly("date,cases", "{day},{total}")], "running totals", ALL),
        ([weekly("date,cases", "{day},{week}")], "own cases", {"all": 465}),
        ([weekly("date,kasus kumulatif", "{day},{total}")], "running total", ALL),
        ([weekly("xx,zzz,cases", "{day},{end},{n}")], "'xx' has the dates", ALL),
        ([weekly("date,tanggal,cases", "{day},{end},{n}")], "'date' has", ALL),
        ([weekly("week,cases", "{week},{n}")], str(pd.Timestamp.today().year - 2), ALL),
        ([weekly("date,unit,cases", "{day},A,{a}", "{day},B,{b}")], "names locations", APART),
        ([weekly("date,unit,cases", "{day},A,{a}", "{day},B,{b}")], "add up", ALL),
        ([weekly("date,unit,cases", "{day},A,{n}", "{day},B,{b}")], "only 'A'", ALL),
        ([weekly("date,sex,zzz", "{day},M,{a}", "{day},F,{b}")], "'zzz' has", ALL),
        ([patients("nama,tanggal,jumlah trombosit", "P{n},{day},9{n}")], "one patient", {"all": 21}),
        ([patients("nama,tanggal,DBD", "P{n},{day},1")], "one patient", {"all": 21}),
        ([patients("tanggal,kecamatan", "{day},Koja")], "one patient", {"Koja": 21}),
        (
            [patients("nama,tanggal,lokasi,kota", "P,{day},Jl. Mawar {n},Depok")],
            "'kota' names",
            {"Depok": 21},
        ),
        ([patients("nama,tanggal,lokasi", "P,{day},Jl. Mawar {n}")], "one location", {"all": 21}),
        ([patients("nama,tanggal", name + "{n},{day}") for name in "PQ"], "other patients", {"all": 42}),
        (
            [patients("nama,tanggal", "P{n},{day}"), patients("nama,tanggal", "Q{n},{day}", range(1, 9))],
            "corrected",
            {"all": 21},
        ),
        (["date,cases\n2023-01-01,1\n2023-01-03,2\n2023-01-04,2\n2023-01-07,3"], "left out", {"all": 8}),
        (["year,week,cases\n2015,53,1\n2016,1,2"], "ISO", {"all": 3}),
        (
            ["date,cases\n" + "".join(f"2023-01-{d:02},{d}.000\n" for d in (1, 8, 15, 22))],
            "means 1000",
            {"all": 46000},
        ),
        (
            ["date,cases\n" + "".join(f"2023-01-{d:02},{d}.000\n" for d in (1, 8, 15, 22))],
            "means 1$",
            {"all": 46},
        ),
        (["location,date,cases\nПило,2023-01-01,1"], "Пил", {"Пило": 1}),
        (
            [
                "tahun,bulan,minggu,kasus"
                + "".join(f"\n2023,{m},{w},2" for m in (1, 2, 3) for w in range(1, 5))
            ],
            "add up",
            {"all": 24},
        ),
        (["tahun,bulan,kasus\n2022,11,5\n2022,12,6", GOOD], "only weeks", ALL),
        (
            [
                "tahun,bulan,kasus\n2022,11,5\n2022,12,6",
                "date,cases" + "".join(f"\n2023-01-{d:02},1" for d in range(1, 32)),
            ],
            "into months",
            {"all": 42},
        ),
        ([weekly("date,location,cases", "{day},A,{a}"), GOOD], "total of the others", {"A": THIRD}),
        ([weekly("date,location,cases", "{day},A,{a}"), GOOD], "of its own", {"A": THIRD, "b [1]": TOTAL}),
        ([GOOD.replace(f",{CASES[0]}\n", ",1\n", 1), GOOD], "later by name", ALL),
    ],
)
def test_remedies_for_cases(tmp_path, files, label, totals):
    found = followed(tmp_path, files, [], label)
    assert found.groupby("location").cases.sum().to_dict() == totals


@pytest.mark.parametrize(
    ("content", "label", "means"),
    [
        (daily("date,rain,temp", "{day:%F},{inch},{f}"), "Fahrenheit", RAINY | {"temperature_c": 28}),
        (daily("date,rain,temp", "{day:%F},{mm},{k}"), "Kelvin", RAINY | {"temperature_c": 28}),
        (daily("date,rain,temp (F)", "{day:%F},1,{f}"), "inches", {"rainfall_mm": 177.8}),
        (daily("date,rain,temp (F)", "{day:%F},1,{f}"), "millimetres", {"rainfall_mm": 7}),
        (daily("time,tp,t2m", "{day:%F},{m},{k}"), "is in metres$", RAINY),
        ("time,tp,t2m\n2023-04-01,0.002,300\n2023-06-01,0.002,300", "metres a day", {"rainfall_mm": 60}),
        (daily("date,precip gpm,precip cpc", "{day:%F},{half},{mm}"), "'precip cpc' has", RAINY),
        (daily("date,temp 07,temp 13", "{day:%F},26,30"), "their mean", {"temperature_c": 28}),
        (daily("date,PRCP,TAVG", "{day:%F},50,280"), "degree", {"rainfall_mm": 35, "temperature_c": 28}),
        (daily("date,PRCP", "{day:%F},50"), "tenths", {"rainfall_mm": 35}),
        (daily("date,rain", "{day:%F},{mm}").replace(",0.0", ",-1"), "trace", RAINY),
        (daily("date,Tn,Tx", "{day:%F},24,32"), "mean of", {"temperature_c": 28}),
        (daily("date,xx,yy", "{day:%F},{mm},{c}"), "'xx' has the rain", RAINY),
        (daily("date,xx,yy", "{day:%F},{mm},{c}"), "'yy' has the temperature", {"temperature_c": 28}),
        (
            daily("date,pos,rain", "{day:%F},A,{mm}", "{day:%F},B,0"),
            "names the stations",
            {"rainfall_mm": 22.86},
        ),
        (daily("date,rain", "{day:%F},2").replace(",2\n", ",-1\n", 7), "no data", {"rainfall_mm": 14}),
    ],
)
def test_remedies_for_weather(tmp_path, content, label, means):
    assert followed(tmp_path, [], [content], label)[list(means)].mean().to_dict() == pytest.approx(means)


@pytest.mark.parametrize(("label", "day"), [("day comes", "2024-02-01"), ("month comes", "2024-01-02")])
def test_the_order_of_day_and_month(tmp_path, label, day):
    assert (
        f"{followed(tmp_path, ['date,cases' + chr(10) + '01/02/2024,5'], [], label).week_start[0]:%F}" == day
    )


def test_two_files_that_differ_in_most_weeks_may_be_two_locations(tmp_path):
    inputs, error = refusal(
        tmp_path, [weekly("date,cases", "{day},{a}"), weekly("date,cases", "{day},{b}")], []
    )
    lines = "\n".join(question.toml(question.choices[0]) for question in error.questions)
    found = read_inputs(*inputs, settings=load_settings(write(tmp_path / "s.toml", lines))).weekly
    assert found.groupby("location").cases.sum().tolist() == list(APART.values())


def test_monthly_climate_beside_weekly_cases(tmp_path):
    assert (
        followed(tmp_path, [GOOD], ["year,month,rain\n2023,1,50\n2023,2,60"], "into months").rainfall_mm[1]
        == 60
    )


def test_the_printed_lines_can_be_added_to_existing_settings_and_files_alike_are_asked_about_once(tmp_path):
    lines = weekly("date,sakit", "{day},{n}").splitlines()
    inputs, error = refusal(tmp_path, ["\n".join(lines[:16]), "\n".join(lines[:1] + lines[16:])], [])
    assert len(error.questions) == 1 and "Headings found: 'date' (date), 'sakit'" in str(error)
    pasted = textwrap.dedent(re.search(r"\n\n(.*?)\n\n", str(error), re.DOTALL)[1])
    settings = load_settings(
        write(tmp_path / "s.toml", f"[cases]\nlocation_name = 'Koja'\n[svr]\nC = 1\n{pasted}")
    )
    assert read_inputs(*inputs, settings=settings).weekly.cases.tolist() == CASES and tomllib.loads(pasted)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("skip = true", "needs `match`"),
        ('match = "a"\ncolums.cases = "x"', "Did you mean `columns`"),
        ('match = "a"\nperiod = "week"', r"belongs under \[cases\]"),
        ('match = "a"\nlayout = "x"', "`layout` for 'a': found 'x'"),
        ('match = "*"\ncolumns.cases = "x"', "names 'x', which is not among the headings"),
    ],
)
def test_a_faulty_entry_is_named(tmp_path, entry, expected):
    with pytest.raises(InputError, match=expected):
        read_inputs(
            write(tmp_path / "a.csv", GOOD),
            settings=load_settings(write(tmp_path / "s.toml", f"[[cases.files]]\n{entry}")),
        )
