"""Several runs in one work folder."""

import io
import json
import os
import shutil
import subprocess
from contextlib import redirect_stdout
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from denguecast import InputError, open_run
from denguecast.settings import ScheduleSettings
from denguecast.store.disk import safe_name
from flows.weekly import weekly_run
from tests.conftest import COMMAND
from tests.simulated import NO_FIGURES, weekly_frame, write

pytestmark = pytest.mark.usefixtures("prefect_api")
FRAME = weekly_frame(130)


def latest(workdir):
    return open_run(workdir / "data/processed/latest")


def test_revisions_the_record_notices_and_pruning(cli, tmp_path, mock_service, monkeypatch):
    def run(day, *more):
        monkeypatch.setattr(ScheduleSettings, "today", lambda _: date.fromisoformat(day))
        status, output, errors = cli("run", "--workdir", tmp_path, *more)
        assert status == 0 and "secret-token" not in output + errors, errors
        return latest(tmp_path)

    settings = f'{NO_FIGURES}[webhook]\nurl = "{mock_service.url}"'
    write(tmp_path / "denguecast.toml", settings)
    write(tmp_path / "data/raw/cases/first.csv", FRAME[:128])
    first = run("2020-06-22")
    assert run("2020-06-22").folder == first.folder and len(first.table("issued")) == 12 * 23
    assert 'role="alert"' not in (first.folder / "report.html").read_text()

    stale = run("2020-08-01")
    page = (stale.folder / "report.html").read_text()
    assert page.index("The data is stale") < page.index("<h2") and stale.table("issued").empty
    pd.testing.assert_frame_equal(stale.table("forecast"), first.table("forecast"))

    assert mock_service.requests[-1]["event"] == "stale_data"
    assert "The data is stale" in mock_service.requests[-1]["text"]
    mock_service.requests.clear()

    write(
        tmp_path / "data/raw/cases/second.csv", FRAME[127:].assign(cases=[FRAME.cases[127] + 30, 900, 2000])
    )
    revised = run("2020-07-06")
    assert revised.table("revisions").eval("cases_now - cases_before").tolist() == [30]
    assert revised.table("issued_scores")[["horizon", "observed"]].values.tolist() == [[1, 900], [2, 2000]]
    assert [request["changes"][0]["level"] for request in mock_service.requests] == ["alarm"]
    assert "secret-token" not in (revised.folder / "run.json").read_text()

    assert "not a measured effect" in (revised.folder / "report.html").read_text()
    planned = json.loads(cli("scenario", "--workdir", tmp_path, "--json")[1])[0]
    assert planned["averted"] == pytest.approx(revised.table("scenarios").averted[0], rel=1e-3)
    assert (
        json.loads(cli("scenario", "--workdir", tmp_path, "--alpha", "0", "--json")[1])[0]["averted_high"]
        == 0
    )
    assert cli("scenario", "--workdir", tmp_path, "--alpha", "2")[0] == 2

    assert run("2020-07-06", "--lang", "id").table("revisions").equals(revised.table("revisions"))
    for name in (revised.folder.name, "latest"):
        assert cli("withdraw", name, "--workdir", tmp_path)[0] == 0
    assert latest(tmp_path).folder == stale.folder
    assert open_run(tmp_path / "data/withdrawn/runs" / revised.folder.name).is_current(
        revised.manifest["fingerprint"]
    )
    assert cli("withdraw", "..", "--workdir", tmp_path)[0] == 2
    revised = run("2020-07-06")
    assert len(revised.table("issued")) == 12 * 23

    assert cli("prune", "--keep", "1", "--workdir", tmp_path)[0] == 0
    assert [path.name for path in (tmp_path / "models").iterdir()] == [revised.folder.name]
    (tmp_path / "data/processed/archive" / stale.folder.name / "weekly.parquet").unlink()
    write(tmp_path / "denguecast.toml", f"{settings}\n[storage]\nkeep_runs = 1")
    later = run("2020-08-03")
    assert len(later.table("issued_scores")) == 2 and "is damaged" in str(later.manifest["warnings"])
    assert list(later.folder.parent.iterdir()) == [later.folder]

    # A replay of a quiet week: it would lower the level, were it live.
    assert "is damaged" not in str(run("2020-08-03", "--as-of", "2020-06-22").manifest["warnings"])

    write(tmp_path / "data/raw/cases/third.csv", "not a table")
    assert cli("run", "--workdir", tmp_path, "--as-of", "2020-06-22")[0] == 2
    assert cli("run", "--workdir", tmp_path)[0] == cli("run", "--workdir", tmp_path)[0] == 2
    events = [request["event"] for request in mock_service.requests]
    assert events == [
        "level_change",
        "run_withdrawn",
        "level_change",  # The run in Indonesian, which is the latest now, has the alarm too.
        "run_withdrawn",
        "level_change",
        "stale_data",
        "run_failed",
    ]


