"""The parts of `install.bat` that can be checked without Windows."""

import re
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPT = (ROOT / "deploy/windows/install.bat").read_text()
VARIABLES = dict(re.findall(r'(?m)^set "(\w+)=(.*)"$', SCRIPT))


@pytest.mark.parametrize(
    ("version", "platform", "suits"),
    [
        ("3.11", "win-amd64", True),
        ("3.14", "win-amd64", True),
        ("3.10", "win-amd64", False),
        ("3.15", "win-amd64", False),
        ("3.12", "win32", False),
        ("3.12", "win-arm64", False),
    ],
)
def test_only_a_python_that_our_pins_have_wheels_for_suits(monkeypatch, version, platform, suits):
    monkeypatch.setenv("VERSIONS", VARIABLES["VERSIONS"])
    monkeypatch.setattr(sysconfig, "get_python_version", lambda: version)
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    with pytest.raises(SystemExit) as ended:
        exec(VARIABLES["SUITS"], {})
    assert ended.value.code == (not suits)


def test_the_docs_name_the_installers_versions_in_both_languages():
    newest, *_, oldest = VARIABLES["VERSIONS"].split()
    assert f"Python {oldest} to {newest}" in (ROOT / "README.md").read_text()
    assert f"Python {oldest} sampai {newest}" in (ROOT / "docs/mulai-cepat.md").read_text()


def test_every_jump_has_its_label():
    assert set(re.findall(r"(?:goto |call :)(\w+)", SCRIPT)) == set(re.findall(r"(?m)^:(\w+)", SCRIPT))
