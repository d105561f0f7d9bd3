"""Unpacking a member of a zip, to no more than the size that it claims."""

import copy
import io
import sys
import zipfile

from denguecast.ingest.files.refusals import LockedError

_PIECE_BYTES, _IS_ENCRYPTED = 2**20, 0x1


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _IS_ENCRYPTED:
        raise LockedError
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks the other methods all at once, however large the result.
        raise NotImplementedError(f"zip method {member.compress_type}")
    # Python would stop at the claimed size without a word, where the workbook's reader goes on.
    endless, content = copy.copy(member), io.BytesIO()
    endless.file_size = sys.maxsize
    with archive.open(endless) as source:
        while content.write(source.read(_PIECE_BYTES)):
            if content.tell() > member.file_size:
                raise zipfile.BadZipFile
    return content.getvalue()