def test_two_runs_at_once_do_not_mix(tmp_path, prefect_api):
    files = [write(tmp_path / f"{name}.csv", FRAME.assign(location=name)) for name in "ab"]
    write(tmp_path / "denguecast.toml", NO_FIGURES)
    environment = os.environ | {"PREFECT_API_URL": prefect_api}
    runs = [
        subprocess.Popen([COMMAND, "run", "--cases", file, "--workdir", tmp_path], env=environment)
        for file in files
    ]
    assert [run.wait(200) for run in runs] == [0, 0]
    published = [open_run(folder) for folder in (tmp_path / "data/processed/runs").iterdir()]
    names = [
        {name for table in ("weekly", "forecast", "metrics") for name in run.table(table).location}
        for run in published
    ]
    assert sorted(map(sorted, names)) == [["a"], ["b"]]


def test_odd_names_stay_text_and_the_same_inputs_give_identical_tables(cli, tmp_path):
    names = ["<script>alert(1)</script>", "=1+1", "../x $a^$ [/b]"]
    cases = write(
        tmp_path / "c.csv", pd.concat(weekly_frame(60, seed=n, location=name) for n, name in enumerate(names))
    )
    write(tmp_path / "b/denguecast.toml", NO_FIGURES)
    for workdir in ("a", "b"):
        assert cli("run", "--cases", cases, "--workdir", tmp_path / workdir)[0] == 0
    run, again = latest(tmp_path / "a"), latest(tmp_path / "b")
    for table in run.folder.glob("*.parquet"):
        assert table.read_bytes() == (again.folder / table.name).read_bytes(), table.name
    page = (run.folder / "report.html").read_text()
    assert (
        "<script>" not in page
        and "&lt;script&gt;" in page
        and set(run.table("status").location) == {*names, "Total"}
    )
    assert {path.stem for path in (tmp_path / "a").rglob("models/*/*.skops")} == set(map(safe_name, names))


def test_a_folder_written_by_a_newer_version_is_refused(cli, tmp_path):
    write(tmp_path / "data/processed/latest/run.json", json.dumps({"format_version": 2}))
    status, _, errors = cli("run", "--sample", "--workdir", tmp_path)
    assert status == 2 and "Upgrade denguecast" in errors


def test_a_scheduled_run_that_fails_leaves_a_note_and_sends_word_whatever_it_can_print(
    cli, tmp_path, monkeypatch, mock_service
):
    monkeypatch.setenv("PREFECT__RUNTIME__DEPLOYMENT__ID", "scheduled")
    hook, note = f'[webhook]\nurl = "{mock_service.url}"\nattempts = 1', tmp_path / "LAST-RUN-FAILED.txt"
    write(tmp_path / "denguecast.toml", f"alerts.z = 99\n{hook}")
    with pytest.raises(InputError), redirect_stdout(io.TextIOWrapper(printed := io.BytesIO(), "cp1252")):
        try:
            weekly_run(str(tmp_path))
        finally:
            assert b"must be ? 10" in printed.getvalue()
    assert "must be ≤ 10" in note.read_text() and "must be ≤ 10" in mock_service.requests[0]["text"]
    write(tmp_path / "denguecast.toml", NO_FIGURES + hook)
    write(tmp_path / "data/raw/cases/a.csv", FRAME[:60])
    mock_service.reply = lambda _: (503, {})
    status, output, _ = cli("run", "--workdir", tmp_path)
    assert status == 0 and not note.exists() and "has not reached webhook" in output


def test_a_work_folder_of_the_first_release_carries_on(cli, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "store/version_1", tmp_path, dirs_exist_ok=True)
    (old,) = map(open_run, (tmp_path / "data/processed/runs").iterdir())
    (tmp_path / "data/processed/latest").symlink_to(old.folder)
    assert cli("run", "--workdir", tmp_path, "--as-of", "2019-03-04")[0] == 0
    assert len(latest(tmp_path).table("outlook")) and latest(tmp_path).table("issued").empty
    write(tmp_path / "data/raw/cases/new.csv", "week_start,cases,location\n2019-03-03,120,Simulated")
    assert cli("run", "--workdir", tmp_path, "--as-of", "2019-03-11")[0] == 0
    (scored,) = latest(tmp_path).table("issued_scores").itertuples()
    assert scored.mae == abs(
        120 - old.table("issued").query("horizon == 1 and output_type_id == 0.5").value.item()
    )
