"""Real processes and a real Prefect server, on loopback."""

import re
import signal
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import httpx
import psutil
import yaml

from denguecast.store.schedule import mark_as_kept
from denguecast.store.workdir import Workdir
from tests.conftest import eventually
from tests.simulated import NO_FIGURES, weekly_frame, write


def all_gone(processes):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return eventually(lambda: not any(map(is_alive, processes)), 30)


def test_serve_makes_up_a_missed_run_keeps_its_schedule_guards_prefect_and_stops_cleanly(start, tmp_path):
    write(tmp_path / "data/raw/cases/a.csv", weekly_frame(60, location="<b>"))
    write(tmp_path / "denguecast.toml", NO_FIGURES)
    mark_as_kept(Workdir(tmp_path), datetime(2020, 1, 1, tzinfo=UTC))
    process, log = start("serve", "--port", "0", "--app-port", "0", "--cron", "* * * * *")
    eventually(lambda: "Runs on the schedule" in log.read_text())
    app, url = re.findall(r"http://127\.0\.0\.1:\d+", log.read_text())
    assert "Prefect" in httpx.get(url, follow_redirects=True).text and "was missed" in log.read_text()
    credential = tmp_path / ".prefect/credential.txt"
    auth, foreign = tuple(credential.read_text().split(":")), {"Origin": "http://elsewhere.example"}
    assert credential.stat().st_mode & 0o077 == 0 and auth[1] not in log.read_text()
    assert httpx.post(f"{url}/api/deployments/filter", json={}).status_code == 401
    assert "access-control-allow-origin" not in httpx.get(f"{url}/api/health", headers=foreign).headers

    def listed(kind, wanted=None):
        return httpx.post(f"{url}/api/{kind}/filter", json=wanted or {}, auth=auth).json()

    completed = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
    eventually(lambda: {run["auto_scheduled"] for run in listed("flow_runs", completed)} == {True, False})
    assert "| &#60;b&#62; |" in listed("artifacts")[0]["data"]
    assert "&lt;b&gt;" in httpx.get(f"{app}/report.html").text
    children = psutil.Process(process.pid).children(recursive=True)
    listening = []
    for child in children:
        with suppress(psutil.NoSuchProcess):  # A run may end at any moment.
            listening += [c for c in child.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 0 and all_gone(children)
    assert "Traceback" not in log.read_text()


def test_a_killed_run_leaves_no_server_behind(start):
    process, log = start("run", "--sample")
    eventually(lambda: "Smoothing" in log.read_text())
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    assert children and all_gone(children)


def test_prefect_yaml_names_the_weekly_flow_and_the_default_schedule():
    from prefect.flows import load_flow_from_entrypoint

    from denguecast import Settings

    (deployment,) = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_text())["deployments"]
    assert load_flow_from_entrypoint(deployment["entrypoint"]).name == "denguecast-weekly"
    assert deployment["schedules"] == [Settings().schedule.model_dump()]
