import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from denguecast import Settings, make_forecast, read_inputs
from denguecast.exchange.chap import Options
from denguecast.exchange.chap.tables import read_history
from denguecast.time.periods import WEEK
from tests.simulated import weekly_frame

ROOT = Path(__file__).parents[2]
COLUMNS = {"cases": "disease_cases", "rainfall_mm": "rainfall", "temperature_c": "mean_temperature"}


def chap_table(by_month=False, label="%Y-%m"):
    parts = []
    for name, level in (("NA", 10), ("007", 1000)):
        frame = weekly_frame(330 if by_month else 124, level, start="2018-01-01").set_index("week_start")
        if by_month:
            frame = frame.resample("MS").mean()[:-1].assign(cases=lambda rows: (4 * rows.cases).round())
        periods = frame.index.strftime(label) if by_month else frame.index.to_period("W").astype(str)
        parts.append(frame[list(COLUMNS)].assign(time_period=periods, location=name).reset_index(drop=True))
    return pd.concat(parts).rename(columns=COLUMNS).assign(population=5e5, parent="-")


@pytest.fixture
def chap(cli, tmp_path):
    """Runs an MLproject's commands as CHAP does. Gives the samples and the future, or what was said."""
    names = "train_data historic_data future_data model out_file model_config"
    files = {name: tmp_path / name for name in names.split()}

    def run(table, ahead=4, project="MLproject", **options):
        end = table.index.max() + 1 - ahead
        table[table.index < end - 6].to_csv(files["train_data"])
        table[table.index < end].to_csv(files["historic_data"])
        future = table[table.index >= end]
        future.drop(columns="disease_cases").to_csv(files["future_data"])
        files["model_config"].write_text(
            yaml.dump({"user_option_values": options, "prediction_length": ahead})
        )
        for step in yaml.safe_load((ROOT / project).read_text())["entry_points"].values():
            program, *words = step["command"].split()
            status, _, said = cli(*(word.format(**files) for word in words))
            assert program == "denguecast"
            if status:
                return status, said
        out = pd.read_csv(
            files["out_file"], dtype={"location": str, "time_period": str}, keep_default_na=False
        )
        assert out.iloc[:, :2].values.tolist() == future[["time_period", "location"]].values.tolist()
        return out.set_index(["time_period", "location"]), future

    return run


@pytest.mark.parametrize(
    ("project", "by_month", "label"),
    [
        ("MLproject", False, ""),
        ("MLproject", True, "%Y-%m"),
        ("integrations/chap/MLproject", False, ""),
        ("integrations/chap/MLproject", True, "%Y%m"),
    ],
)
def test_the_mlproject_commands_keep_chaps_contract(chap, project, by_month, label):
    samples, future = chap(chap_table(by_month, label), project=project)
    assert list(samples) == [f"sample_{n}" for n in range(100)]
    assert np.abs(np.log(samples.median(axis=1).to_numpy() / future.disease_cases.to_numpy())).max() < 1


def test_chap_gets_the_forecast_that_a_run_would_issue(chap):
    table = chap_table().query("location == '007'")
    samples, _ = chap(table, samples=1000)
    issued = make_forecast(table[:-4]).tables["forecast"].query("output_type_id == 0.5 and horizon <= 4")
    np.testing.assert_allclose(samples.median(axis=1), issued.value, rtol=0.05)


def test_the_options_are_declared_as_they_are_checked_and_take_effect(chap):
    project = yaml.safe_load((ROOT / "MLproject").read_text())

    def rules(options):
        return {name: rule | {"title": "", "description": ""} for name, rule in options.items()}

    expected = Options.model_json_schema()["properties"]
    expected["seed"]["maximum"] = expected["seed"].pop("exclusiveMaximum") - 1
    assert rules(project["user_options"]) == rules(expected)
    assert project["max_prediction_periods"] == WEEK.longest_horizon
    table = chap_table().query("location == '007'")
    table.loc[118:119, "disease_cases"] *= [0.9, 0.75]
    table["disease_cases"] = table.disease_cases.round()
    usual = chap(table)[0]
    assert usual.equals(chap(table)[0]) and chap(table, samples=150)[0].shape == (4, 150)
    for option in ({"seed": 1}, {"forecaster": "flat"}, {"distrust_weeks": 2}):
        assert not usual.equals(chap(table, **option)[0]), option


def test_months_reach_fifteen_ahead_and_no_further(chap):
    table = chap_table(by_month=True)
    assert np.isfinite(chap(table, 15)[0].to_numpy()).all()
    status, said = chap(table, 16)
    assert status == 2 and "at most 15" in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"samples": 5}, "samples"),
        ({"sample": 500}, "The options are"),
        ({"forecaster": "study_svr"}, "weekly"),
    ],
)
def test_a_wrong_option_is_named(chap, options, words):
    status, said = chap(chap_table(by_month=True), **options)
    assert status == 2 and words in said


def test_a_model_stored_before_there_were_options_opens(chap, cli, tmp_path):
    chap(chap_table(), samples=150)
    (tmp_path / "model").write_text(
        json.dumps({"format_version": 1, "settings": {"forecast": {"paths": 1000}}})
    )
    files = [tmp_path / name for name in ("model", "historic_data", "future_data", "out_file")]
    assert cli("chap", "predict", *files)[0] == 0 and pd.read_csv(files[-1]).shape == (8, 102)


