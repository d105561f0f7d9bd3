"""Reading every file under a path into case and climate records."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import pandas as pd

from denguecast.dataset import Source
from denguecast.errors import InputError
from denguecast.ingest.cells.headings import DENGUE, heading_of, role_of
from denguecast.ingest.columns.choosing import require_named
from denguecast.ingest.columns.explaining import account_for, lacking_role
from denguecast.ingest.columns.understanding import understood
from denguecast.ingest.files.folders import DataFile, data_files
from denguecast.ingest.files.refusals import unreadable
from denguecast.ingest.files.sheets import Sheet, read_sheets
from denguecast.ingest.findings import Findings
from denguecast.ingest.limits import Budget
from denguecast.ingest.names import is_total, tidy_name
from denguecast.ingest.rows.answers import Outcome, weighed
from denguecast.ingest.rows.cases import case_records, has_cases
from denguecast.ingest.rows.climate import Columns, as_frame, climate_records, has_climate, with_same
from denguecast.ingest.rows.column_reader import ColumnReader
from denguecast.ingest.rows.steps import BY_YEAR, with_one_period
from denguecast.ingest.rows.versions import keep_newest_weather
from denguecast.ingest.tables.guessing import guess_table
from denguecast.ingest.tables.locating import find_tables
from denguecast.ingest.tables.periods import by_year_blocks
from denguecast.ingest.tables.table import TIME_ROLES, NoRowsError, Table
from denguecast.settings import CaseSettings, ClimateSettings, FileSettings, Settings, matches
from denguecast.text.notes import Kind
from denguecast.text.questions import Question
from denguecast.text.sentences import Text, at, some, text
from denguecast.text.terms import term

_EXPECTED = {
    "cases": text("a date (`tanggal`, or `tahun` and `minggu` or `bulan`) and a count (`kasus` or `cases`)"),
    "climate": text("a date (`tanggal`) and rainfall, temperature or humidity (`RR`, `Tavg`, `RH_avg`)"),
}
# Answers are tried on so many bytes in all, so that doubt costs a large input only a few readings.
_BYTES_FOR_TRIALS, _BYTES_A_FILE = 2**21, 20_000
_NOT_TEXT = (".xlsx", ".xlsm", ".xls", ".ods", ".parquet")


@dataclass
class InputRows:
    """With `has_climate_files`, a fault in the weather of a cases file only passes that weather over."""

    settings: Settings
    findings: Findings
    has_climate_files: bool = False
    cases: list[pd.DataFrame] = field(default_factory=list)
    climate: list[Columns] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)

    def read(self, path: str | Path | pd.DataFrame, role: str) -> None:
        findings, names, rainless = self.findings, [], []
        for found in self._readers(path, role):
            findings.absorb(found.findings)
            if found.cases or found.climate:
                self._add(found, found.file, role)
                names.append(found.file.name)
                if role == "climate" and not any("rainfall_mm" in part["variable"] for part in found.climate):
                    rainless.append(found.file.name)
        if names:
            findings.note("read", text("Files of {role}: {names}.", role=term(role), names=some(names, 3)))
        if rainless:
            findings.note(
                "warning", text("These climate files give no rain: {names}.", names=some(rainless, 3))
            )

    def _readers(self, path: str | Path | pd.DataFrame, role: str) -> Iterator["FileReader"]:
        """Files that raise a question come last, when the others can bear on it."""
        asked: list[tuple[FileReader, Question]] = []
        for file in data_files(path, self.findings):
            self.findings.files.add(file.name)
            found = FileReader(file, role, self)
            try:
                yield found.read()
            except InputError as error:
                if file.is_optional and isinstance(error, NoRowsError):
                    self.findings.note("warning", _passed_over(file.name, role))
                elif len(error.questions) == 1 and error.questions[0].match:
                    asked.append((found, error.questions[0]))
                elif error.questions:
                    self.findings.refuse(error)
                else:
                    self.findings.problems += found.findings.problems
                    self.findings.problem(unreadable(file.name, error.text))
        yield from self._answered(asked)

    def _answered(self, asked: list[tuple["FileReader", Question]]) -> Iterator["FileReader"]:
        others = pd.concat(self.cases)[["location", "date", "value"]] if asked and self.cases else None
        trials = _BYTES_FOR_TRIALS // (sum(len(found.file.content) + _BYTES_A_FILE for found, _ in asked) + 1)
        for found, question in asked:
            answer = weighed(question, partial(found.tried, question.section), others, max(trials, 4))
            if isinstance(answer, Question):
                self.findings.problems += found.findings.problems
                self.findings.ask(answer)
            else:
                sentence = text(
                    "{file}: only one reading fits the data: {answer}.",
                    file=found.file.name,
                    answer=answer.label,
                )
                self.findings.note("assumed", sentence)
                yield found.again(question.section, answer.settings)

    def _add(self, found: "FileReader", file: DataFile, role: str) -> None:
        about, climate = {"file": file.name, "modified": file.modified}, found.climate
        if found.cases:
            own = with_one_period(
                pd.concat(found.cases, ignore_index=True), self.settings.cases.period, self.findings
            )
            own = _sheets_as_locations(own, self.findings)
            self.cases.append(own.assign(**about))
            if climate and (own.location == own.sheet).all() and (own.sheet != "").all():
                climate = [part | {"location": part["sheet"]} for part in climate]
            if own.days.max() <= 7:
                climate = [{name: each[part["days"] <= 7] for name, each in part.items()} for part in climate]
        self.climate += [with_same(part, **about, role=role) for part in climate]
        self.sources.append(Source(role, file.name, file.sha256))

    def warn_of_unmatched_settings(self) -> None:
        for section in (self.settings.cases, self.settings.climate):
            for entry in section.files:
                if not any(matches(entry, name) for name in self.findings.files):
                    sentence = text(
                        "No file matches {pattern} of `{section}.files`.",
                        pattern=repr(entry["match"]),
                        section=section.section,
                    )
                    self.findings.note("warning", sentence)


class FileReader:
    """One file's records."""

    def __init__(self, file: DataFile, role: str, records: InputRows) -> None:
        self.file, self.role, self.records, self.findings = file, role, records, Findings()
        self.has_climate_files, self.today = records.has_climate_files, records.settings.schedule.today()
        self.for_cases: CaseSettings = records.settings.cases.for_file(file.name)
        self.for_climate: ClimateSettings = records.settings.climate.for_file(file.name)
        self.form: FileSettings = self.for_cases if role == "cases" else self.for_climate
        self.cases: list[pd.DataFrame] = []
        self.climate: list[Columns] = []
        self.has_patients = False
        self.unread: list[Table] = []
        self.empty: list[NoRowsError] = []

    def again(self, section: str, answer: Mapping[str, Any]) -> "FileReader":
        """As the file would be read with this answer in the settings."""
        own = getattr(self.records.settings, section)
        own = own.model_copy(update={"files": (*own.files, {"match": self.file.name, **answer})})
        records = replace(self.records, settings=self.records.settings.model_copy(update={section: own}))
        file = replace(self.file, budget=Budget(len(self.file.content)))
        return FileReader(file, self.role, records).read()

    def tried(self, section: str, answer: Mapping[str, Any]) -> Outcome:
        found = self.again(section, answer)
        rows = as_frame(found.climate) if section == "climate" or not found.cases else pd.concat(found.cases)
        if rows.empty:
            raise NoRowsError("")
        keys = rows.columns.intersection(
            ["sheet", "station", "location", "parent", "variable", "date", "reported_by"]
        ).tolist()
        conflicts = rows.dropna(subset="value").drop_duplicates([*keys, "value"]).duplicated(keys).sum()
        conflicts += rows.duplicated(keys).mean() >= 0.5
        return Outcome(
            rows[["location", "date", "value"]],
            len(found.findings.problems) + conflicts,
            not found.has_patients,
        )

    def read(self) -> Self:
        if self.form.skip:
            self.findings.note("dropped", text("{file} is passed over (`skip`).", file=self.file.name))
            return self
        sheets = [
            replace(each, folder=self.file.folder)
            for each in read_sheets(self.file, self.form, self.findings)
        ]
        wanted = [
            sheet for sheet in sheets if not (self.role == "cases" and _is_for_another_count(sheet))
        ] or sheets
        used = [sheet for sheet in wanted if self._read_tables(find_tables(sheet, self.form))]
        if not used and not self.empty:
            if self.role == "cases" and (yearly := list(filter(_is_by_year, wanted))):
                raise NoRowsError(at(yearly[0].where, BY_YEAR))
            used = [sheet for sheet in wanted if (table := guess_table(sheet)) and self._read_tables([table])]
        if not used and not (self.file.may_be_prose and _has_no_figures(self.file)):
            raise self._refusal(is_text=any(sheet.is_text for sheet in sheets))
        for sheet in (sheet for sheet in sheets if not any(sheet is each for each in used)):
            kind: Kind = "warning" if len(sheet.rows) > 20 else "dropped"
            self.findings.note(kind, _passed_over(sheet.where, self.role))
        return self

    def _read_tables(self, tables: list[Table]) -> int:
        return sum(self._read_table(block) for table in tables for block in by_year_blocks(table))

    def _read_table(self, table: Table) -> bool:
        if not table.rows:
            return False
        self.has_patients |= any(
            each.says("name", "identity") and each.points("personal") for each in table.headings
        )
        try:
            table = understood(table, self.form, self.findings)
            if not (
                table.has_time
                and (has_cases(table, self.for_cases) if self.role == "cases" else has_climate(table))
            ):
                self.unread.append(table)
                return False
            require_named(table, self.form)
            if self.role == "cases":
                self.cases.append(case_records(table, self.for_cases, self.findings, self.today))
            is_list = self.role == "cases" and bool(self.cases[-1].is_line_list.any())
            if has_climate(table) and not is_list:
                self._read_climate(table)
        except NoRowsError as error:
            self.empty.append(error)
            return False
        account_for(table, self.form, self.findings, is_list=is_list)
        return True

    def _read_climate(self, table: Table) -> None:
        if "reported_by" in table.columns:
            keep_newest_weather(ColumnReader(table, self.form, self.findings))
        try:
            self.climate.append(climate_records(table, self.form, self.for_climate, self.findings))
        except InputError:
            if self.role == "climate" or not self.has_climate_files:
                raise
            table.units.clear()

    def _refusal(self, *, is_text: bool) -> NoRowsError:
        if self.empty:
            return max(self.empty, key=lambda error: len(error.questions))
        about = {"name": self.file.name, "expected": _EXPECTED[self.role]}
        if not self.unread and is_text and self.file.name.lower().endswith(_NOT_TEXT):
            return NoRowsError(
                text(
                    "{name}: despite its name this is plain text, and no row has headings for {expected}. "
                    "Download or export it again.",
                    **about,
                )
            )
        if not self.unread:
            return NoRowsError(
                text(
                    "{name}: no row has headings for {expected} with data below it. Add a row of "
                    "headings, or move the file away.",
                    **about,
                )
            )
        table = max(self.unread, key=lambda table: (table.has_time, len(table.rows), len(table.columns)))
        require_named(table, self.form)
        asked = lacking_role(table, self.form)
        error = NoRowsError(asked.said)
        error.questions = (asked,)
        return error


