"""What a command was asked to read, and where things are by default."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from denguecast.dataset import Dataset
from denguecast.errors import InputError
from denguecast.ingest.inputs import read_inputs
from denguecast.sample import read_sample
from denguecast.settings import Settings, load_settings
from denguecast.store.workdir import Workdir

SETTINGS_FILE = "denguecast.toml"


@dataclass(frozen=True)
class Request:
    workdir: str = "."
    cases: str | None = None
    climate: str | None = None
    population: str | None = None
    config: str | None = None
    sample: bool = False
    as_of: date | None = None

    @property
    def folder(self) -> Workdir:
        return Workdir(Path(self.workdir))

    @property
    def settings_file(self) -> str | Path | None:
        default = self.folder.root / SETTINGS_FILE
        return self.config or (default if default.exists() else None)

    def settings(self) -> Settings:
        return load_settings(self.settings_file)

    def read(self, settings: Settings, *, cases_optional: bool = False) -> Dataset:
        if self.sample:
            if self.cases or self.climate or self.population:
                raise InputError("--sample has its own cases, climate and population. Give it alone.")
            return read_sample(settings=settings, as_of=self.as_of)
        cases, climate = (
            self.cases or self._default("cases"),
            self.climate or self._default("climate"),
        )
        if cases is None and not (cases_optional and climate):
            raise InputError(
                f"{self.folder.raw('cases')}: there are no case files. Put CSV or Excel files there, "
                "name them with --cases, or try --sample."
            )
        return read_inputs(cases, climate, self.population, settings=settings, as_of=self.as_of)

    def _default(self, role: str) -> Path | None:
        folder = self.folder.raw(role)
        return folder if any(not file.name.startswith(".") for file in folder.glob("*")) else None
