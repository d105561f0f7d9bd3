"""Every setting, its default and its valid range. `docs/settings.md` describes them."""

import datetime
import difflib
import math
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args
from zoneinfo import ZoneInfo

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    StrictInt,
    ValidationError,
    field_validator,
    model_validator,
)

from denguecast.errors import InputError
from denguecast.periods import Period
from denguecast.sentences import at, joined, languages, text
from denguecast.toml_files import check_path, read_toml

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

Level = Literal["normal", "watch", "warning", "alarm"]
ForecasterName = Literal[
    "sir_uv", "sir_uv_no_climate", "pretrained", "local", "study_svr", "seasonal", "flat"
]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


Role = Literal[
    "date", "week_end", "year", "month", "week", "day", "day_of_year", "hour", "location", "parent",
    "station", "cases", "population", "rainfall_mm", "temperature_c", "humidity_pct",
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
    columns: dict[Role, Column | tuple[Column, ...]] = {}
    keep: dict[str, Column | tuple[Column, ...]] = {}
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
                why = _explain(detail | {"loc": (cls.section, *detail["loc"])})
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
    add_up: tuple[Column, ...] = ()
    first_weekday: Weekday = "sunday"
    absent_days_are_zero: bool = False
    overlapping_line_lists: Literal["auto", "replace", "add"] = "auto"
    aliases: dict[str, str] = {}


class ClimateSettings(FileSettings):
    section: ClassVar[str] = "climate"

    blank_rain_is_dry: bool = True
    min_days_per_week: int = Field(5, ge=1, le=7)
    temperature_unit: Literal["celsius", "fahrenheit", "kelvin", "tenths_celsius"] = "celsius"
    trace_codes: tuple[float, ...] = ()
    rain_unit: Literal["auto", "mm", "cm", "m", "inches", "tenths_mm", "mm_per_day", "m_per_day"] = "auto"
    stations: dict[str, tuple[str | int, ...]] = {}


class SmoothingSettings(Section):
    sigmas_weeks: tuple[Annotated[float, Field(ge=0, le=52)], ...] = (2.0, 5.0, 10.0)
    weights: tuple[Annotated[float, Field(ge=0)], ...] | None = None
    floor_cases: float = Field(0.01, gt=0, le=1)

    @model_validator(mode="after")
    def _weights_match(self) -> Self:
        if self.weights is not None:
            if len(self.weights) != len(self.sigmas_weeks):
                raise ValueError(text("give one of `weights` for each of `sigmas_weeks`"))
            if abs(sum(self.weights) - 1) > 0.005:
                raise ValueError(text("`weights` must sum to 1, not {sum:g}", sum=sum(self.weights)))
        return self


class TransmissionSettings(Section):
    """SIR-UV parameters. Rates are per week."""

    alpha: float = Field(0.0, ge=0, le=0.99)
    beta_hv: float = Field(0.5, ge=0.01, le=1)
    beta_vh: float = Field(0.75, ge=0.01, le=1)
    gamma_h: float = Field(0.7, ge=0.05, le=7)
    mu_h: float = Field(1 / (75 * 52), ge=0, le=0.01)
    mu_v: float = Field(0.7, ge=0.05, le=7)
    mosquitoes_per_person: float = Field(2.0, ge=0.01, le=100)
    initial_immune_fraction: float = Field(0.0, ge=0, le=0.9)
    nominal_population: float = Field(9_057_993, ge=1000, le=1e10)
    derivative: Literal["spline", "forward_difference"] = "spline"


class SvrSettings(Section):
    C: float = Field(100.0, gt=0, le=1e4)
    gamma: float = Field(0.01, gt=0, le=100)
    epsilon: float = Field(0.01, ge=0, le=1)
    lags_weeks: tuple[Annotated[int, Field(ge=0, le=156)], ...] = Field(tuple(range(0, 53, 2)), min_length=1)
    test_fraction: float = Field(0.2, ge=0.1, le=0.5)
    seed: int = Field(0, ge=0, lt=2**32)
    max_weeks: int = Field(1560, ge=104)


class ForecastSettings(Section):
    forecaster: ForecasterName = "sir_uv"
    paths: int = Field(1000, ge=100, le=10_000)
    seed: int = Field(0, ge=0, lt=2**32)
    pool_by_station: bool = True
    season_start_month: int | None = Field(None, ge=1, le=12)
    max_training_weeks: int = Field(1040, ge=52, le=4000)


Percentile = Annotated[float, Field(ge=0, le=100)]


class AlertSettings(Section):
    channel: Literal["bounded", "mean_sd", "percentile"] = "bounded"
    z: float = Field(1.2, ge=0, le=10)
    percentile: float = Field(75, ge=50, le=100)
    years: int = Field(5, ge=1, le=30)
    window_weeks: int = Field(2, ge=0, le=8)
    bounds: tuple[Percentile, Percentile] = (70, 85)
    bound_years: int = Field(10, ge=1, le=30)
    min_cases: float = Field(5, ge=0)
    lead_weeks: int = Field(8, ge=1, le=12)
    watch: float = Field(0.25, gt=0, lt=1)
    warning: float = Field(0.5, gt=0, lt=1)
    alarm: float = Field(0.8, gt=0, le=1)

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        if not self.watch < self.warning < self.alarm:
            raise ValueError(text("the probabilities must rise from `watch` to `warning` to `alarm`"))
        if self.bounds[0] > self.bounds[1]:
            raise ValueError(text("`bounds` must give the lower percentile first"))
        return self


class ScenarioSettings(Section):
    alpha: float = Field(0.1, ge=0, le=1)
    fogging: float = Field(0.1, ge=0, le=7)
    start_week: int = Field(1, ge=1, le=12)
    weeks: int = Field(12, ge=1, le=12)
    # With cycles, a week apart, these three take the place of `fogging`.
    fogging_cycles: int | None = Field(None, ge=1, le=12)
    homes_reached: float = Field(0.8, ge=0, le=1)
    mosquitoes_killed: float = Field(0.5, ge=0, le=0.99)

    @property
    def fogging_rate(self) -> float:
        """Killing a share k of all mosquitoes is like a week with a further death rate of -ln(1 - k)."""
        return (
            -math.log1p(-self.homes_reached * self.mosquitoes_killed) if self.fogging_cycles else self.fogging
        )

    @property
    def judged_from(self) -> int:
        """An intervention needs about a month to show in the cases."""
        return min(self.start_week + 3, 12)


class DefinitionChange(Section):
    """From `date` on, `factor` times as many cases are counted. With no factor, it is measured."""

    date: datetime.date
    factor: float | None = Field(None, ge=0.01, le=100)
    locations: tuple[str, ...] = ()


class ReportingSettings(Section):
    definition_changes: tuple[DefinitionChange, ...] = ()
    distrust_weeks: int = Field(0, ge=0, le=8)
    learn_delays: bool = True
    min_snapshots: int = Field(6, ge=2, le=26)
    max_delay_weeks: int = Field(8, ge=1, le=16)
    stale_days: int = Field(14, ge=1)

    def days_allowed(self, period: Period) -> float:
        """Between two monthly reports, more days pass with nothing amiss."""
        return self.stale_days + period.days - 7


class ReportSettings(Section):
    language: str = "en"
    area: str = ""
    office: str = ""
    level_names: dict[Level, Annotated[str, Field(min_length=1, max_length=30)]] = {}
    actions: dict[Level | Literal["silent"], tuple[str, ...]] = {}
    parent_briefs: bool = False
    geojson: str | None = None
    method_figures: int = Field(3, ge=0)

    @field_validator("language")
    @classmethod
    def _has_a_catalogue(cls, code: str) -> str:
        if code not in languages():
            raise ValueError(text("use one of {names}", names=", ".join(languages())))
        return code


class ParallelSettings(Section):
    workers: int | None = Field(None, ge=1, le=61)
    dask_scheduler: str | None = None


class ScheduleSettings(Section):
    cron: str = "0 6 * * 1"
    timezone: str = "Asia/Jakarta"

    def today(self) -> datetime.date:
        """A server's own clock is often in UTC, where Jakarta's Monday morning is still Sunday."""
        return self.local(datetime.datetime.now(datetime.UTC).isoformat()).date()

    def local(self, moment: str) -> datetime.datetime:
        try:
            zone = ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):  # Only `serve` refuses an unknown zone.
            zone = None
        return datetime.datetime.fromisoformat(moment).astimezone(zone)


