"""Real processes and a real Prefect server, on loopback."""

import re
import signal
import subprocess
import time
from pathlib import Path

import httpx
import psutil
import pytest
import yaml

from tests.conftest import COMMAND
from tests.simulated import weekly_frame, write


def eventually(find, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.2)
    return found


def all_gone(processes):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return eventually(lambda: not any(map(is_alive, processes)), 30)


@pytest.fixture
def start(tmp_path):
    started = []

    def launch(*words):
        log = tmp_path / "log"
        with log.open("w") as output:
            started.append(
                subprocess.Popen([COMMAND, *words, "--workdir", tmp_path], stdout=output, stderr=output)
            )
        return started[-1], log

    yield launch
    for process in started:
        process.kill()
        process.wait()


def test_a_scheduled_run_fires_leaves_an_artifact_and_serve_stops_cleanly(start, tmp_path):
    write(tmp_path / "data/raw/cases/a.csv", weekly_frame(60, location="<b>"))
    process, log = start("serve", "--port", "0", "--cron", "* * * * *")
    url = eventually(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()))[0]
    assert "Prefect" in httpx.get(url, follow_redirects=True).text

    def listed(kind, wanted=None):
        return httpx.post(f"{url}/api/{kind}/filter", json=wanted or {}).json()

    completed = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}}
    assert eventually(lambda: listed("flow_runs", completed))[0]["auto_scheduled"]
    assert "| &#60;b&#62; |" in listed("artifacts")[0]["data"]
    assert (tmp_path / "data/processed/latest/report.html").exists()
    children = psutil.Process(process.pid).children(recursive=True)
    listening = [c for child in children for c in child.net_connections() if c.status == "LISTEN"]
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
