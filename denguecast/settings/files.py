"""The settings for reading case and climate files, and their entries for single files."""

from fnmatch import fnmatchcase
from typing import Any, ClassVar, Literal, Self

from pydantic import (
    Field,
    StrictInt,
    ValidationError,
    field_validator,
)

from denguecast.settings.checking import Section, explain
from denguecast.text.sentences import text

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

Role = Literal[
    "date", "week_end", "year", "month", "week", "day", "day_of_year", "hour", "location", "parent",
    "station", "cases", "population", "rainfall_mm", "temperature_c", "humidity_pct", "reported_by",
    "deaths", "larva_free_pct",
]  # fmt: skip
# A heading, or a column's number.
Column = StrictInt | str


class FileSettings(Section):
    """How to read one kind of file, where the file itself leaves doubt."""

    section: ClassVar[str] = "cases"
    # These act on all files together, so an entry of `files` cannot have them.
    for_all_files: ClassVar[set[str]] = {
        "files", "newest_file", "max_gap_weeks", "period", "first_weekday", "absent_days_are_zero", "aliases",
        "overlapping_line_lists", "blank_rain_is_dry", "min_days_per_week", "stations",
    }  # fmt: skip

    encoding: str | None = None
    decimal_mark: Literal["auto", ".", ","] = "auto"
    date_order: Literal["auto", "day_first", "month_first"] = "auto"
    date_marks: Literal["auto", "week_start", "week_end"] = "auto"
    week_numbering: Literal["auto", "cdc", "iso", "january"] = "auto"
    year: int | None = Field(None, ge=1950, le=2100)
    sheets: tuple[str, ...] = ()
    newest_file: Literal["latest_data", "modified", "name"] = "latest_data"
    max_gap_weeks: int = Field(4, ge=0, le=26)
    columns: dict[Role, Column | tuple[Column, ...]] = Field(default_factory=dict)
    keep: dict[str, Column | tuple[Column, ...]] = Field(default_factory=dict)
    missing_codes: tuple[float, ...] = ()
    skip: bool = False
    files: tuple[dict[str, Any], ...] = ()

    @field_validator("files")
    @classmethod
    def _entries_are_settings(cls, entries: tuple[dict[str, Any], ...]) -> tuple[dict[str, Any], ...]:
        for entry in entries:
            if not all(
                isinstance(pattern, str) and pattern for pattern in _listed(entry.get("match")) or [""]
            ):
                raise ValueError(
                    text('each entry needs `match`: a file\'s name, a pattern like "*.csv", or a list')
                )
            if shared := cls.for_all_files & set(entry):
                raise ValueError(
                    text(
                        "`{min}` acts on all files, so it belongs under [{section}]",
                        min=min(shared),
                        section=cls.section,
                    )
                )
            try:
                cls.model_validate({key: value for key, value in entry.items() if key != "match"})
            except ValidationError as error:
                detail = error.errors()[0]
                why = explain(detail, cls)
                raise ValueError(
                    text(
                        "`{name}` for {match!r}: {why}", name=detail["loc"][0], match=entry["match"], why=why
                    )
                ) from None
        return entries

    def for_file(self, name: str) -> Self:
        """With the entries of `files` that match applied in order. Only they stay in `files`."""
        entries = tuple(entry for entry in self.files if matches(entry, name))
        values = self.model_dump() if self.files else {}
        for key, value in (item for entry in entries for item in entry.items() if item[0] != "match"):
            values[key] = values[key] | value if isinstance(value, dict) else value
        return self.model_validate(values | {"files": entries}) if self.files else self

    def is_for_this_file(self, setting: str) -> bool:
        """After `for_file`."""
        return any(setting in entry for entry in self.files)

    def named(self, role: Any) -> list[Column]:
        """The columns chosen for a role. An empty name chooses none."""
        return [name for name in _listed(self.columns[role]) if name != ""]

    def kept(self, heading: str) -> list[Column]:
        return _listed(self.keep[heading])


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def matches(entry: dict[str, Any], name: str) -> bool:
    """By a file's path below the folder that was given, or by its name alone."""
    names = [each.casefold() for each in (name, name.rpartition("/")[2])]
    patterns = [pattern.casefold().replace("\\", "/") for pattern in _listed(entry["match"])]
    return any(each == pattern or fnmatchcase(each, pattern) for each in names for pattern in patterns)


class CaseSettings(FileSettings):
    period: Literal["auto", "week", "month"] = "auto"
    layout: Literal["auto", "line_list", "location_columns"] = "auto"
    location_name: str = Field("all", min_length=1)
    cumulative: bool | None = None
    report_counts: Literal["auto", "whole", "added"] = "auto"
    add_up: tuple[Column, ...] = ()
    first_weekday: Weekday = "sunday"
    absent_days_are_zero: bool = False
    numbered_columns: Literal["auto", "weeks", "months"] = "auto"
    blanks: Literal["auto", "zero", "unknown"] = "auto"
    suppressed_count: int | None = Field(None, ge=0, le=20)
    zeros_replace_counts: bool | None = None
    overlapping_line_lists: Literal["auto", "replace", "add"] = "auto"
    aliases: dict[str, str] = Field(default_factory=dict)


class ClimateSettings(FileSettings):
    section: ClassVar[str] = "climate"

    blank_rain_is_dry: bool = True
    min_days_per_week: int = Field(5, ge=1, le=7)
    temperature_unit: Literal["celsius", "fahrenheit", "kelvin", "tenths_celsius"] = "celsius"
    trace_codes: tuple[float, ...] = ()
    rain_unit: Literal["auto", "mm", "cm", "m", "inches", "tenths_mm", "mm_per_day", "m_per_day"] = "auto"
    stations: dict[str, tuple[str | int, ...]] = Field(default_factory=dict)
