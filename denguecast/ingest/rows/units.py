"""The unit of each weather variable, its codes for no data, and its possible range."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from denguecast.dataset import Flags, Floats
from denguecast.errors import InputError, asking
from denguecast.ingest.cells.headings import Heading, heading_of
from denguecast.ingest.cells.numbers import NO_DATA, TRACE, readings
from denguecast.ingest.columns.sources import Source
from denguecast.ingest.columns.values import figures
from denguecast.ingest.findings import MOST_OF_ONE_KIND, question
from denguecast.ingest.names import tidy_name
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.settings import ClimateSettings
from denguecast.text.questions import Choice
from denguecast.text.sentences import at, counted, text
from denguecast.text.terms import term

_POSSIBLE = {"rainfall_mm": (0, 2000), "temperature_c": (-30, 45), "humidity_pct": (2, 100)}
_MOST_IMPOSSIBLE = 0.1
_CODES = [
    -99,
    -99.9,
    -99.99,
    -999,
    -999.9,
    -999.99,
    -9999,
    -9999.9,
    -99999,
    999.9,
    999.99,
    9999.9,
    99999,
    99999.9,
]
_MILLIMETRES = {"mm": 1, "cm": 10, "m": 1000, "inches": 25.4, "tenths_mm": 0.1}
# Beside Fahrenheit, a mean daily rain under the first is in inches and over the second in mm.
_INCHES_UNDER, _MM_OVER = 0.8, 1.5
_WETTEST = 40  # mm a day, over a month or more. Above it, whole numbers may be tenths.
_HEAT = {
    "fahrenheit": text("it is Fahrenheit"),
    "kelvin": text("it is Kelvin"),
    "tenths_celsius": text("it is in tenths of a degree"),
}


def measurements(reader: ColumnReader, variable: str, settings: ClimateSettings, source: Source) -> Floats:
    """As typed, but for codes. Of several columns, the mean."""
    table = reader.table
    if variable == "rainfall_mm":
        _read_dry_marks(reader)
    values = reader.numbers(table.columns_of(variable), whole=False)
    values[np.isin(values, [TRACE, *settings.trace_codes])] = 0 if variable == "rainfall_mm" else np.nan
    values[values == NO_DATA] = np.nan
    is_code = np.isin(values, _CODES)
    for code in (999,) if variable == "humidity_pct" else (999, 99.99):
        is_code |= _stands_out(code, np.where(is_code, np.nan, values))
    if (flag := source.missing_when.get(variable)) and (column := table.find(flag[0])) is not None:
        is_flagged = np.array([tidy_name(row[column]) == flag[1] for row in table.rows])
        # A station that reports only its wet days has the flag on all its dry ones.
        rest = values[~is_flagged & ~is_code[:, 0]]
        is_code[is_flagged] |= not (
            len(rest) >= 10 and 0.3 < is_flagged.mean() < 0.9 and (rest > 0).mean() > 0.8
        )
    if is_code.any():
        sentence = counted(
            "{file}: {n} value of {heading} is marked as no data.",
            "{file}: {n} values of {heading} are marked as no data.",
            file=table.sheet.where,
            n=int(is_code.sum()),
            heading=table.heading(variable),
        )
        reader.findings.note("dropped", sentence)
        values[is_code] = np.nan
    return values.mean(axis=1)


def _read_dry_marks(reader: ColumnReader) -> None:
    """`T` is a trace of rain. A dash is a dry day in a column that has many of them, and never a 0."""
    table = reader.table
    for column in table.columns_of("rainfall_mm"):
        cells = Counter(row[column] for row in table.rows)
        dry = {cell for cell in cells if cell in ("T", "Tr", "TTU")}
        share = cells["-"] / max(len(table.rows), 1)
        if cells["-"] >= 10 and 0.1 < share < 0.9 and not any(0 in readings(cell).values() for cell in cells):
            dry.add("-")
            sentence = text(
                "{file}: the rain is never 0, so its dashes are taken as no rain.", file=table.sheet.where
            )
            reader.findings.note("assumed", sentence)
        if dry:
            table.rows = [
                [*row[:column], 0, *row[column + 1 :]] if row[column] in dry else row for row in table.rows
            ]


def _stands_out(code: float, values: Floats) -> Flags:
    """Rain can be 99.99 mm. As a code it comes again, dwarfs the rest, or alone has two decimals."""
    if not (is_code := values == code).any():
        return is_code
    rest = values[np.isfinite(values) & ~is_code]
    is_finer = code % 1 > 0 and np.allclose(rest, rest.round(1))
    return is_code & (is_code.sum() > max(2, len(rest) / 1000) or code > 3 * rest.max(initial=0) or is_finer)


def in_our_units(
    reader: ColumnReader, found: dict[str, Floats], days: Floats, settings: ClimateSettings, source: Source
) -> dict[str, Floats]:
    """`days` is the time that each row covers. The temperature's unit tells of the rain's."""
    table, converted = reader.table, {}
    if (values := found.get("temperature_c")) is not None:
        unit = table.units["temperature_c"] = _temperature_unit(reader, values, settings, source)
        converted["temperature_c"] = {
            "celsius": values,
            "fahrenheit": (values - 32) / 1.8,
            "kelvin": values - 273.15,
            "tenths_celsius": values / 10,
        }[unit]
    if (values := found.get("rainfall_mm")) is not None:
        unit = table.units["rainfall_mm"] = _rain_unit(reader, values, days, settings, source)
        length, _, time = unit.partition("_per_")
        converted["rainfall_mm"] = (
            values * _MILLIMETRES[length] * (days * (24 if time == "hour" else 1) if time else 1)
        )
    if (values := found.get("humidity_pct")) is not None:
        is_fraction = 0 < np.nanmax(values, initial=0) <= 1
        table.units["humidity_pct"] = "fraction" if is_fraction else "%"
        converted["humidity_pct"] = 100 * values if is_fraction else values
    for variable, unit in table.units.items():
        if unit not in ("celsius", "mm", "%") and (unit != "mm_per_day" or (days != 1).any()):
            sentence = text(
                "{heading} was converted from {unit}.", heading=table.heading(variable), unit=term(unit)
            )
            reader.findings.note("assumed", sentence)
    return {variable: _possible(reader, variable, converted[variable]) for variable in found}


def _stated(reader: ColumnReader, variable: str) -> Heading:
    """The heading, with the unit that a line above the table gives it."""
    name = reader.table.heading(variable)
    line = re.search(rf"(?m)^{re.escape(name)} .*(\(.*?\))\s*$", reader.table.preamble)
    return heading_of(f"{name} {line[1]}" if line else name)


def _temperature_unit(reader: ColumnReader, values: Floats, settings: ClimateSettings, source: Source) -> str:
    if settings.is_for_this_file("temperature_unit") and settings.temperature_unit == "celsius":
        return "celsius"
    known = values[np.isfinite(values)]
    typical = float(np.median(known)) if len(known) else 0
    shown = "kelvin" if 230 < typical < 330 else "fahrenheit" if 45 < typical < 120 else "celsius"
    if (
        150 < typical < 380
        and (known % 1 == 0).all()
        and settings.temperature_unit != "kelvin"
        and "temperature_c" not in source.units
    ):
        shown = "tenths_celsius"
    stated, declared = _stated(reader, "temperature_c"), source.units.get("temperature_c")
    for unit in ("fahrenheit", "kelvin"):
        if stated.says(unit) or (declared == unit and shown == unit):
            return unit
    # The setting spares files beside it that are plainly in Celsius.
    if shown in ("celsius", settings.temperature_unit) or declared == "by_values":
        return shown
    table = reader.table
    sentence = text(
        "{where}: {heading!r} is about {typical:g}, which is not Celsius.",
        where=table.where(),
        heading=table.heading("temperature_c"),
        typical=typical,
    )
    choices: dict[str, object] = {_HEAT[unit]: unit for unit in [shown, *["kelvin"] * (typical > 230)]}
    raise asking(question(sentence, "temperature_unit", "climate", table.sheet.file, choices))


def _rain_unit(
    reader: ColumnReader, values: Floats, days: Floats, settings: ClimateSettings, source: Source
) -> str:
    table, stated = reader.table, _stated(reader, "rainfall_mm")
    if settings.rain_unit != "auto" and settings.is_for_this_file("rain_unit"):
        return settings.rain_unit
    time = "_per_day" if stated.says("per_day") else "_per_hour" if stated.says("per_hour") else ""
    # `2 m` is a height, so a bare `m` is the last that is believed.
    if length := next(
        (unit for unit in ("tenths_mm", "mm", "inches", "cm", "m") if stated.says(unit)), "mm" * bool(time)
    ):
        return length + time
    heat = table.units.get("temperature_c") or _unit_of_extremes(reader)
    declared = source.units.get("rainfall_mm")
    if declared and heat in (None, source.units.get("temperature_c", heat)):
        return declared.partition("_per_")[0] if stated.says("total") else declared
    if settings.rain_unit != "auto":
        return settings.rain_unit
    is_open = heat != "fahrenheit" and not stated.says("total") and np.median(days) >= 7
    return (is_open and _daily_mean_unit(reader, values, days)) or _rain_unit_by_values(
        reader, values / days, heat, source
    )


def _daily_mean_unit(reader: ColumnReader, values: Floats, days: Floats) -> str | None:
    """A week's or a month's row may hold its daily mean.

    As totals such values would be a desert's, yet it rains in nearly every month; or they are sevenths.
    """
    known, table = values[np.isfinite(values) & (values >= 0)], reader.table
    if len(known) < 12 or not (1 < known.mean() < _MM_OVER * np.median(days) and known.max() < 2 * _WETTEST):
        return None
    are_sevenths = np.allclose(7 * known, (7 * known).round(2), atol=1e-4, rtol=0) and not np.allclose(
        known, known.round(2)
    )
    if are_sevenths or (np.median(days) > 7 and (known > 0).mean() > 0.9 and 2 < known.mean() < 20):
        return "mm_per_day"
    if known.max() <= _WETTEST and known.std() > 1e-9:
        choices: dict[str, object] = {
            text("it is each day's mean"): "mm_per_day",
            text("it is in millimetres"): "mm",
        }
        sentence = text(
            "{where}: {heading!r} is very little for a total, and is taken as one (`rain_unit`).",
            where=table.where(),
            heading=table.heading("rainfall_mm"),
        )
        reader.findings.wonder(question(sentence, "rain_unit", "climate", table.sheet.file, choices))
    return None


def _rain_unit_by_values(reader: ColumnReader, daily: Floats, heat: str | None, source: Source) -> str:
    """`heat` is the temperature's unit. Values that leave a doubt are asked about."""
    table, known = reader.table, daily[np.isfinite(daily) & (daily >= 0)]
    mean = float(known.mean()) if len(known) else 0
    choices: dict[str, object] = {}
    if heat == "tenths_celsius" and (known % 1 == 0).all():
        return "tenths_mm"
    if mean > _WETTEST and len(known) > 27 and (known % 1 == 0).all():
        choices = {text("it is in tenths of a millimetre"): "tenths_mm", text("it is in millimetres"): "mm"}
    elif heat == "fahrenheit" and mean <= _MM_OVER:
        if mean < _INCHES_UNDER or source.units.get("temperature_c"):
            return "inches"
        choices = {text("it is in millimetres"): "mm", text("it is in inches"): "inches"}
    elif len(known) and 0 < known.max() < 0.2 and (heat == "kelvin" or (known > 0).sum() > 10):
        choices = {
            text("it is in metres"): "m",
            text("it is in metres a day"): "m_per_day",
            text("it is in inches"): "inches",
            text("it is in millimetres"): "mm",
        }
        if known.max() < 1.5e-3:  # Too little even for metres: a month's row holds its daily mean.
            choices = {text("it is in metres a day"): "m_per_day"} | choices
    elif heat is None and len(known) > 90 and 0 < mean < _INCHES_UNDER:
        doubt = text(
            "{file}: the rain averages only {mean:.2f} mm a day. If it is in inches, set "
            "`climate.rain_unit`.",
            file=table.sheet.where,
            mean=mean,
        )
        reader.findings.note("warning", doubt)
    if choices:
        sentence = text(
            "{where}: {heading!r} has no unit, and averages {mean:.2g} a day.",
            where=table.where(),
            heading=table.heading("rainfall_mm"),
            mean=mean,
        )
        raise asking(question(sentence, "rain_unit", "climate", table.sheet.file, choices))
    return "mm"