class StorageSettings(Section):
    keep_runs: int | None = Field(None, ge=1)


class AppSettings(Section):
    hosts: tuple[str, ...] = ()


class RetrySettings(Section):
    attempts: int = Field(4, ge=1, le=10)
    backoff_seconds: float = Field(2, ge=0, le=60)
    timeout_seconds: float = Field(30, gt=0, le=600)


Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]


class OpenMeteoSettings(RetrySettings):
    enabled: bool = False
    position: Position | None = None
    positions: dict[str, Position] = {}
    calls_per_minute: int = Field(600, ge=10)
    # It may carry a key, so it is not recorded.
    url: str = Field("https://archive-api.open-meteo.com/v1/archive", exclude=True, repr=False)


class WebhookSettings(RetrySettings):
    url: SecretStr | None = Field(None, exclude=True)

    @model_validator(mode="after")
    def _is_web_address(self) -> Self:
        if self.url and not self.url.get_secret_value().startswith(("http://", "https://")):
            raise ValueError(text("`url` must start with http:// or https://"))
        return self


class ChatSettings(Section):
    urls: tuple[SecretStr, ...] = ()


class Settings(Section):
    """All settings. The defaults of the method are those of the reference study."""

    format_version: Literal[1] = 1
    population: Annotated[float, Field(ge=1, le=1e10)] | str | None = None
    cases: CaseSettings = Field(default_factory=CaseSettings)
    climate: ClimateSettings = Field(default_factory=ClimateSettings)
    smoothing: SmoothingSettings = Field(default_factory=SmoothingSettings)
    transmission: TransmissionSettings = Field(default_factory=TransmissionSettings)
    svr: SvrSettings = Field(default_factory=SvrSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    alerts: AlertSettings = Field(default_factory=AlertSettings)
    scenario: ScenarioSettings = Field(default_factory=ScenarioSettings)
    groups: dict[Annotated[str, Field(min_length=1)], tuple[str, ...]] = {}
    # A total of all locations: its name, or true or false. By default only monthly data gets one.
    total: bool | Annotated[str, Field(min_length=1)] | None = None
    report: ReportSettings = Field(default_factory=ReportSettings)
    # Where the work is done has no bearing on the results, so it is not recorded with them.
    parallel: ParallelSettings = Field(default_factory=ParallelSettings, exclude=True)
    reporting: ReportingSettings = Field(default_factory=ReportingSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    open_meteo: OpenMeteoSettings = Field(default_factory=OpenMeteoSettings)
    webhook: WebhookSettings = Field(default_factory=WebhookSettings)
    chat: ChatSettings = Field(default_factory=ChatSettings, exclude=True)
    storage: StorageSettings = Field(default_factory=StorageSettings, exclude=True)
    app: AppSettings = Field(default_factory=AppSettings, exclude=True)


def load_settings(path: str | Path | None = None) -> Settings:
    """Read a TOML file; with no file, return the defaults."""
    if path is None:
        return Settings()
    path = Path(path)
    values = read_toml(path)
    population = values.get("population")
    check_path(population, path)
    if isinstance(population, str) and (path.parent / population).exists():
        values["population"] = str(path.parent / population)
    if isinstance(report := values.get("report"), dict) and isinstance(report.get("geojson"), str):
        check_path(report["geojson"], path)
        report["geojson"] = str(path.parent / report["geojson"])
    return validated(values, str(path))


def load_section(path: str | Path | None, name: str) -> Any:
    """One section alone, so that a fault in another can be reported. A faulty one gives the defaults."""
    kind: Any = Settings.model_fields[name].annotation
    try:
        return kind(**read_toml(Path(path))[name]) if path else kind()
    except (ValueError, KeyError, TypeError):
        return kind()


def load_webhook(path: str | Path | None) -> WebhookSettings:
    return load_section(path, "webhook")


def load_language(path: str | Path | None, default: str = "en") -> str:
    """The language alone, likewise."""
    try:
        return (
            ReportSettings(language=read_toml(Path(path))["report"]["language"]).language if path else default
        )
    except (ValueError, KeyError, TypeError):
        return default


def validated(values: dict[str, Any], origin: str) -> Settings:
    """Build settings, explaining every bad value at once."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        lines = {}
        for detail in reversed(error.errors()):
            place = detail["loc"][: 1 if detail["loc"][0] in ("population", "total") else 2]
            if place[-1] == "definition_changes":
                place += detail["loc"][3:]
            lines[place] = at(joined(", ", [origin, ".".join(map(str, place))]), _explain(detail))
        raise InputError(joined("\n", reversed(lines.values()))) from None


def _explain(detail: Any) -> str:
    if detail["type"] == "extra_forbidden":
        section: Any = Settings
        for name in detail["loc"][:-1]:
            # In a list of tables, the position leads to the kind of table.
            section = get_args(section)[0] if isinstance(name, int) else section.model_fields[name].annotation
        known = list(section.model_fields)
        close = difflib.get_close_matches(str(detail["loc"][-1]), known, n=1)
        hint = text("Did you mean `{close}`? ", close=close[0]) if close else ""
        return text("there is no such setting. {hint}Use one of: {names}.", hint=hint, names=", ".join(known))
    if detail["loc"] == ("format_version",):
        return text("found {detail!r}, and this version reads 1. Upgrade denguecast.", detail=detail["input"])
    why = _fault(detail)
    if detail["loc"][-1] == "files" and why.endswith("."):
        return why
    is_hidden = isinstance(detail["input"], dict) or {"files", "webhook", "chat", "url"} & set(detail["loc"])
    found = "" if is_hidden else text("found {value!r}. ", value=detail["input"])
    return text("{found}{why}. Correct it, or leave it out.", found=found, why=why)


def _fault(detail: Any) -> str:
    """Pydantic's own words are English."""
    about, kind = detail.get("ctx", {}), detail["type"]
    if kind == "value_error":
        return about["error"].args[0]
    for key, sign in {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}.items():
        if key in about:
            return text("It must be {sign} {limit:g}", sign=sign, limit=about[key])
    if kind == "tuple_type":
        return text("It must be a list in square brackets")
    if kind == "literal_error":
        return text("It must be one of {names}", names=about["expected"].replace(" or ", ", "))
    return text("It is not valid ({why})", why=detail["msg"])
