import hashlib
import subprocess
import sys

import pytest

from denguecast import load_model, open_run
from denguecast.sample import FOLDER
from tests.simulated import write


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_first_run_publishes_everything_quietly_and_bad_input_leaves_it_alone(installed, tmp_path):
    done = installed("run", "--sample", "--workdir", tmp_path)
    assert done.returncode == 0, done.stderr
    assert all(line.startswith("- ") for line in done.stderr.splitlines())
    assert "Held out" in done.stdout and "not that it can predict" in " ".join(done.stdout.split())
    run = open_run(tmp_path / "data/processed/latest")
    assert all(len(run.table(name)) for name in ("weekly", "biting_rate", "metrics", "forecast", "alerts"))
    assert set(run.table("outlook").horizon) == set(range(13, 27))
    assert (
        run.manifest["forecasters"]["sir_uv"]["local"]["ridge"] == 3.5
        and run.manifest["weights"]["seed"] == 0
    )
    assert list(run.table("forecast")) == [
        *("reference_date", "target", "horizon", "target_end_date"),
        *("location", "output_type", "output_type_id", "value"),
    ]
    assert len(run.table("simulation")) == 2 * 208 * 4
    assert (
        run.manifest["inputs"][0]["sha256"] == hashlib.sha256((FOLDER / "cases.csv").read_bytes()).hexdigest()
    )
    model = tmp_path / "models" / run.manifest["run_id"] / run.manifest["models"]["Jakarta Utara"]
    assert load_model(model).estimator.regressor_[-1].C == 100
    assert (run.folder / "report.html").read_text().count("<img") >= 10

    bad = write(tmp_path / "bad.csv", "year,week,cases\n2023,54,1")
    before = contents(tmp_path)
    refused = installed("run", "--cases", bad, "--workdir", tmp_path)
    assert refused.returncode == 2 and "Traceback" not in refused.stderr
    assert "bad.csv, row 2: week 54 does not exist" in refused.stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], "there are no case files"),
        (["--cases", "absent.csv"], "absent.csv: there is no such file"),
        (["--cases", "bad.xlsx"], "bad.xlsx: the file is damaged"),
        (["--sample", "--config", "bad.toml"], "bad.toml, svr.C"),
        (["--sample", "--cases", "bad.xlsx"], "Give it alone"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, tmp_path, monkeypatch, words, expected):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "bad.xlsx", "PK\x03\x04 cut short")
    write(tmp_path / "bad.toml", "[svr]\nC = 0")
    status, _, errors = cli("check", *words)
    assert status == 2 and expected in errors and len(errors.splitlines()) == 1


def test_check_and_the_api_never_import_prefect():
    program = (
        "import sys, denguecast, flows.cli; [getattr(denguecast, n) for n in denguecast.__all__];"
        "flows.cli.main(['check', '--sample']); sys.exit('prefect' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0 and "Jakarta Utara" in done.stdout
