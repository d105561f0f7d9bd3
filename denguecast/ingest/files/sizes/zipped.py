"""The size of a workbook that is a zip: xlsx, xlsm, xlsb or ods."""

import io
import zipfile
from collections.abc import Iterator

from denguecast.ingest.files.refusals import OTHER_DOCUMENT, SLIDES, WORD, LockedError, OtherKindError
from denguecast.ingest.files.sizes import ods, xlsb, xlsx
from denguecast.ingest.files.sizes.markup import tags
from denguecast.ingest.files.zips import unpacked
from denguecast.ingest.limits import Size


def sizes(content: bytes, errors: dict[str, xlsx.Errors]) -> Iterator[Size]:
    """`errors` gets, by sheet, the cells such as `#DIV/0!`, which the workbook's reader gives as blanks."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        yield Size(unpacked_bytes=sum(member.file_size for member in archive.infolist()))
        # The reader finds a part whatever its capitals and slashes.
        parts = {_key(member.filename): unpacked(archive, member) for member in archive.infolist()}
        if len(parts) < len(archive.infolist()):
            raise zipfile.BadZipFile
    _require_workbook(parts)
    if "content.xml" in parts:
        yield from ods.sizes(parts["content.xml"])
    for form, suffix in ((xlsx, "xml"), (xlsb, "bin")):
        book = next((name for name in parts if name.endswith(f"workbook.{suffix}")), "")
        links = {
            link.get(b"Id"): _key(link.get(b"Target", "")).removeprefix("xl/")
            for link in tags(
                parts.get(book.replace("workbook", "_rels/workbook") + ".rels", b""), b"Relationship"
            )
        }
        folder = book.removesuffix(f"workbook.{suffix}")
        strings = form.string_sizes(parts.get(f"{folder}sharedstrings.{suffix}", b""))
        # Several sheets can name one part, and each gets a copy of it.
        seen = set()
        for name, link in form.sheets(parts.get(book, b"")):
            target = links.get(link, "")
            sheet = parts.get(folder + target) or parts.get(target, b"")
            yield Size(unpacked_bytes=len(sheet) * (target in seen))
            seen.add(target)
            yield from form.sizes(sheet, strings)
            if form is xlsx:
                errors[name] = xlsx.error_cells(sheet)


def _key(path: str) -> str:
    return path.lower().replace("\\", "/").lstrip("/")


def _require_workbook(parts: dict[str, bytes]) -> None:
    if b"encryption-data" in parts.get("meta-inf/manifest.xml", b""):
        raise LockedError
    kind = parts.get("mimetype", b"")
    if "word/document.xml" in parts or b"opendocument.text" in kind:
        raise OtherKindError(WORD)
    if "ppt/presentation.xml" in parts or b"opendocument.presentation" in kind:
        raise OtherKindError(SLIDES)
    if kind and b"spreadsheet" not in kind:
        raise OtherKindError(OTHER_DOCUMENT)
