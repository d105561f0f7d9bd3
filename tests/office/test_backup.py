import json
import shutil
import zipfile
from pathlib import Path

import pytest

from denguecast import open_run
from denguecast.office.inbox import files_in
from denguecast.office.restoring import restore
from denguecast.store.workdir import Workdir
from tests.simulated import write

SETTINGS = """# tgram://old-secret
population = "../people.csv"
chat.urls = ["tgram://secret/1"]
report.office = "Dinkes"
"""


@pytest.fixture
def backup(cli, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "store/version_1", office := tmp_path / "office")
    write(office / "denguecast.toml", SETTINGS)
    write(office / "data/raw/cases/a.csv", "date,cases\n2023-01-01,1")
    write(office / "data/typed/1.json", "{}")
    write(tmp_path / "people.csv", "location,population\nall,5000")
    assert cli("backup", "--workdir", office, "--out", tmp_path / "b.zip")[0] == 0
    return tmp_path / "b.zip"


def contents(folder):
    return {name: path.read_bytes() for name, path in files_in(folder).items()}


def test_it_restores_elsewhere_whole_and_without_secrets(cli, backup, tmp_path):
    new = tmp_path / "far/new"
    assert cli("restore", backup, "--workdir", new)[0] == 0
    before, after = contents(tmp_path / "office"), contents(new)
    assert all(
        after[name] == before[name]
        for name in before
        if name.startswith(("data/raw", "data/typed", "data/processed/runs", "models"))
    )
    assert (
        not any(b"secret" in content for content in after.values()) and b"Dinkes" in after["denguecast.toml"]
    )
    assert b"5000" in after["data/linked/population.csv"] and len(
        open_run(new / "data/processed/latest").table("status")
    )
    times = [(folder / "data/raw/cases/a.csv").stat().st_mtime for folder in (tmp_path / "office", new)]
    assert times[0] == pytest.approx(times[1], abs=0.01)


def test_restoring_keeps_all_that_was_there(backup, tmp_path):
    office = tmp_path / "office"
    write(office / "data/raw/cases/a.csv", "changed")
    write(office / "data/raw/cases/new.csv", "new")
    aside = restore(Workdir(office), backup).set_aside
    assert (aside / "data/raw/cases/a.csv").read_text() == "changed" and (
        aside / "denguecast.toml"
    ).read_text() == SETTINGS
    assert (office / "data/raw/cases/new.csv").exists() and "tgram://secret/1" in (
        office / "denguecast.toml"
    ).read_text()
    assert restore(Workdir(office), backup).added == 0


def test_a_restore_that_is_cut_short_anywhere_loses_nothing_and_can_be_finished(
    backup, tmp_path, monkeypatch
):
    real = Path.replace
    for moves in range(7):
        folder, left = tmp_path / f"cut{moves}", iter(range(moves))
        write(folder / "data/raw/cases/a.csv", "mine")

        def replace(source, target, left=left):
            if next(left, None) is None:
                raise KeyboardInterrupt
            return real(source, target)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Path, "replace", replace)
            restore(Workdir(folder), backup)
        restore(Workdir(folder), backup)
        assert b"mine" in contents(folder).values() and open_run(folder / "data/processed/latest")


def rewritten(backup, change):
    with zipfile.ZipFile(backup) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("backup.json"))
    change(files, manifest)
    with zipfile.ZipFile(backup, "w") as archive:
        for name, content in (files | {"backup.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda files, _: files.update({"data/raw/cases/a.csv": b"x"}), "damaged"),
        (lambda files, _: files.pop("data/raw/cases/a.csv"), "damaged"),
        (lambda files, _: files.update({"data/raw/../../../out.txt": b"x"}), "paths"),
        (lambda files, _: files.update({"/data/raw/out.txt": b"x"}), "paths"),
        (lambda _, manifest: manifest.update(kind="other"), "not a backup"),
        (lambda _, manifest: manifest.update(format_version=99), "newer denguecast"),
        (None, "damaged"),
    ],
)
def test_a_bad_zip_is_refused_and_changes_nothing(cli, backup, tmp_path, change, said):
    rewritten(backup, change) if change else backup.write_bytes(backup.read_bytes()[:-200])
    status, _, errors = cli("restore", backup, "--workdir", tmp_path / "new")
    assert (
        status == 2
        and said in errors
        and not contents(tmp_path / "new")
        and not list(tmp_path.rglob("out.txt"))
    )


def test_a_file_that_was_withdrawn_stays_so(backup, tmp_path):
    office = tmp_path / "office"
    (office / "data/withdrawn/cases").mkdir(parents=True)
    (office / "data/raw/cases/a.csv").rename(office / "data/withdrawn/cases/a.csv")
    restore(Workdir(office), backup)
    assert not (office / "data/raw/cases/a.csv").exists()
