"""The day of a download, where the name of its file or folder gives it."""

import re
from datetime import date

import pandas as pd

from denguecast.ingest.cells.dates import MONTHS, date_readings
from denguecast.ingest.findings import Findings
from denguecast.ingest.rows.report_days import last_days
from denguecast.text.sentences import some, text

_MONTH = "|".join([r"\d\d?", *MONTHS])
_DATE = re.compile(
    rf"(?<!\d)(?=(\d{{8}}(?=\d{{6}}(?!\d))|(?:\d{{8}}|\d{{4}}[-_. ]\d\d?[-_. ]\d\d?"
    rf"|\d\d?[-_. ](?:{_MONTH})[-_. ]\d{{4}})(?!\d)))"
)
# A date longer than this after a file's newest count is more likely that of something else.
_LONGEST_LAG = pd.Timedelta(weeks=13)


def download_days(records: pd.DataFrame, keys: list[str], today: date, findings: Findings) -> pd.Series:
    """By file, for the files that repeat each other. For none, unless every name has a date that fits."""
    none = pd.Series(dtype="datetime64[s]")
    rows = records[records.value.notna() & records.reported_by.isna()]
    if rows.file.nunique() < 2:
        return none
    stated = rows[[*keys, "file"]].drop_duplicates()
    rows = rows[rows.file.isin(stated.file[stated.duplicated(keys, keep=False)])]
    files = rows.assign(end=last_days(rows)).groupby("file").agg(start=("date", "max"), end=("end", "max"))
    for order in ("day_first", "month_first"):
        days = pd.Series([_named_day(name, order) for name in files.index], files.index, "datetime64[s]")
        latest = (files.end + _LONGEST_LAG).clip(upper=pd.Timestamp(today))
        if len(days) and days.between(files.start, latest).all():
            sentence = text(
                "These files show the counts as they stood on the dates in their names: {names}.",
                names=some(files.index, 3),
            )
            findings.note("assumed", sentence)
            return days
    return none


def _named_day(name: str, order: str) -> date | None:
    """The latest, since a name may also say where its table starts."""
    typed = _DATE.findall(name.casefold())
    typed += [f"{each[:2]}-{each[2:4]}-{each[4:]}" for each in typed if each.isdigit()]
    found = (date_readings(each).get(order) for each in typed)
    return max((day for day in found if day and 1990 <= day.year < 2100), default=None)