def test_an_incomplete_newest_week_does_not_sink_the_forecast(cli, tmp_path):
    frame = weekly_frame(121, 1000, start="2018-01-01", location="A")[["location", "week_start", "cases"]]
    frame = frame.assign(time_period=frame.pop("week_start").dt.to_period("W").astype(str))
    truth, frame.loc[119, "cases"] = frame.cases[120], 1
    past, future, model, out = (tmp_path / name for name in ("past.csv", "future.csv", "model", "out.csv"))
    frame[:120].to_csv(past, index=False)
    frame[120:].to_csv(future, index=False)
    assert cli("chap", "train", past, model)[0] == cli("chap", "predict", model, past, future, out)[0] == 0
    low, high = np.quantile(pd.read_csv(out).iloc[0, 2:].astype(float), [0.05, 0.95])
    assert truth / 2 < low < high < truth * 2


IDS = [
    "Total",
    "NA",
    "007",
    "7",
    "1.0",
    "=x",
    "Kec. A",
    "A",
    "a",
    " A",
    "b c",
    '"',
    "idem",
    "-",
    "",
    "Jumlah",
]


def test_ids_are_taken_literally_and_a_sum_of_the_others_is_a_location_too(chap):
    one = chap_table(by_month=True).query("location == '007'")
    sizes = dict(zip(IDS, [sum(range(1, len(IDS))), *range(1, len(IDS))], strict=True))
    table = pd.concat(
        one.assign(location=name, disease_cases=one.disease_cases * size) for name, size in sizes.items()
    )
    samples, _ = chap(table, forecaster="flat", samples=1000)
    medians = samples.median(axis=1).groupby("location").first()
    np.testing.assert_allclose(medians[IDS] / medians["NA"], list(sizes.values()), rtol=0.1)


@pytest.mark.parametrize("by_month", [False, True])
def test_each_place_is_what_the_general_reader_makes_of_an_ordinary_file(tmp_path, by_month):
    table = chap_table(by_month).assign(mean_relative_humidity=lambda rows: 70 + rows.index % 9)
    table.loc[[0, 1, 30, table.index.max()], "disease_cases"] = np.nan
    table.loc[40, "rainfall"] = -999
    table.to_csv(path := tmp_path / "history.csv")
    for ours, usual in zip(read_history(path, Settings()).places, read_inputs(path).places, strict=True):
        np.testing.assert_equal(vars(ours) | {"stations": ()}, vars(usual) | {"stations": ()})


@pytest.mark.parametrize("by_month", [False, True])
def test_every_location_gets_samples_and_the_log_says_what_they_rest_on(cli, tmp_path, by_month):
    one = chap_table(by_month).query("location == '007'")
    past, counts = one[:-4], one.disease_cases[:-4]
    kept = {
        "usual": counts,
        "zeros": counts * 0,
        "negative": counts.mask(counts.index == 50, -3),
        "eight": counts[-8:],
        "one": counts[-1:] * 0 + 20,
        "three": counts[[3, 30, 60]],
        "stopped": counts[:30],
        "none": np.nan,
    }
    history = pd.concat(past.assign(location=name, disease_cases=own) for name, own in kept.items())
    people = dict.fromkeys(kept, 5e5) | {"absent": 5e7, "unknown": np.nan}
    future = pd.concat(one[-4:].assign(location=name, population=n) for name, n in people.items())
    files = [tmp_path / name for name in ("model", "history.csv", "future.csv", "out.csv")]
    history.to_csv(files[1]), future.drop(columns="disease_cases").to_csv(files[2])
    assert cli("chap", "train", files[1], files[0])[0] == 0
    status, _, log = cli("chap", "predict", *files)
    samples = pd.read_csv(files[3], index_col="location").drop(columns="time_period")
    assert status == 0 and samples.shape == (4 * len(people), 100) and (samples.to_numpy() >= 0).all()
    for name, words in [
        ("usual", "its own history"),
        ("zeros", "its own history"),
        ("eight", "its own history"),
        ("negative", "taken as missing"),
        ("one", "Too few counts"),
        ("three", "Too few counts"),
        ("stopped", "too long ago"),
        ("none", "No counts. The samples rest on the other locations' rates"),
        ("absent", "Not in the history. The samples rest on the other locations' rates"),
        ("unknown", "unscaled"),
    ]:
        assert any(repr(name) in line and words in line for line in log.splitlines()), (name, log)
    typical = samples.median(axis=1).groupby("location").mean()
    assert (
        10 < typical["one"] < 40 and typical["zeros"] < 1 and 40 < typical["absent"] / typical["none"] < 250
    )


@pytest.mark.parametrize("rows", [5, 11, 40])
def test_a_history_with_no_count_at_all_gets_samples(chap, rows):
    table = chap_table(by_month=True).query("index < @rows + 6").assign(disease_cases=np.nan)
    assert np.isfinite(chap(table)[0].to_numpy()).all()


def test_locations_with_the_same_weather_are_pooled_as_in_a_run(chap):
    frame = weekly_frame(124, 30, start="2018-01-01")
    rng = np.random.default_rng(0)
    cases = pd.concat([frame.assign(location=name, cases=rng.poisson(frame.cases)) for name in "ABC"])
    table = cases.assign(time_period=cases.week_start.dt.to_period("W").astype(str))
    samples, _ = chap(table[["time_period", "location", *COLUMNS]].rename(columns=COLUMNS), samples=2000)
    weather = frame[["week_start", "rainfall_mm", "temperature_c"]][:120]
    dataset = read_inputs(cases[cases.index < 120][["week_start", "location", "cases"]], weather)
    results = make_forecast(dataset, Settings(forecast={"paths": 2000}))
    assert any("one group" in str(note) for note in results.notes)
    in_a_run = results.tables["forecast_samples"].query("location == 'B' and horizon == 1").cases
    assert samples.xs("B", level="location").iloc[0].tolist() == in_a_run.tolist()
