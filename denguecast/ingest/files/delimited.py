"""Text files: their encoding and their delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from denguecast.errors import InputError, asking
from denguecast.ingest import limits
from denguecast.ingest.files.folders import DataFile
from denguecast.ingest.findings import Findings, question
from denguecast.settings import FileSettings
from denguecast.text.sentences import text

# UTF-8 with a stray byte, or another script's code page: as cp1252 either would garble names.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|[\x80-\xff]{4}")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_DELIMITERS = "\t;|,"
_CODE_PAGES = ("cp1252", "cp850", "cp874", "cp1251", "gb18030")


def _encodings(raw: bytes, settings: FileSettings) -> list[str]:
    if raw.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return ["utf-32"]
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return ["utf-16"]
    if settings.encoding and not raw.startswith(b"\xef\xbb\xbf"):
        return [settings.encoding]
    if raw[:200].count(0) > len(raw[:200]) / 3:
        return ["utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def decoded(file: DataFile, settings: FileSettings, findings: Findings) -> str:
    raw = file.content
    encodings = _encodings(raw, settings)
    for encoding in encodings:
        try:
            content = raw.decode(encoding).rstrip("\0\x1a")
        except (UnicodeError, LookupError):
            continue
        if "\0" in content:
            break
        if encoding == "cp1252" and not settings.encoding:
            if _NOT_WESTERN.search(raw):
                break
            findings.note("assumed", text("{file} is not UTF-8; read as cp1252.", file=file.name))
        return content.replace("\ufeff", "")
    sentence = text(
        "{file}: not a workbook, and not text in {names}. Save it as xlsx or UTF-8 CSV, or name its code "
        "page in the setting `encoding`.",
        file=file.name,
        names=" or ".join(encodings),
    )
    choices: dict[str, object] = {
        text("its text reads {sample!r}", sample=sample): encoding
        for encoding in _CODE_PAGES
        if (sample := _sample(raw, encoding))
    }
    if not choices:
        raise InputError(sentence)
    raise asking(question(sentence, "encoding", settings.section, file.name, choices))


def _sample(raw: bytes, encoding: str) -> str:
    """The first few letters outside ASCII: enough to choose by, and too few to show a name."""
    try:
        found = re.search(r"[^\x00-\x7f]{1,3}", raw.decode(encoding))
    except UnicodeError:
        return ""
    return found[0] if found and b"\0" not in raw else ""


def delimited_rows(file: DataFile, content: str) -> list[list[str]]:
    if re.match(r"\s*<", content) and re.search(r"(?i)<(html|table|\?xml)", content[:2000]):
        raise InputError(
            text("{file}: this is a web page. Open it in Excel and save it as xlsx.", file=file.name)
        )
    if declared := re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', content):
        delimiter, content = declared[1], content[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _evenness(content[:100_000], candidate))
    rows: list[list[str]] = []
    file.budget.spend(file.name, _parsed_into(rows, file.name, content, delimiter))
    file.budget.spend(file.name, [limits.filled(sum(map(any, rows)))])
    return rows


def _parsed_into(rows: list[list[str]], name: str, content: str, delimiter: str) -> Iterator[limits.Size]:
    """Yield the size of the text before it is parsed, and then that of the padding of its short rows."""
    lines = max(content.count("\n"), content.count("\r")) + (not content.endswith(("\n", "\r")))
    cells = max(content.count(delimiter) + lines, lines * _most_cells_in_a_long_line(content, delimiter))
    yield limits.Size(lines, cells)
    reader = csv.reader(io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        rows += reader
    except csv.Error:
        raise InputError(
            text(
                "{name}, row {number}: a cell is too long, perhaps from a quotation mark that is not closed. "
                "Remove it.",
                name=name,
                number=len(rows) + 1,
            )
        ) from None
    if (widest := max(map(len, rows), default=0)) > limits.COLUMNS:
        yield limits.grid(1, widest)
    yield limits.Size(cells=max(len(rows) * widest - cells, 0))
    if reader.line_num > len(rows):
        _check_quotes(name, rows, delimiter)


def _most_cells_in_a_long_line(content: str, delimiter: str) -> int:
    """Only lines that could pass the limit on columns are looked at, so this is quick on any table."""
    most = end = 0
    for at in range(0, len(content), limits.COLUMNS // 2):
        if at >= end and (rest := _REST_OF_LINE.match(content, at)):
            end, start = rest.end(), max(at - limits.COLUMNS // 2, 0)
            start = max(start, *(content.rfind(mark, start, at) for mark in "\r\n"))
            if end - start >= limits.COLUMNS:
                most = max(most, content.count(delimiter, start, end) + 1)
    return most


def _check_quotes(name: str, rows: list[list[str]], delimiter: str) -> None:
    """A quotation mark that never closes swallows the rows after it."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            later_lines = cell.splitlines()[1:]
            if later_lines and all(line.count(delimiter) >= max(len(row) - 1, 1) for line in later_lines):
                raise InputError(
                    text(
                        "{name}, row {number}: a quotation mark is not closed. Remove it.",
                        name=name,
                        number=number,
                    )
                )


def _evenness(sample: str, delimiter: str) -> float:
    """How many rows this delimiter cuts into the same number of cells."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter), 200))
    except csv.Error:
        return 0
    count = max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
    # Commas also stand in numbers and titles, so any other delimiter that comes close wins.
    return count / 2 if delimiter == "," else count
