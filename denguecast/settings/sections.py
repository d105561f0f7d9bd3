"""The other sections, with their defaults and valid ranges, and `Settings`, which holds them all."""

import datetime
import math
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    Field,
    IPvAnyNetwork,
    SecretStr,
    field_validator,
    model_validator,
)

from denguecast.settings.checking import Section
from denguecast.settings.files import CaseSettings, ClimateSettings
from denguecast.text.language import Language
from denguecast.text.sentences import languages, text
from denguecast.time.periods import WEEK, Period

Level = Literal["normal", "watch", "warning", "alarm"]
ForecasterName = Literal[
    "sir_uv", "sir_uv_no_climate", "pretrained", "local", "study_svr", "seasonal", "flat"
]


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


class KlbSettings(Section):
    """The numbers of the outbreak criteria of 2010. Each ratio is that to the period, or year, before."""

    absent_years: int = Field(1, ge=1, le=10)
    rises: int = Field(3, ge=2, le=12)
    period_ratio: float = Field(2, gt=1, le=100)
    month_ratio: float = Field(2, gt=1, le=100)
    year_ratio: float = Field(2, gt=1, le=100)
    fatality_ratio: float = Field(1.5, gt=1, le=100)


class TargetSettings(Section):
    """`docs/report.md` has the sources of the defaults. `source` names the office's own."""

    incidence_per_100k: float = Field(10, gt=0)
    case_fatality_pct: float = Field(0.5, gt=0, le=100)
    larva_free_pct: Percentile = 95
    completeness_pct: Percentile = 90
    timeliness_pct: Percentile = 80
    source: str = ""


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
    complete_after_weeks: int | None = Field(None, ge=0, le=26)
    min_snapshots: int = Field(2, ge=2, le=26)
    max_delay_weeks: int = Field(26, ge=1, le=52)
    stale_days: int = Field(14, ge=1)
    due_days: int | None = Field(None, ge=0, le=90)

    @property
    def lateness(self) -> int | None:
        """The weeks until nine cases in ten are in, if the office has said so by either name."""
        return self.distrust_weeks or None if self.complete_after_weeks is None else self.complete_after_weeks

    def days_to_report(self, period: Period) -> int:
        """After a period's end. By default a week's report is due on Tuesday, and a month's on the 10th."""
        return (3 if period == WEEK else 10) if self.due_days is None else self.due_days

    def days_allowed(self, period: Period) -> float:
        """Between two monthly reports, more days pass with nothing amiss."""
        return self.stale_days + period.days - 7


class ReportSettings(Section):
    language: str = "en"
    area: str = ""
    office: str = ""
    level_names: dict[Level, Annotated[str, Field(min_length=1, max_length=30)]] = Field(default_factory=dict)
    actions: dict[Level | Literal["silent"], tuple[str, ...]] = Field(default_factory=dict)
    parent_briefs: bool = False
    geojson: str | None = None
    method_figures: int = Field(3, ge=0)
    letterhead: tuple[str, ...] = ()
    logo: str | None = None
    signed_at: str = ""
    signer_post: str = ""
    signer_name: str = ""
    signer_id: str = ""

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
    # Those whose `X-Forwarded-For` is believed. With `hosts` set, this machine is one too.
    proxies: tuple[IPvAnyNetwork, ...] = ()


class RetrySettings(Section):
    attempts: int = Field(4, ge=1, le=10)
    backoff_seconds: float = Field(2, ge=0, le=60)
    timeout_seconds: float = Field(30, gt=0, le=600)


Position = tuple[Annotated[float, Field(ge=-90, le=90)], Annotated[float, Field(ge=-180, le=180)]]


class OpenMeteoSettings(RetrySettings):
    enabled: bool = False
    position: Position | None = None
    positions: dict[str, Position] = Field(default_factory=dict)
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


class ChatSettings(RetrySettings):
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
    klb: KlbSettings = Field(default_factory=KlbSettings)
    targets: TargetSettings = Field(default_factory=TargetSettings)
    scenario: ScenarioSettings = Field(default_factory=ScenarioSettings)
    groups: dict[Annotated[str, Field(min_length=1)], tuple[str, ...]] = Field(default_factory=dict)
    # A total of all locations: its name, or true or false. By default a run has one, and so has
    # monthly data anywhere.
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

    def language(self, period: Period = WEEK) -> Language:
        return Language(self.report.language, period, self.report.level_names)
