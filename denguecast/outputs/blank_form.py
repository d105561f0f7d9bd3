"""A form for one period, to send out to the places and to read back."""

import io
from collections.abc import Sequence
from datetime import date

import xlsxwriter

from denguecast.text.language import Language
from denguecast.time.periods import MONTH


def blank_form(names: Sequence[str], start: date, t: Language) -> bytes:
    """Every row has its date, so the file may be renamed, or cut up and sent back in parts."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet, bold, box = (
            book.add_worksheet("DBD"),
            book.add_format({"bold": True}),
            book.add_format({"border": 1}),
        )
        sheet.write_string(0, 0, f"{t('Dengue report')}: {t.start(start)}", bold)
        sheet.write_string(1, 0, t("Write 0 if there were no cases. Leave empty what is not known."))
        when = t("Month") if t.period == MONTH else t("Start of the week")
        for column, heading in enumerate([t("Location"), when, t("Cases"), t("Deaths"), "ABJ (%)"]):
            sheet.write_string(3, column, heading, bold)
        for row, name in enumerate(names, 4):
            sheet.write_string(row, 0, name, box)
            sheet.write_string(row, 1, f"{start:%Y-%m}" if t.period == MONTH else start.isoformat(), box)
            sheet.write_row(row, 2, [None] * 3, box)
        sheet.data_validation(4, 2, 3 + len(names), 3, {"validate": "integer", "criteria": ">=", "value": 0})
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 4, 16)
    return content.getvalue()
