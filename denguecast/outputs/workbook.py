"""The forecast as an Excel workbook, for those who do not read parquet."""

import io
from collections.abc import Sequence
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from denguecast.alerts.levels import ranked, status_reason, whole_percent
from denguecast.quality.reasons import reason
from denguecast.results import Results
from denguecast.settings import KlbSettings
from denguecast.text.language import Language
from denguecast.text.notes import merged
from denguecast.view.levels import (
    klb_heading,
    klb_letters,
    klb_signs,
    level_change,
    level_name,
    shown_level,
    trend_name,
)

# Heading, width, number format, values.
Column = tuple[str, int, str, Sequence[Any]]
_COUNT, _SHARE, _DATE = "#,##0", '[<0.01]"<1%";[>0.99]">99%";0%', "yyyy-mm-dd"


def summary_workbook(results: Results, skipped: dict[str, str], klb: KlbSettings, t: Language) -> bytes:
    """Totals have sheets of their own, so that no sum of a column counts cases twice."""
    status = ranked(results.tables["status"])
    parts, totals = status[~status.is_total], status[status.is_total]
    notes = [f"{name}: {t('Skipped: {why}', why=why)}" for name, why in skipped.items()] + [
        t.say(note) for note in merged(results.notes)
    ]
    sheets = {t("Summary"): _summary(parts, klb, t), t("Totals"): _summary(totals, klb, t)}
    sheets[t("Week by week")], sheets[t("Totals by week")] = (
        _weeks(results, each, t) for each in (parts, totals)
    )
    sheets[t("Notes on the data")] = [(t("Notes on the data"), 160, "@", notes)]
    sheets[t("Further ahead")], sheets[t("Totals further ahead")] = (
        _forecast(results.tables["outlook"], each, t) for each in (parts, totals)
    )
    sheets[t("Doubted weeks")] = _doubted(results.tables["believed"].dropna(subset="doubt"), parts, t)
    sheets[t("The season")], sheets[t("Totals by season")] = (
        _seasons(results.tables["season"], each, t) for each in (parts, totals)
    )
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for name, columns in sheets.items():
            if len(columns[0][3]) or name in (t("Notes on the data"), t("Doubted weeks")):
                _write_sheet(book, name, columns)
    return content.getvalue()


def _chances(chances: pd.Series) -> pd.Series:
    """Rounded down, as on the page. The format words those under 1% and over 99%."""
    return chances.where(~chances.between(0.01, 0.99), chances.map(whole_percent) / 100)


def _names(rows: pd.DataFrame, status: pd.DataFrame, t: Language) -> Column:
    return t("Location"), 28, "@", rows.location.map(status.set_index("location")["name"])


def _summary(status: pd.DataFrame, klb: KlbSettings, t: Language) -> list[Column]:
    rows, is_current, (near, far) = list(status.itertuples()), status.has_recent_report, t.period.totals
    return [
        _names(status, status, t),
        (t("Level"), 22, "@", [level_name(shown_level(row), t) for row in rows]),
        (t("Trend ahead"), 18, "@", [trend_name(trend, t) for trend in status.trend.where(is_current)]),
        (t("Chance"), 10, _SHARE, _chances(status.exceedance_probability.where(is_current))),
        (t("Week ending"), 13, _DATE, status.reference_date),
        (t("Reported"), 11, _COUNT, status.cases),
        (t("Next {n} weeks", n=near), 13, _COUNT, status.total_4_weeks.where(is_current)),
        (t("Next {n} weeks", n=far), 13, _COUNT, status.total_12_weeks.where(is_current)),
        (t("Total of other rows"), 12, "@", [t("yes") * row.is_total for row in rows]),
        (t("Reason"), 40, "@", [t.say(status_reason(row)) for row in rows]),
        (
            t("Trend so far"),
            18,
            "@",
            [trend_name(trend, t) for trend in status.recent_trend.where(is_current)],
        ),
        (t("Believed"), 11, _COUNT, status.cases_believed),
        (t("Weeks without a report"), 13, _COUNT, status.weeks_without_report),
        (t("Parent area"), 20, "@", status.parent),
        (t("Change of level"), 18, "@", [level_change(row, t) for row in rows]),
        (
            t("Above its threshold"),
            12,
            "@",
            [t("yes") * bool(row.is_above_threshold and row.has_recent_report) for row in rows],
        ),
        (
            t("Next {n} weeks", n=near) + ": " + t("90% range, from"),
            15,
            _COUNT,
            status.total_4_weeks_low.where(is_current),
        ),
        (
            t("Next {n} weeks", n=near) + ": " + t("90% range, to"),
            15,
            _COUNT,
            status.total_4_weeks_high.where(is_current),
        ),
        (
            t("This week per 100,000"),
            11,
            "0.0",
            [round(value, 1) for value in status.incidence.where(is_current)],
        ),
        (
            klb_heading(t),
            40,
            "@",
            [
                "; ".join(
                    meaning for letter, meaning in klb_signs(klb, t).values() if letter in klb_letters(row)
                )
                * row.has_recent_report
                for row in rows
            ],
        ),
        (t("Name in the tables"), 24, "@", status.location),
    ]


