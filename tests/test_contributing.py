"""Follows CONTRIBUTING.md in a copy of the code."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.imports import ROOT

SECTIONS = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", (ROOT / "CONTRIBUTING.md").read_text()))


def apply_diff(folder, diff):
    for name, body in re.findall(r"(?m)^# (\S+)\n((?:[ +-].*\n)+)", diff):
        content = (folder / name).read_text()
        for hunk in re.findall(r"(?m)(?:^ .*\n)+(?:^[+-].*\n)+", body):
            old, new = (
                "".join(line[1:] for line in hunk.splitlines(True) if line[0] != sign) for sign in "+-"
            )
            assert content.count(old) == 1, old
            content = content.replace(old, new)
        (folder / name).write_text(content)


@pytest.mark.parametrize(
    ("section", "printed"),
    [
        ("A forecaster", ["last_year"]),
        ("A data source", ["Clinic register", "N_DNG", "ruled out"]),
        ("A compartmental model", ["beta/(gamma + mu)"]),
        ("A language", ["Columnas usadas 1.234,5"]),
    ],
)
def test_the_example_works(tmp_path, section, printed):
    for name in ("denguecast", "flows", "tasks", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name)
    output = ""
    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", SECTIONS[section]):
        if kind == "sh":
            program, *words = shlex.split(block)
            command = [sys.executable, *["-m", "flows"] * (program == "denguecast"), *words]
            environment = os.environ | {"PYTHONPATH": str(tmp_path), "COLUMNS": "200"}
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
            output += done.stdout + done.stderr
        elif kind == "diff":
            apply_diff(tmp_path, block)
        else:
            name, content = block.removeprefix("# ").split("\n", 1)
            with (tmp_path / name).open("a") as file:
                file.write(content)
    assert [words for words in printed if words not in output] == [], output
