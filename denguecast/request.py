"""What a command was asked to read, and where things are by default."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from denguecast.dataset import Dataset
from denguecast.errors import InputError
from denguecast.ingest.inputs import read_with_entries
from denguecast.ingest.outlines import with_outlines
from denguecast.record.entries import Entry
from denguecast.sample import read_sample
from denguecast.services.courier import Courier
from denguecast.settings import (
    ScheduleSettings,
    Settings,
    load_language,
    load_section,
    load_settings,
    validated,
)
from denguecast.store.entries import read_entries
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language
from denguecast.text.sentences import languages, text

SETTINGS_FILE = "denguecast.toml"


@dataclass(frozen=True)
class RunRequest:
    workdir: str = "."
    cases: str | None = None
    climate: str | None = None
    population: str | None = None
    config: str | None = None
    sample: bool = False
    as_of: date | None = None
    lang: str | None = None
    geojson: str | None = None
    dask: str | None = None
    timezone: str | None = None

    @property
    def folder(self) -> Workdir:
        return Workdir(Path(self.workdir))

    @property
    def settings_file(self) -> str | Path | None:
        default = self.folder.root / SETTINGS_FILE
        return self.config or (default if default.exists() else None)

    @property
    def language(self) -> str:
        """Even if the settings have a fault, so that it can be told in the user's language."""
        return self.lang or load_language(self.settings_file)

    @property
    def schedule(self) -> ScheduleSettings:
        own = load_section(self.settings_file, "schedule")
        return own.model_copy(update={"timezone": self.timezone or own.timezone})

    @property
    def is_live(self) -> bool:
        """Only then is anyone told: not of the sample, nor of a past date."""
        return not self.sample and (self.as_of is None or self.as_of >= self.schedule.today())

    def courier(self, language: str | None = None) -> Courier:
        """Its own settings alone are read, so that it can tell of a fault in the others."""
        webhook, chat = (load_section(self.settings_file, name) for name in ("webhook", "chat"))
        code = language or self.language
        return Courier(
            self.folder, webhook, chat, self.schedule, Language(code if code in languages() else "en")
        )

    def absolute(self) -> "RunRequest":
        """Scheduled runs start in a folder of Prefect's choosing."""
        paths: dict[str, Any] = {
            name: str(Path(path).resolve())
            for name in ("workdir", "cases", "climate", "config", "geojson", "population")
            if (path := getattr(self, name)) and (name != "population" or Path(path).exists())
        }
        return replace(self, **paths)

    def settings(self) -> Settings:
        """Flags win over the file."""
        settings = load_settings(self.settings_file)
        if self.lang:
            validated({"report": {"language": self.lang}}, "--lang")
        report = {
            "language": self.lang or settings.report.language,
            "geojson": self.geojson or settings.report.geojson,
        }
        parallel = {"dask_scheduler": self.dask or settings.parallel.dask_scheduler}
        return settings.model_copy(
            update={
                "report": settings.report.model_copy(update=report),
                "parallel": settings.parallel.model_copy(update=parallel),
                "schedule": self.schedule,
            }
        )

    def read(
        self, settings: Settings, *, cases_optional: bool = False, pending: Entry | None = None
    ) -> Dataset:
        """`pending` is an entry that has not been saved yet."""
        dataset = self._figures(settings, cases_optional, pending)
        return with_outlines(dataset, Path(settings.report.geojson)) if settings.report.geojson else dataset

    def _figures(self, settings: Settings, cases_optional: bool, pending: Entry | None) -> Dataset:
        if self.sample:
            if self.cases or self.climate or self.population:
                raise InputError(text("--sample has its own cases, climate and population. Give it alone."))
            return read_sample(settings=settings, as_of=self.as_of)
        cases, climate = (
            self.cases or self._default("cases"),
            self.climate or self._default("climate"),
        )
        if cases is None and not (cases_optional and climate):
            raise InputError(
                text(
                    "{folder}: there are no case files. Put CSV or Excel files there, name them with "
                    "--cases, or try --sample.",
                    folder=self.folder.raw("cases"),
                )
            )
        entries = [*read_entries(self.folder), *filter(None, [pending])]
        return read_with_entries(cases, climate, self.population, settings, self.as_of, entries)

    def _default(self, role: str) -> Path | None:
        folder = self.folder.raw(role)
        return folder if any(not file.name.startswith(".") for file in folder.glob("*")) else None


Request = RunRequest  # The name under which `backtest_run`'s first argument was released.