def _quantiles(table: pd.DataFrame, column: str, status: pd.DataFrame) -> list[pd.DataFrame]:
    own = table[table.location.isin(status.location)]
    return [own[own[column] == level] for level in (0.05, 0.5, 0.95)]


def _forecast(forecast: pd.DataFrame, status: pd.DataFrame, t: Language) -> list[Column]:
    low, median, high = _quantiles(forecast, "output_type_id", status)
    return [
        _names(median, status, t),
        (t("Week ending"), 13, _DATE, median.target_end_date),
        (t("Forecast"), 11, _COUNT, median.value),
        (t("90% range, from"), 13, _COUNT, low.value),
        (t("90% range, to"), 13, _COUNT, high.value),
    ]


def _weeks(results: Results, status: pd.DataFrame, t: Language) -> list[Column]:
    weeks = results.tables["alerts"][results.tables["alerts"].location.isin(status.location)]
    levels = weeks.level.where(weeks.location.isin(status.location[status.has_recent_report]), "silent")
    names = {level: level_name(level, t) for level in set(levels)}
    return [
        *_forecast(results.tables["forecast"], status, t),
        (t("Threshold"), 11, _COUNT, weeks.threshold // 1),
        (t("Chance"), 10, _SHARE, _chances(weeks.exceedance_probability)),
        (t("Level"), 22, "@", levels.map(names)),
    ]


def _doubted(believed: pd.DataFrame, status: pd.DataFrame, t: Language) -> list[Column]:
    weeks = believed[believed.location.isin(status.location)]
    return [
        _names(weeks, status, t),
        (t("Week of"), 13, _DATE, weeks.week_start),
        (t("Reported"), 11, _COUNT, weeks.cases_reported),
        (t("Believed"), 11, _COUNT, weeks.cases_believed),
        (t("Reason"), 60, "@", [t.say(reason(doubt)) for doubt in weeks.doubt]),
    ]


def _seasons(seasons: pd.DataFrame, status: pd.DataFrame, t: Language) -> list[Column]:
    low, median, high = _quantiles(seasons, "quantile", status)
    return [
        _names(median, status, t),
        (t("Season"), 11, "@", median.season),
        (t("So far"), 11, _COUNT, median.cases_so_far),
        (t("Forecast"), 11, _COUNT, median.total_cases),
        (t("90% range, from"), 13, _COUNT, low.total_cases),
        (t("90% range, to"), 13, _COUNT, high.total_cases),
        (t("Highest week"), 13, _COUNT, median.peak_cases),
    ]


def _write_sheet(book: Workbook, name: str, columns: list[Column]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    for column, (heading, width, pattern, values) in enumerate(columns):
        look = book.add_format({"num_format": pattern})
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, heading, bold)
        for row, value in enumerate(values, 1):
            if isinstance(value, str) and value:
                sheet.write_string(row, column, value, look)  # Never a formula or a link.
            elif value != "" and not pd.isna(value):
                sheet.write(
                    row, column, round(value) if pattern == _COUNT else value, look
                )  # As the page rounds.
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(columns[0][3]), len(columns) - 1)
