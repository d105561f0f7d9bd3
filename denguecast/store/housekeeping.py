"""Taking runs out of the work folder: old ones for space, mistaken ones from the record."""

import shutil
from collections.abc import Callable
from contextlib import suppress

from denguecast.errors import InputError
from denguecast.store.disk import remove, sync_folder, write_synced
from denguecast.store.history import latest_run
from denguecast.store.runs import Run, open_run
from denguecast.store.versions import NewerFormatError
from denguecast.store.workdir import Workdir
from denguecast.text.sentences import some, text

RECORD_FILES = ("run.json", "weekly.parquet", "issued.parquet", "issued_alerts.parquet", "status.parquet")


def published_runs(folder: Workdir) -> list[Run]:
    """Those that can be opened, oldest first."""
    runs = []
    for path in sorted(folder.runs.glob("[!.]*/")):
        try:
            runs.append(open_run(path))
        except NewerFormatError:
            raise
        except InputError:
            continue
    return runs


def prune(folder: Workdir, keep: int) -> list[str]:
    """Remove all but the newest `keep` runs and the latest. Their record moves to the archive."""
    with folder.locked():
        return prune_while_locked(folder, keep)


def prune_while_locked(folder: Workdir, keep: int) -> list[str]:
    published_runs(folder)  # It refuses what a later version wrote.
    latest, pruned = latest_run(folder), []
    for run in sorted(folder.runs.glob("[!.]*/"))[:-keep]:
        if latest and run.name == latest.manifest["run_id"]:
            continue
        with suppress(PermissionError):  # Another program has a file open; the next pruning takes it.
            if not (folder.archive / run.name).exists():
                draft = folder.processed / f".draft-archive-{run.name}"
                draft.mkdir(exist_ok=True)
                for name in (name for name in RECORD_FILES if (run / name).is_file()):
                    write_synced(draft / name, (run / name).read_bytes())
                folder.archive.mkdir(exist_ok=True)
                draft.rename(folder.archive / run.name)
                sync_folder(folder.archive)
            remove(folder.models / run.name)
            shutil.rmtree(run.rename(folder.processed / f".draft-pruned-{run.name}"))
            pruned.append(run.name)
    return pruned


def withdraw(folder: Workdir, run_id: str, tell: Callable[[Run], None] = lambda _: None) -> str:
    """Set a run aside, whole, so that its forecasts no longer count. `latest` names the newest.

    `tell` gets the run, unless it is damaged, before another can be published.
    """
    with folder.locked():
        names, latest = [path.name for path in sorted(folder.runs.glob("[!.]*/"))], latest_run(folder)
        latest_id = latest.manifest["run_id"] if latest else None
        name = latest_id if run_id == "latest" else run_id
        if name is None or name not in names:
            raise InputError(
                text(
                    "There is no run {name!r}. The newest are: {names}.",
                    name=run_id,
                    names=some(reversed(names)) or text("none"),
                )
            )
        others = [run.folder.name for run in published_runs(folder) if run.folder.name != name]
        try:
            # `latest` moves first, so that a kill never leaves it pointing nowhere.
            if name == latest_id and others:
                folder.point_latest_at(others[-1])
            elif name == latest_id:
                folder.remove_latest()
            for kind, source in (("runs", folder.runs / name), ("models", folder.models / name)):
                (folder.withdrawn / kind).mkdir(parents=True, exist_ok=True)
                if source.exists():
                    source.rename(folder.withdrawn / kind / name)
        except PermissionError:
            raise InputError(
                text("A file of this run is open in another program. Close it, and try again.")
            ) from None
        with suppress(InputError):
            tell(open_run(folder.withdrawn / "runs" / name))
    return name
