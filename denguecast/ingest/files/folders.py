"""Finding the data files in a folder or a zip, and taking one consistent copy of each."""

import hashlib
import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeVar

import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.files.refusals import explained, unreadable
from denguecast.ingest.files.zips import unpacked
from denguecast.ingest.findings import Findings
from denguecast.text.sentences import some, text

P = TypeVar("P", bound=PurePath)
ZIP = b"PK\x03\x04"
DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
_PARTS_OF_A_DOCUMENT = (("xl",), ("content.xml",), ("mimetype",), ("[Content_Types].xml",))
_CLUTTER_PREFIXES = (".", "~$", "__MACOSX")
_CLUTTER_NAMES = {"thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class DataFile:
    """`is_optional` marks a file in a zip in a folder, which may be there for another purpose."""

    name: str
    content: bytes
    modified: float
    budget: limits.Budget
    may_be_prose: bool = False
    is_optional: bool = False
    folder: str = ""

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def data_files(path: str | Path | pd.DataFrame, findings: Findings) -> Iterator[DataFile]:
    """The file itself, or every data file in and below a folder, in name order. A zip is like a folder."""
    if isinstance(path, pd.DataFrame):
        frame = path.reset_index() if any(path.index.names) else path
        content = frame.to_csv(index=False).encode()
        yield DataFile("DataFrame", content, 0, limits.Budget(len(content)))
        return
    path = Path(path)
    if not path.exists():
        findings.problem(text("{path}: there is no such file or folder. Correct the path.", path=path))
        return
    in_folder, budget = path.is_dir(), None
    below = [file.relative_to(path) for file in sorted(path.rglob("*")) if not file.is_dir()]
    for file in [path / each for each in _data(below, {".zip"}, findings)] if in_folder else [path]:
        name = file.relative_to(path).as_posix() if in_folder else file.name
        try:
            status = file.stat()
            limits.check_bytes(name, status.st_size)
            budget, may_be_prose = limits.Budget(status.st_size, budget), in_folder and file.suffix == ".txt"
            found = DataFile(
                name,
                file.read_bytes(),
                status.st_mtime,
                budget,
                may_be_prose,
                folder=file.resolve().parent.name,
            )
            yield from _unzipped(found, in_folder, findings)
        except OSError as error:
            findings.problem(
                text(
                    "{name}: {strerror}. Close it and check its permissions.",
                    name=name,
                    strerror=error.strerror,
                )
            )
        except InputError as error:
            if in_folder and file.suffix.lower() == ".zip":
                findings.note("warning", text("Passed over: {why}", why=unreadable(name, error.text)))
            else:
                findings.problem(unreadable(name, error.text))


def _data(files: list[P], more_suffixes: set[str], findings: Findings) -> list[P]:
    files = [
        file
        for file in files
        if file.name.lower() not in _CLUTTER_NAMES
        and not any(part.startswith(_CLUTTER_PREFIXES) for part in file.parts)
    ]
    suffixes = DATA_SUFFIXES | more_suffixes
    if others := [file.name for file in files if file.suffix.lower() not in suffixes]:
        findings.note("dropped", text("Passed over, not data files: {names}.", names=some(others)))
    return [file for file in files if file.suffix.lower() in suffixes]


def _unzipped(file: DataFile, in_folder: bool, findings: Findings) -> Iterator[DataFile]:
    """Nothing is written to disk. A workbook is a zip too, and stays whole."""
    if not file.content.startswith(ZIP):
        yield file
        return
    with explained(file.name), zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        members = {PurePosixPath(each.filename): each for each in archive.infolist() if not each.is_dir()}
        if any(path.parts[:1] in _PARTS_OF_A_DOCUMENT for path in members):
            yield file
            return
        if len(members) > limits.FILES_IN_A_ZIP:
            raise InputError(
                text(
                    "{file}: {n:,} files are over the limit of {files_in_a_zip:,}. Unzip it.",
                    file=file.name,
                    n=len(members),
                    files_in_a_zip=limits.FILES_IN_A_ZIP,
                )
            )
        if not (paths := _data(sorted(members), set(), findings)):
            raise InputError(
                text(
                    "{file}: it holds no CSV, Excel or parquet file. Unzip it, and give those.",
                    file=file.name,
                )
            )
        file.budget.spend(file.name, [limits.Size(unpacked_bytes=sum(members[p].file_size for p in paths))])
        for path in paths:
            name, member = f"{file.name}/{path}", members[path]
            limits.check_bytes(name, member.file_size)
            content, may_be_prose = unpacked(archive, member), path.suffix == ".txt"
            yield DataFile(name, content, _saved(member), file.budget, may_be_prose, in_folder)


def _saved(member: zipfile.ZipInfo) -> float:
    try:
        return datetime(*member.date_time).timestamp()
    except ValueError:
        return 0