def _unit_of_extremes(reader: ColumnReader) -> str | None:
    """The day's highest or lowest temperature tells of Fahrenheit too."""
    table = reader.table
    columns = [
        c for c in table.free_columns if table.headings[c].says("temperature") and table.has_figures(c)
    ]
    return "fahrenheit" if any(50 < pd.Series(figures(table, c)).median() < 120 for c in columns) else None


def _possible(reader: ColumnReader, variable: str, values: Floats) -> Floats:
    table, (low, high) = reader.table, _POSSIBLE[variable]
    impossible, known = np.flatnonzero((values < low) | (values > high)).tolist(), np.isfinite(values).sum()
    if impossible and (len(impossible) > max(2, _MOST_IMPOSSIBLE * known) or len(impossible) == known):
        sentence = text(
            "{values:g} under {heading!r} and {n} more are outside {low} to {high}. Correct the values or "
            "their unit, and leave unknown ones empty.",
            values=values[impossible[0]],
            heading=table.heading(variable),
            n=len(impossible) - 1,
            low=low,
            high=high,
        )
        if (
            len(set(values[impossible])) == 1
            and len(impossible) < known
            and table.units[variable] in ("celsius", "mm", "%")
        ):
            code = float(values[impossible[0]])
            asked = reader.question(
                sentence, "missing_codes", {text("{code:g} means no data", code=code): [code]}, impossible[0]
            )
            trace = Choice(text("{code:g} means a trace of rain", code=code), {"trace_codes": [code]})
            is_rain = variable == "rainfall_mm" and asked.section == "climate"
            raise asking(replace(asked, choices=asked.choices + (trace,) * is_rain))
        raise InputError(at(table.where(impossible[0]), sentence))
    for index in impossible[:MOST_OF_ONE_KIND]:
        note = text(
            "{place}: {value:g} is impossible for {variable} and counts as missing.",
            place=table.where(index),
            value=values[index],
            variable=term(variable),
        )
        reader.findings.note("warning", note)
    reader.note_unnamed_values(len(impossible))
    values[impossible] = np.nan
    return values
