"""From a file's bytes to rows of cells. The content decides the format, not the name."""

import io
import json
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from denguecast.errors import InputError
from denguecast.ingest import limits
from denguecast.ingest.files.delimited import decoded, delimited_rows
from denguecast.ingest.files.folders import ZIP, DataFile
from denguecast.ingest.files.refusals import KINDS_BY_START, LockedError, OtherKindError, explained
from denguecast.ingest.files.sizes import parquet, xls, xlsx, zipped
from denguecast.ingest.findings import Findings
from denguecast.settings import FileSettings
from denguecast.text.sentences import text

Cell = Any
Row = list[Cell]
_OLD_EXCEL, _PARQUET, _LOCKED_PARQUET = b"\xd0\xcf\x11\xe0", b"PAR1", b"PARE"


@dataclass(frozen=True)
class Sheet:
    """`name` is empty unless the file has several sheets; `title` is the tab's text either way."""

    file: str
    name: str
    rows: list[Row]
    title: str = ""
    is_text: bool = False
    folder: str = ""

    @property
    def where(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file


def read_sheets(file: DataFile, settings: FileSettings, findings: Findings) -> list[Sheet]:
    if not file.content or file.content.isspace():
        raise InputError(text("{file}: the file is empty. Save it again, or remove it.", file=file.name))
    with explained(file.name):
        if file.content.startswith((ZIP, _OLD_EXCEL)):
            return _workbook(file, settings, findings)
        if file.content.startswith(_PARQUET):
            return [_parquet(file)]
        if file.content[:4] == file.content[-4:] == _LOCKED_PARQUET:
            raise LockedError
        for start, kind in KINDS_BY_START.items():
            if file.content.startswith(start):
                raise OtherKindError(kind)
    return [Sheet(file.name, "", delimited_rows(file, decoded(file, settings, findings)), is_text=True)]


def _workbook(file: DataFile, settings: FileSettings, findings: Findings) -> list[Sheet]:
    errors: dict[str, xlsx.Errors] = {}
    is_zip = file.content.startswith(ZIP)
    file.budget.spend(file.name, zipped.sizes(file.content, errors) if is_zip else xls.sizes(file.content))
    book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    sheets, has_several = [], len(book.sheet_names) > 1
    for about in book.sheets_metadata:
        is_visible = about.visible == SheetVisibleEnum.Visible
        if not (about.name in settings.sheets if settings.sheets else is_visible):
            findings.note(
                "dropped",
                text("{file}: sheet {name} is hidden or not chosen.", file=file.name, name=about.name),
            )
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.height:
            name = about.name if has_several else ""
            rows = sheet.to_python(skip_empty_area=False)
            for (row, column), shown in errors.get(about.name, {}).items():
                if 0 <= row < len(rows) and 0 <= column < len(rows[row]):
                    rows[row][column] = shown
            sheets.append(Sheet(file.name, name, rows, about.name))
    return sheets


def _parquet(file: DataFile) -> Sheet:
    file.budget.spend(file.name, parquet.sizes(file.content))
    file.budget.spend(file.name, [limits.filled(pq.read_metadata(io.BytesIO(file.content)).num_rows)])
    table = pq.ParquetFile(io.BytesIO(file.content)).read()
    columns = list(map(_cells, table.schema, table.columns))
    rows = [list(map(_plain, row)) for row in zip(*columns, strict=True)]
    return Sheet(file.name, "", [table.column_names, *rows])


def _cells(field: pa.Field, column: pa.ChunkedArray) -> Row:
    """A pandas `Period` is stored as a count. It becomes `2024-01`, `2024-01-29/2024-02-04` or a date."""
    about = field.metadata or {}
    # The type is known to pyarrow only once pandas has had a reason to register it.
    if getattr(field.type, "extension_name", "") == "pandas.period":
        step = field.type.freq
    elif about.get(b"ARROW:extension:name") == b"pandas.period":
        step = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    else:
        return column.to_pylist()
    counts = column.to_pylist()
    labels = {n: str(pd.Period(ordinal=n, freq=step)) for n in set(counts) - {None}}
    return [labels.get(n) for n in counts]


def _plain(cell: Cell) -> Cell:
    return "" if cell is None or cell != cell else str(cell) if isinstance(cell, list | dict) else cell
