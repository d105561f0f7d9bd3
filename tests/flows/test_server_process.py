"""What Windows demands of the server's process, as far as Linux can show it."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
WATCHED = """
import httpx, json, os, shutil, sys
from pathlib import Path
from flows import server_process

folder, report, seen = Path(sys.argv[1]), Path(sys.argv[2]), {}
read, rmtree = os.read, shutil.rmtree

def open_files():
    paths = map(Path.resolve, Path("/proc/self/fd").iterdir())
    return [path.name for path in paths if folder in path.parents]

def watched_read(descriptor, size):
    if descriptor == 0:
        seen["imported"] = "prefect.server.api.server" in sys.modules
        seen["modules"] = list(sys.modules)
        httpx.get(os.environ["PREFECT_UI_API_URL"] + "/ready", trust_env=False, timeout=30)
    return read(descriptor, size)

def watched_rmtree(path, **options):
    late = [module for name, module in list(sys.modules.items()) if name not in seen["modules"]]
    seen["late"] = [each.__name__ for each in late if str(vars(each).get("__file__")).endswith(".so")]
    report.write_text(json.dumps(seen | {"open": open_files()}))
    rmtree(path, **options)

os.read, shutil.rmtree = watched_read, watched_rmtree
server_process.main(0, folder, is_temporary=True)
"""
PARENT = """
import os, sys, tempfile, time
from flows.server import prefect_server

tempfile.tempdir = sys.argv[1]
with prefect_server() as wait:
    if sys.argv[2] == "killed when up":
        wait()
    if sys.argv[2] != "ends early":
        os.kill(os.getpid(), 9)
    started = time.monotonic()
assert time.monotonic() - started < 2
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def test_it_imports_before_it_reads_its_input_and_closes_sqlite_before_it_deletes(tmp_path):
    (folder := tmp_path / "server").mkdir()
    command = [sys.executable, "-c", WATCHED, folder, tmp_path / "report"]
    subprocess.run(command, input=b"", capture_output=True, cwd=ROOT, timeout=300, check=True)
    seen = json.loads((tmp_path / "report").read_text())
    assert seen["imported"] and not seen["late"]
    assert not seen["open"] and not folder.exists()


def is_running(folder):
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            if f"{folder}/denguecast-prefect-".encode() in path.read_bytes():
                return True
        except OSError:
            continue
    return False


@pytest.mark.parametrize("how", ["ends early", "killed at once", "killed when up"])
def test_neither_it_nor_its_folder_outlives_the_parent(tmp_path, monkeypatch, how):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    ended = subprocess.run([sys.executable, "-c", PARENT, tmp_path, how], cwd=ROOT, timeout=300)
    assert ended.returncode == (0 if how == "ends early" else -9)
    deadline = time.monotonic() + 60
    while is_running(tmp_path) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not is_running(tmp_path) and not list(tmp_path.iterdir())
