"""Why a file cannot be opened: it is damaged, locked, of another kind, or uses what is not supported."""

import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pyarrow as pa
from python_calamine import CalamineError, PasswordError

from denguecast.errors import InputError
from denguecast.text.sentences import Text, text

WORD, SLIDES = text("a Word or other text document"), text("a presentation")
OTHER_DOCUMENT = text("a document of another program")
_PICTURE, _ARCHIVE = text("a picture"), text("an archive other than zip")
KINDS_BY_START = {
    b"%PDF-": text("a PDF"),
    b"{\\rtf": WORD,
    b"\x89PNG": _PICTURE,
    b"\xff\xd8\xff": _PICTURE,
    b"Rar!\x1a": _ARCHIVE,
    b"7z\xbc\xaf": _ARCHIVE,
    b"\x1f\x8b": _ARCHIVE,
}
_OF_BROKEN_FILES = (CalamineError, zipfile.BadZipFile, zlib.error, pa.ArrowException, OSError, EOFError)
# What the measuring of a format raises at a record that is cut short or points nowhere.
_OF_BROKEN_RECORDS = (struct.error, LookupError, ValueError, RecursionError)


class LockedError(Exception):
    """The file needs a password."""


class OtherKindError(Exception):
    """The file is no table. The argument says what it is."""


def unreadable(name: str, why: str) -> Text:
    """The same sentence, marked as one that keeps a whole file from being read."""
    return Text("{why}", {"why": why, "unreadable_file": name})


def unreadable_files(sentences: Iterable[object]) -> dict[str, str]:
    """The marked ones among them or within them, by the name of their file."""
    found = {}
    for values in (each.values for each in sentences if isinstance(each, Text)):
        if "unreadable_file" in values:
            found[values["unreadable_file"]] = values["why"]
        else:
            found |= unreadable_files(values.values())
    return found


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Turn whatever goes wrong in opening a file into a sentence for its owner."""
    try:
        yield
    except InputError:
        raise
    except (LockedError, PasswordError):
        why = text("{file}: the file is locked with a password. Save a copy without one.", file=name)
    except OtherKindError as error:
        why = text(
            "{file}: this is {kind}, not a table. Give the figures as xlsx or CSV.",
            file=name,
            kind=error.args[0],
        )
    except (NotImplementedError, OverflowError) as error:
        why = text(
            "{file}: it uses a feature that is not supported ({why}). Save it again as xlsx or CSV, or in a "
            "plain zip.",
            file=name,
            why=str(error)[:100],
        )
    except BaseException as error:
        # A panic of the workbook's reader is no `Exception`, and its class cannot be imported.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, _OF_BROKEN_FILES + _OF_BROKEN_RECORDS)):
            raise
        why = text(
            "{file}: the file is damaged or incomplete. Get it again, or open it and save it as xlsx or CSV.",
            file=name,
        )
    else:
        return
    raise InputError(why)
