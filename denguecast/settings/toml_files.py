"""Reading a TOML file as people type it and Notepad saves it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from denguecast.errors import InputError
from denguecast.text.sentences import at, text

_BACKSLASH = text(
    "between double quotes a backslash has a meaning of its own. Write a path with forward slashes, "
    '"C:/data/a.csv", or between single quotes.'
)


def toml_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(
            text("{path}: {strerror}. Give the path of a TOML file.", path=path, strerror=error.strerror)
        ) from None
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        raise InputError(
            text(
                "{path}, line {line}: the text is not UTF-8. Open the file, and save it as UTF-8.",
                path=path,
                line=line,
            )
        ) from None


def read_toml(path: Path) -> dict[str, Any]:
    content = toml_text(path)
    try:
        return tomllib.loads(content)
    except tomllib.TOMLDecodeError as error:
        lines = content.split("\n")
        line = int(found[1]) if (found := re.search(r"at line (\d+)", str(error))) else len(lines)
        if re.search(r'"[^"]*\\', lines[line - 1]) and not str(error).startswith("Cannot"):
            raise InputError(at(text("{path}, line {line}", path=path, line=line), _BACKSLASH)) from None
        raise InputError(
            text(
                "{path}, line {line}: not valid TOML ({why}). Text needs quotes, and each name may be set "
                "only once.",
                path=path,
                line=line,
                why=error,
            )
        ) from None


def check_path(value: object, file: Path) -> None:
    r"""`"data\new.csv"` is valid TOML, but holds a line break."""
    if isinstance(value, str) and re.search(r"[\b\t\n\f\r]", value):
        raise InputError(at(file, _BACKSLASH))
