"""The bulletin as an Excel workbook, for those who do not read parquet."""

import io
from collections.abc import Callable, Sequence
from operator import attrgetter, itemgetter
from typing import Any

from xlsxwriter import Workbook

from denguecast.alerts.levels import whole_percent
from denguecast.text.language import Language
from denguecast.view.bulletin import Bulletin
from denguecast.view.levels import level_name
from denguecast.view.standing import Standing

# Heading, width, number format, and the field that it shows or a function of the row.
Column = tuple[str, int, str, str | Callable[[Any], Any]]
_COUNT, _SHARE, _DATE = "#,##0", '[<0.01]"<1%";[>0.99]">99%";0%', "yyyy-mm-dd"


def summary_workbook(bulletin: Bulletin, t: Language) -> bytes:
    """Totals have sheets of their own, so that no sum of a column counts cases twice."""
    view = bulletin.overview
    parts, totals = view.rows, view.totals
    place: Column = (t("Location"), 28, "@", "name")
    forecast: list[Column] = [
        (t("Forecast"), 11, _COUNT, "cases.middle"),
        (t("90% range, from"), 13, _COUNT, "cases.low"),
        (t("90% range, to"), 13, _COUNT, "cases.high"),
    ]
    further: list[Column] = [place, (t("Week ending"), 13, _DATE, "last_day"), *forecast]
    coming: list[Column] = [
        *further,
        (t("Threshold"), 11, _COUNT, "threshold"),
        (t("Chance"), 10, _SHARE, _chance),
        (t("Level"), 22, "@", "level_name"),
    ]
    doubted: list[Column] = [
        place,
        (t("Week of"), 13, _DATE, "start"),
        (t("Reported"), 11, _COUNT, "reported"),
        (t("Believed"), 11, _COUNT, "believed"),
        (t("Reason"), 60, "@", "reason"),
    ]
    seasons: list[Column] = [
        place,
        (t("Season"), 11, "@", "season"),
        (t("So far"), 11, _COUNT, "so_far"),
        *forecast,
        (t("Highest week"), 13, _COUNT, "peak.middle"),
    ]
    too_short: list[Column] = [
        place,
        (t("Level"), 22, "@", lambda _: level_name("unjudged", t)),
        (t("Week ending"), 13, _DATE, "newest.last_day"),
        (t("Reported"), 11, _COUNT, "newest.cases"),
        (t("Weeks with a count"), 13, _COUNT, "steps_with_count"),
        (t("Weeks still needed"), 13, _COUNT, "steps_needed"),
        (t("Parent area"), 20, "@", "parent"),
        (t("Name in the tables"), 24, "@", "location"),
    ]
    counts: list[Column] = [
        (t("Location"), 28, "@", itemgetter(0)),
        (t("Week ending"), 13, _DATE, itemgetter(1)),
        (t("Reported"), 11, _COUNT, itemgetter(2)),
    ]
    notes = [
        *([] if parts else [view.most_urgent]),
        *view.not_yet,
        *(f"{name}: {t('Skipped: {why}', why=why)}" for name, why in bulletin.skipped.items()),
        *bulletin.notes,
    ]

    def each(field: str, places: list[Standing]) -> list[Any]:
        return [row for place in places for row in getattr(bulletin.chapters[place.location], field)]

    sheets: dict[str, tuple[list[Column], Sequence[Any]]] = {
        t("Summary"): (_summary(bulletin, t), parts),
        t("Totals"): (_summary(bulletin, t), totals),
        t("Week by week"): (coming, each("coming", parts)),
        t("Totals by week"): (coming, each("coming", totals)),
        t("No forecast yet"): (too_short, view.too_short),
        t("Reported counts"): (
            counts,
            [(each.name, *count) for each in view.too_short for count in each.counts],
        ),
        t("Notes on the data"): ([(t("Notes on the data"), 160, "@", str)], notes),
        t("Further ahead"): (further, each("further", parts)),
        t("Totals further ahead"): (further, each("further", totals)),
        t("Doubted weeks"): (doubted, each("doubted", parts)),
        t("The season"): (seasons, each("seasons", parts)),
        t("Totals by season"): (seasons, each("seasons", totals)),
    }
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for name, (columns, rows) in sheets.items():
            if rows or name == t("Notes on the data") or (parts and name == t("Doubted weeks")):
                _write_sheet(book, name, columns, rows)
    return content.getvalue()


def _chance(row: Any) -> float | None:
    """Rounded down, as on the page. The format words those under 1% and over 99%."""
    chance = row.probability
    return whole_percent(chance) / 100 if chance and 0.01 <= chance <= 0.99 else chance


def _summary(bulletin: Bulletin, t: Language) -> list[Column]:
    near, far = (t("Next {n} weeks", n=n) for n in t.period.totals)
    return [
        (t("Location"), 28, "@", "name"),
        (t("Level"), 22, "@", "level_name"),
        (t("Trend ahead"), 18, "@", "trend"),
        (t("Chance"), 10, _SHARE, _chance),
        (t("Week ending"), 13, _DATE, "last_day"),
        (t("Reported"), 11, _COUNT, "reported"),
        (near, 13, _COUNT, lambda row: row.near_total and row.near_total.middle),
        (far, 13, _COUNT, lambda row: row.far_total and row.far_total.middle),
        (t("Total of other rows"), 12, "@", lambda row: t("yes") * (row.rank is None)),
        (t("Reason"), 40, "@", "reason"),
        (t("Trend so far"), 18, "@", "recent_trend"),
        (t("Believed"), 11, _COUNT, "believed"),
        (t("Weeks without a report"), 13, _COUNT, "steps_without_report"),
        (t("Parent area"), 20, "@", "parent"),
        (t("Change of level"), 18, "@", "change"),
        (t("Above its threshold"), 12, "@", lambda row: t("yes") * row.is_above),
        (f"{near}: {t('90% range, from')}", 15, _COUNT, lambda row: row.near_total and row.near_total.low),
        (f"{near}: {t('90% range, to')}", 15, _COUNT, lambda row: row.near_total and row.near_total.high),
        (t("This week per 100,000"), 11, "0.0", "incidence"),
        (bulletin.klb_heading, 40, "@", lambda row: "; ".join(row.klb.values())),
        (t("Name in the tables"), 24, "@", "location"),
    ]


def _write_sheet(book: Workbook, name: str, columns: list[Column], rows: Sequence[Any]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    for column, (heading, width, pattern, field) in enumerate(columns):
        look = book.add_format({"num_format": pattern})
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, heading, bold)
        for row, value in enumerate(map(attrgetter(field) if isinstance(field, str) else field, rows), 1):
            if isinstance(value, str) and value:
                sheet.write_string(row, column, value, look)  # Never a formula or a link.
            elif value not in ("", None):
                sheet.write(row, column, round(value) if pattern == _COUNT else value, look)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
