"""Numbers as they are typed: decimal commas, thousands dots and marks for no value."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from denguecast.ingest.files.sheets import Cell

TRACE, NO_DATA = 8888, 9999  # BMKG's codes.
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "."}
_ERRORS = {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!"}
_NO_VALUES = _BLANKS | _ERRORS
_OUR_UNIT = re.compile(r"(?i)(?<=\d) ?(mm|%|°c|kasus|cases?|orang)$")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}


class AmbiguousNumberError(ValueError):
    """The column does not show whether its separator marks decimals or thousands."""


def is_error(cell: Cell) -> bool:
    """What a spreadsheet shows for a formula that failed."""
    return isinstance(cell, str) and cell.strip().lower() in _ERRORS


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _NO_VALUES


@lru_cache(maxsize=100_000, typed=True)
def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if isinstance(cell, bool):
        return {}
    if isinstance(cell, int | float | Decimal):
        return dict.fromkeys(".,", float(cell)) if math.isfinite(cell) else {}
    typed = " ".join(unicodedata.normalize("NFKC", str(cell)).split()).replace("−", "-").lstrip("'")
    typed = "0" if typed.casefold() in ("nihil", "nil") else _OUR_UNIT.sub("", typed)
    found = {}
    for mark, other in (".,", ",."):
        digits = re.sub(f"[{other} ']", "", typed) if _GROUPED[mark].fullmatch(typed) else typed
        if other not in digits and _PLAIN.fullmatch(digits := digits.replace(",", ".")):
            found[mark] = float(digits)
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def whole_number(cell: Cell) -> int | None:
    """From `2023`, `2023.0` or `2.023`."""
    return next((int(value) for value in sorted(readings(cell).values()) if value.is_integer()), None)


def read_numbers(cells: Iterable[Cell], mark: str, *, whole: bool) -> dict[Cell, float]:
    """Each distinct cell's value, NaN for a blank. Cells that are not numbers are left out.

    `1.234` takes the decimal mark that the rest of the column shows. Failing that it is 1234 among
    whole numbers and 1.234 among measurements, which never reach a thousand, codes aside.
    """
    options = {cell: readings(cell) for cell in dict.fromkeys(cells)}
    values = {cell: math.nan for cell in options if is_blank(cell)}
    if mark != "auto":
        return values | {cell: found[mark] for cell, found in options.items() if mark in found}
    shown = {next(iter(found)) for found in options.values() if len(found) == 1}
    doubtful = [cell for cell, found in options.items() if len(set(found.values())) == 2]
    numbers = [cell for cell, found in options.items() if found]
    is_padded = len(doubtful) == len(numbers) and all(c.strip().endswith("000") for c in doubtful)
    if doubtful and (len(shown) == 2 or (whole and is_padded and len(numbers) > 3)):
        raise AmbiguousNumberError(doubtful[0])
    for cell in numbers:
        found = options[cell]
        if len(shown) == 1 and len(found) == 2:
            values[cell] = found[next(iter(shown))]
        else:
            is_code = max(found.values()) in (TRACE, NO_DATA)
            values[cell] = (max if whole or is_code else min)(found.values(), key=abs)
    return values
