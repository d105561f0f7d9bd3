import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import tasks  # noqa: F401  It turns Prefect's analytics off.

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(name, "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

COMMAND = str(Path(sys.executable).with_name("denguecast"))


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real benchmark data is not beside this checkout")
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))
    for name in ("PREFECT_API_URL", "DENGUECAST_DEBUG", "DENGUECAST_WEBHOOK_URL"):
        os.environ.pop(name, None)


@pytest.fixture(scope="session")
def installed():
    """Run the installed command in a process of its own."""

    def run(*words):
        return subprocess.run([COMMAND, *map(str, words)], capture_output=True, text=True, timeout=300)

    return run


@pytest.fixture
def cli(capsys):
    """Run a command in this process; returns its status, output and errors."""
    from flows.cli import main

    def run(*words):
        return main([str(word) for word in words]), *capsys.readouterr()

    return run
