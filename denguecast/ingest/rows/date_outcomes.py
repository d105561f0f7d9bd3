"""What a cell gave for its row's date."""

from collections.abc import Iterable
from datetime import date

from denguecast.time.calendars import Dates, as_days

# A date, why a cell is none, or nothing to say: the cell is passed over, or has been asked about.
Found = date | str | None


def as_dates(found: Iterable[Found]) -> Dates:
    return as_days([day if isinstance(day, date) else None for day in found])