def _passed_over(where: str, role: str) -> Text:
    return text("{file} has no table of {role}; passed over.", file=where, role=term(role))


def _is_for_another_count(sheet: Sheet) -> bool:
    """A sheet named `Malaria` or `Meninggal`."""
    says = heading_of(sheet.name)
    return says.is_plain and (
        says.says("death", "rate") or (says.says("other_disease") and not says.says(*DENGUE))
    )


def _sheets_as_locations(records: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Sheets with no location column that give different counts for the same weeks are places."""
    if (records.location != "").any() or records.sheet.nunique() < 2:
        return records
    by_date = records.dropna(subset="value").groupby("date")
    is_shared = by_date.sheet.nunique() > 1
    if not (is_shared.mean() > 0.5 and (by_date.value.nunique()[is_shared] > 1).mean() > 0.5):
        return records
    records = records[~records.sheet.map(is_total)]
    findings.note("assumed", text("Each sheet is a location: {names}.", names=some(records.sheet.unique())))
    return records.assign(location=records.sheet)


def _is_by_year(sheet: Sheet) -> bool:
    """Cases by place or year with no finer date: one row for each, or a column for each year."""
    for index, row in enumerate(sheet.rows[:30]):
        roles = [role_of(cell) for cell in row]
        keys = [column for column, role in enumerate(roles) if role in ("location", "year")]
        counts = "cases" in roles or any(
            re.search(r"(?i)kasus|dbd|dengue|cas[eo]s|^(19|20)\d\d$", tidy_name(cell)) for cell in row
        )
        if keys and counts and not TIME_ROLES & set(roles):
            below = [
                tuple(each[key] for key in keys)
                for each in sheet.rows[index + 1 :]
                if len(each) > keys[-1] and each[keys[0]] != ""
            ]
            return 0 < len(below) == len(set(below))
    return False


def _has_no_figures(file: DataFile) -> bool:
    return sum(byte in b"0123456789" for byte in file.content[:5000]) < len(file.content[:5000]) / 5
