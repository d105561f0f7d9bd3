"""The routine report as a Word file, with real headings and tables, for staff to edit and sign."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.exceptions import UnrecognizedImageError
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from denguecast.outputs.brief.layout import map_key, map_picture
from denguecast.outputs.charts.min_max_figure import min_max_picture
from denguecast.text.language import Language
from denguecast.view.first_screen import Overview
from denguecast.view.report import Report
from denguecast.view.report_tables import Rows
from denguecast.view.standing import ranged

_PAGE, _MARGIN, _FONT = (21.0, 29.7), 2.0, "Arial"
_WIDTH = _PAGE[0] - 2 * _MARGIN
# XML cannot hold these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_ALERTS = 60


def word_report(report: Report, t: Language, logo: str | None = None) -> bytes:
    page = _Page(t)
    page.letterhead(report.letterhead, logo)
    page.say(report.title, "Title")
    page.say(report.subtitle, "Subtitle")
    bulletin = report.bulletin if report.bulletin and report.bulletin.rows else None
    page.say(t("Summary"), "Heading 1")
    for sentence in [*([bulletin.area_level] if bulletin else []), *report.summary, report.more_history]:
        page.say(sentence)
    page.say(t("Cases and deaths by location"), "Heading 1")
    page.table(report.counts, has_total=report.has_total)
    page.say(t("Indicators against their targets"), "Heading 1")
    page.table(report.rates, has_total=report.has_total)
    page.say(" ".join(report.rates_notes), "Note")
    page.say(t("Min-max chart"), "Heading 1")
    chart = min_max_picture(report.chart, t)
    page.picture(chart.png, chart.caption, _WIDTH - 1)
    if bulletin and bulletin.map:
        page.say(t("Map"), "Heading 1")
        png, inches = map_picture(bulletin.map)
        page.picture(png, map_key(bulletin, t), 2.54 * inches)
    page.say(t("Completeness of reports"), "Heading 1")
    page.say(" ".join(report.completeness))
    page.table(report.missing)
    page.say(t("Alerts and actions"), "Heading 1")
    if bulletin:
        _alerts(page, bulletin, t)
    else:
        page.say(
            report.bulletin.most_urgent
            if report.bulletin
            else t("No bulletin was made at the time, so there are no alerts to give.")
        )
    page.signature(report.signature)
    page.document.core_properties.title = _UNWRITABLE.sub("", f"{report.title}: {report.subtitle}")[:255]
    page.document.save(content := io.BytesIO())
    return content.getvalue()


def _alerts(page: "_Page", view: Overview, t: Language) -> None:
    page.say(" ".join([view.ahead, *view.larvae]))
    rows = [row for row in view.totals + view.rows if row.level != "normal" or row.fatality_sign][
        :_MOST_ALERTS
    ]
    headings = [t("Location"), t("Level"), t("Next {n} weeks", n=t.period.totals[0]), t("Reason")]
    cells = [
        [
            f"{row.rank}. " * bool(row.rank and len(view.rows) > 1) + row.name,
            row.level_name,
            ranged(row.near_total, t),
            " ".join([row.reason, *row.klb_words]),
        ]
        for row in rows
    ]
    page.table([headings, *cells] if cells else [], shares=[0.22, 0.15, 0.2, 0.43])
    for step in view.steps:
        page.say(step.heading + (f": {step.where}" if step.where else ""), "Heading 2")
        for action in step.actions:
            page.say(action, "List Bullet")
    page.say(f"{view.steps_note} {view.meaning}", "Note")


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    parent.append(
        child := OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    )
    return child


class _Page:
    def __init__(self, t: Language) -> None:
        self.document: Any = docx.Document()
        section, styles, about = (
            self.document.sections[0],
            self.document.styles,
            self.document.core_properties,
        )
        section.page_width, section.page_height = map(Cm, _PAGE)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(_MARGIN)
        about.author, about.comments, about.language = "denguecast", "", t.code
        for name in ("Note", "Cell"):
            styles.add_style(name, 1).base_style = styles["Normal"]
        # Size, and the space before and after.
        looks = {
            "Normal": (10.5, 0, 6),
            "Title": (15, 10, 2),
            "Subtitle": (12, 0, 8),
            "Heading 1": (12, 14, 4),
            "Heading 2": (10.5, 8, 2),
            "Note": (8.5, 4, 6),
            "Cell": (9, 1.5, 1.5),
        }
        for name, (size, before, after) in looks.items():
            style, form = styles[name], styles[name].paragraph_format
            # The template's theme fonts and its rule under the title would win over ours.
            for old in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:rPr/w:spacing"):
                old.getparent().remove(old)
            style.font.name, style.font.size, style.font.italic, style.font.color.rgb = (
                _FONT,
                Pt(size),
                False,
                RGBColor(0, 0, 0),
            )
            form.space_before, form.space_after, form.line_spacing = Pt(before), Pt(after), 1.05
        styles["Title"].font.bold = True
        styles["Title"].paragraph_format.alignment = styles["Subtitle"].paragraph_format.alignment = (
            WD_ALIGN_PARAGRAPH.CENTER
        )
        _element(styles["Normal"].element.get_or_add_rPr(), "lang", val=t.code)
        footer = section.footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _element(footer._p, "fldSimple", instr="PAGE")

    def say(self, words: str, style: str = "Normal") -> Any:
        return words.strip() and self.document.add_paragraph(_UNWRITABLE.sub("", words.strip()), style)

    def letterhead(self, lines: Sequence[str], logo: str | None) -> None:
        if logo:
            # A logo that has gone missing must not cost the office its report.
            with suppress(OSError, UnrecognizedImageError):
                self.document.add_picture(logo, height=Cm(2))
                self.document.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.CENTER
        lines = [line for line in lines if line.strip()]
        for number, line in enumerate(lines):
            paragraph = self.say(line)
            if number == len(lines) - 1:
                _element(
                    _element(paragraph._p.get_or_add_pPr(), "pBdr"), "bottom", val="double", sz="6", space="4"
                )
            paragraph.alignment, paragraph.paragraph_format.space_after = WD_ALIGN_PARAGRAPH.CENTER, Pt(0)
            # The first two lines, and any in capitals, name the office. The rest is its address.
            is_name = number < 2 or line.isupper()
            paragraph.runs[0].bold, paragraph.runs[0].font.size = is_name, Pt(13 if is_name else 9)

    def table(self, rows: Rows, *, has_total: bool = False, shares: Sequence[float] = ()) -> None:
        """With no `shares`, all columns but the first hold figures."""
        if not rows:
            return
        widths = shares or [0.28, *[0.72 / (len(rows[0]) - 1)] * (len(rows[0]) - 1)]
        table = self.document.add_table(0, len(widths), "Table Grid")
        table.autofit, style = False, self.document.styles["Cell"].style_id
        for column, share in zip(table.columns, widths, strict=True):
            column.width = Cm(share * _WIDTH)
        for number, cells in enumerate(rows):
            row = table.add_row()
            _element(row._tr.get_or_add_trPr(), "cantSplit")
            if not number:
                _element(row._tr.trPr, "tblHeader")
            for position, (cell, words) in enumerate(zip(row.cells, cells, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph._p.style = style
                paragraph.add_run(_UNWRITABLE.sub("", words)).bold = number <= has_total or None
                if position and not shares:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if not number:
                    paragraph.paragraph_format.keep_with_next = True
                    _element(cell._tc.get_or_add_tcPr(), "shd", val="clear", fill="E6EEF2")

    def picture(self, png: bytes, caption: str, width: float) -> None:
        shape = self.document.add_picture(io.BytesIO(png), width=Cm(width))
        shape._inline.docPr.set("descr", _UNWRITABLE.sub("", caption))
        paragraph = self.document.paragraphs[-1]
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        self.say(caption, "Note")

    def signature(self, lines: Sequence[str]) -> None:
        """It stays on one page with the last words, and has room to sign above the name."""
        self.document.paragraphs[-1].paragraph_format.keep_with_next = True
        for line, before in zip(lines, (18, 0, 48, 0), strict=True):
            form = self.say(line).paragraph_format
            form.left_indent, form.space_before, form.space_after = Cm(0.56 * _WIDTH), Pt(before), Pt(0)
            form.keep_with_next = True
