"""From one table of weather to records of station, date, variable and value."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.errors import InputError, asking
from denguecast.ingest.cells.dates import clock
from denguecast.ingest.cells.numbers import is_blank, is_error, readings
from denguecast.ingest.columns import values
from denguecast.ingest.columns.sources import Source, source_of
from denguecast.ingest.findings import Findings
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.steps import A_MONTH, drop_long_periods
from denguecast.ingest.rows.times import TimeReader
from denguecast.ingest.rows.units import in_our_units, measurements
from denguecast.ingest.tables.table import Table, heading_key
from denguecast.settings import ClimateSettings, FileSettings
from denguecast.text.sentences import at, text
from denguecast.time.calendars import MONTHLY, Dates

_POSITION = ("latitude", "longitude")
_LEAST_OF_A_DAY = 0.8
# With a file a month, making a DataFrame of each would be a third of the time to read.
Columns = dict[str, np.ndarray]


def has_climate(table: Table) -> bool:
    return any(variable in table.columns for variable in CLIMATE_VARIABLES)


def climate_records(
    table: Table, form: FileSettings, settings: ClimateSettings, findings: Findings
) -> Columns:
    """`form` says how dates and numbers are written: a cases file may carry its own climate."""
    reader, source = ColumnReader(table, form, findings), source_of(table, "climate")
    variables = [variable for variable in CLIMATE_VARIABLES if variable in table.columns]
    reader.settle(*variables)
    columns = [table.columns[variable] for variable in variables]
    reader.drop_non_data(columns)
    drop_long_periods(reader)
    by_row = _stations(reader, source)
    by_row["location"] = reader.names("location") if "location" in table.columns else [""] * len(table.rows)
    if form is not settings and "location" in table.columns:
        reader.locations = by_row["location"]
    series = [f"{one}/{other}" for one, other in zip(by_row["station"], by_row["location"], strict=True)]
    days, covered = TimeReader(
        reader, table.columns_of("cases") if "cases" in table.columns else columns
    ).read(series)
    steps = np.diff(np.unique(days[covered == 1])).astype(int)
    if len(steps) > 5 and steps.min() > 2 and np.median(steps) < A_MONTH:
        sentence = text(
            "the dates are about {n} days apart. Give daily, weekly or monthly weather.",
            n=round(np.median(steps)),
        )
        raise InputError(at(table.where(), sentence))
    per_day = _rows_per_day(reader, series, days, variables)
    lengths = np.where(
        covered >= A_MONTH,
        MONTHLY.days(MONTHLY.number(np.where(np.isnat(days), np.datetime64(0, "D"), days))),
        covered,
    )
    found = {variable: measurements(reader, variable, settings, source) for variable in variables}
    found = in_our_units(reader, found, np.where(lengths, lengths, 1) / per_day, settings, source)
    is_blank_rain = np.zeros((len(variables), len(days)), dtype=bool)
    if "rainfall_mm" in found and heading_key(table.heading("rainfall_mm")) in map(
        heading_key, source.blank_is_dry
    ):
        is_blank_rain[0] = [is_blank(cell) and not is_error(cell) for cell in table.cells("rainfall_mm")]
    by_row |= {"row": table.numbers, "date": days, "days": covered}
    by_value = {name: np.tile(each, len(variables)) for name, each in by_row.items()} | {
        "variable": np.repeat(variables, len(days)),
        "value": np.concatenate(list(found.values())),
        "is_blank_rain": is_blank_rain.ravel(),
    }
    is_dated, about = ~np.isnat(by_value["date"]), {"where": table.sheet.where, "sheet": table.sheet.name}
    records = with_same({name: each[is_dated] for name, each in by_value.items()}, **about)
    if per_day == 1:
        return records
    return {name: each.to_numpy() for name, each in _as_days(pd.DataFrame(records), per_day, reader).items()}


def with_same(records: Columns, **same: object) -> Columns:
    """With more columns, each of one value."""
    rows = len(records["value"])
    return records | {
        name: np.repeat(np.array([value], object if isinstance(value, str) else None), rows)
        for name, value in same.items()
    }


def as_frame(parts: list[Columns]) -> pd.DataFrame:
    names = parts[0] if parts else ()
    return pd.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in names})


def _stations(reader: ColumnReader, source: Source) -> dict[str, Any]:
    """Each row's station, its name and its position: from columns, or from above the header."""
    table, stated = reader.table, source.station(reader.table)
    found = {
        role: reader.names(role) if role in table.columns else [stated.get(role, "")] * len(table.rows)
        for role in ("station", "station_name", *_POSITION)
    }
    if "station" not in table.columns and "station" not in stated:
        is_point = all(role in table.columns or role in stated for role in _POSITION)
        is_named = "location" in table.columns or any(found["station_name"])
        found["station"] = found["station_name"]
        if is_point and not is_named and reader.settings.section == "climate":
            found["station"] = list(map(",".join, zip(*(found[role] for role in _POSITION), strict=True)))
    return found | {
        role: [min(readings(cell).values(), key=abs, default=np.nan) for cell in found[role]]
        for role in _POSITION
    }


def _rows_per_day(reader: ColumnReader, series: list[str], days: Dates, variables: list[str]) -> int:
    """More than one if the rows are hours. Other repeated dates need a column of stations."""
    table, keys = reader.table, list(zip(series, days.tolist(), strict=True))
    if len(set(keys)) == len(keys):
        return 1
    if "hour" in table.columns or "date" in table.columns:
        hours = table.cells("hour") if "hour" in table.columns else map(clock, table.cells("date"))
        times = Counter(key for key, _ in set(zip(keys, hours, strict=True)))
        if (usual := max(Counter(times.values()).items(), key=lambda item: item[0] * item[1])[0]) > 1:
            return usual
    readings_of_a_date = set(zip(keys, *(table.cells(variable) for variable in variables), strict=True))
    if len(readings_of_a_date) >= 1.5 * len(set(keys)):
        own = [column for role, column in table.columns.items() if role not in variables]
        choices = [
            table.choice(text("{heading} names the stations", heading=table.shown(column)), station=column)
            for column in table.free_columns
            if values.distinct(table, *own, column) == len(table.rows) > 4 * values.distinct(table, column)
        ]
        if choices:
            sentence = text(
                "each date has several rows, and no column clearly names their stations (`columns.station`)."
            )
            raise asking(table.question(reader.settings.section, "station", sentence, choices))
    return 1


def _as_days(hours: pd.DataFrame, per_day: int, reader: ColumnReader) -> pd.DataFrame:
    """A day needs most of its hours. Its rain is their mean, times the hours of a day."""
    keys = ["station", "location", "date", "variable"]
    values = hours.groupby(keys).value
    means = values.transform("mean").where(values.transform("count") >= _LEAST_OF_A_DAY * per_day)
    sentence = text(
        "{file}: its {n} readings a day are made into days.", file=reader.table.sheet.where, n=per_day
    )
    reader.findings.note("read", sentence)
    if per_day < 24 and "rainfall_mm" in reader.table.columns:
        doubt = text(
            "{file}: each reading of rain is taken as all the rain since the one before.",
            file=reader.table.sheet.where,
        )
        reader.findings.note("warning", doubt)
    days = hours.assign(
        value=means.mask(hours.variable == "rainfall_mm", means * per_day), days=1, is_blank_rain=False
    )
    return days.drop_duplicates(keys)
