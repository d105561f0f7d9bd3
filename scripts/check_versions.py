"""Runs the main job from a fresh install at both ends of what `pyproject.toml` allows.

One install has the oldest Python and the lowest declared version of every dependency. The other has the
newest supported Python and the newest version of each. Both must give the same forecast.
"""

import argparse
import csv
import math
import os
import re
import subprocess
import tempfile
import tomllib
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYTHONS = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))
PAGES = ("/", "/?lang=id", "/files", "/bulletins", "/settings", "/what-if", "/api/status", "/brief.pdf")


def lowest() -> list[str]:
    return [each.split(",")[0].replace(">=", "==") for each in PROJECT["dependencies"]]


def main_job(python: str, pins: list[str], folder: Path) -> list[float]:
    """Run the sample, read it in the web app, and export it. Gives the forecast's values."""
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    work, environment = ["--workdir", folder], os.environ | {"PREFECT_HOME": str(folder / "prefect")}
    for command in (
        [python, "-m", "venv", folder / "venv"],
        [programs / "python", "-m", "pip", "install", "--quiet", "--only-binary", ":all:", ROOT, *pins],
        [programs / "denguecast", "run", "--sample", "--as-of", "2024-03-04", *work],
        [programs / "denguecast", "export", "--hub", folder / "hub", "--format", "csv", *work],
    ):
        if subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode:
            raise SystemExit(f"Failed on {python}: {' '.join(map(str, command))}")
    command = [programs / "denguecast", "app", "--port", "0", "--no-browser", *work]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as app:
        try:
            address, browser = (
                app.stdout.readline().split()[-1],
                urllib.request.build_opener(urllib.request.ProxyHandler({})),
            )
            for page in PAGES:
                browser.open(address + page, timeout=60).close()
        finally:
            app.terminate()
    with next(folder.glob("hub/model-output/*/*.csv")).open() as file:
        return [float(row["value"]) for row in csv.DictReader(file) if row["output_type"] == "quantile"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--oldest", default=f"python{PYTHONS[0]}", metavar="PYTHON")
    parser.add_argument("--newest", default=f"python{PYTHONS[-1]}", metavar="PYTHON")
    arguments, forecasts = parser.parse_args(), []
    for name, python, pins in (("lowest", arguments.oldest, lowest()), ("newest", arguments.newest, [])):
        with tempfile.TemporaryDirectory() as scratch:
            forecasts.append(main_job(python, pins, Path(scratch)))
        print(f"The {name} versions work on {python}.", flush=True)
    if not all(math.isclose(a, b, rel_tol=0.02, abs_tol=1) for a, b in zip(*forecasts, strict=True)):
        raise SystemExit("Their forecasts differ.")
    print(f"Their {len(forecasts[0])} quantiles agree within 2% or one case.")
