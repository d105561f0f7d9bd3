"""Filling the weeks that the station files lack with ERA5 reanalysis from Open-Meteo."""

import json
import re
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import httpx
import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES, Dataset, Floats, Place
from denguecast.ingest.gazetteer import known_positions
from denguecast.ingest.names import name_key, tidy_name
from denguecast.ingest.series.series_table import with_places
from denguecast.services.http import MINUTE, Pace, ServiceError, send
from denguecast.settings import OpenMeteoSettings, Settings
from denguecast.store.disk import replace_files
from denguecast.store.versions import FORMAT_VERSION
from denguecast.text.notes import Note, in_period
from denguecast.text.sentences import Text, counted, some, text
from denguecast.text.terms import term

_DAILY = ("precipitation_sum", "temperature_2m_mean", "relative_humidity_2m_mean")
_ASKED = (
    "latitude",
    "longitude",
    "start_date",
    "end_date",
    "daily",
    "temperature_unit",
    "precipitation_unit",
    "timeformat",
    "format",
)
_OVERLAP_WEEKS, _LEAST_OVERLAP_WEEKS, _LONGEST_REASON = 104, 8, 200
Position = tuple[float, float]


@dataclass
class Archive:
    """Daily weather, fetched a year at a time and kept. After one failure only the cache is used."""

    settings: OpenMeteoSettings
    cache: Path | None
    pace: Pace
    may_fetch: bool
    failure: Text | None = None
    # The years of which a reply had no value at all for some variable.
    empty_years: set[int] = field(default_factory=set)
    _years: dict[tuple[Position, int, date], pd.DataFrame] = field(default_factory=dict)

    def days(self, position: Position, years: set[int], last: date) -> pd.DataFrame:
        keys = [(position, year, min(last, date(year, 12, 31))) for year in sorted(years, reverse=True)]
        for key in keys:
            if key not in self._years:
                self._years[key] = self._year(*key)
        return pd.concat(self._years[key] for key in keys)

    def _year(self, position: Position, year: int, last: date) -> pd.DataFrame:
        name = f"{position[0]:.4f}_{position[1]:.4f}_{year}.json"
        try:
            kept = json.loads((self.cache / name).read_bytes()) if self.cache else {}
            days = _frame(kept["daily"]) if kept["format_version"] == FORMAT_VERSION else _frame()
        except (OSError, ValueError, KeyError, TypeError):
            days = _frame()
        if self.failure or not self.may_fetch or pd.Timestamp(last) in days.dropna().index:
            return days
        query = {
            "latitude": position[0],
            "longitude": position[1],
            "start_date": f"{year}-01-01",
            "end_date": last.isoformat(),
            "daily": ",".join(_DAILY),
            "timezone": "auto",
            "models": "era5",  # The default model changes its source in 2017.
        }
        # Open-Meteo counts every two weeks of ten variables as one call.
        cost = max(last.timetuple().tm_yday / 14 * len(_DAILY) / 10, 1)
        self.pace.wait_for(cost)
        try:
            reply = send(
                "GET", self.settings.url, self.settings, self._explain, params=query | self._own_query()
            )
            self.pace.spend(cost)
            daily = reply.json()["daily"]
            fetched = _frame(daily)
        except ServiceError as error:
            self.failure = _worded(error)
        except (ValueError, KeyError, TypeError):
            self.failure = text(
                "Open-Meteo's reply was not daily weather; the run went on with the weather it had. "
                "Check `open_meteo.url`."
            )
        else:
            if fetched.dropna().empty:
                self.empty_years.add(year)
                return days.combine_first(fetched)[list(_DAILY)]
            days = fetched
            if self.cache:
                kept = {"format_version": FORMAT_VERSION, "daily": daily}
                replace_files(self.cache, {name: json.dumps(kept).encode()})
        return days

    def _own_query(self) -> dict[str, str]:
        """What the configured address adds, such as an `apikey`. It cannot change what is asked for."""
        return {
            name: value for name, value in parse_qsl(urlsplit(self.settings.url).query) if name not in _ASKED
        }

    def _explain(self, reply: httpx.Response) -> tuple[str, float | None]:
        try:
            reason = str(reply.json()["reason"])
        except (ValueError, KeyError, TypeError):
            return "", 0
        if key := self._own_query().get("apikey"):
            reason = reason.replace(key, "...")
        limit = reply.status_code == 429 and re.match(r"minutely|hourly|daily|monthly", reason.lower())
        wait = 0 if not limit else MINUTE if limit[0] == "minutely" else None
        return tidy_name(reason)[:_LONGEST_REASON], wait


def _worded(error: ServiceError) -> Text:
    if error.status == httpx.codes.TOO_MANY_REQUESTS:
        return text(
            "Open-Meteo's limit on requests was reached ({why}); the run went on with the weather it had. "
            "The next run fetches the rest.",
            why=str(error),
        )
    if error.status and error.status < httpx.codes.INTERNAL_SERVER_ERROR:
        return text(
            "Open-Meteo refused the request ({why}); the run went on with the weather it had. Check the "
            "positions, the dates of the cases, and `open_meteo.url` with its `apikey`.",
            why=str(error),
        )
    return text("Open-Meteo did not answer ({why}); the run went on with the weather it had.", why=str(error))


def _frame(daily: dict[str, list[object]] | None = None) -> pd.DataFrame:
    daily = {name: [] for name in ("time", *_DAILY)} if daily is None else daily
    return pd.DataFrame({name: daily[name] for name in _DAILY}, pd.to_datetime(daily["time"]), dtype=float)


def fill_climate(dataset: Dataset, settings: Settings, cache: Path | None, may_fetch: bool = True) -> Dataset:
    """Values that were read are never replaced. If the service is down, the run goes on without it."""
    if not settings.open_meteo.enabled:
        return dataset
    archive = Archive(settings.open_meteo, cache, Pace(settings.open_meteo.calls_per_minute), may_fetch)
    lacking = [place for place in dataset.places if np.isnan(place.climate).any()]
    positions, notes = _positions(lacking, dataset.places, settings)
    places = [
        _filled(place, positions[place.name], archive, settings, notes) if place.name in positions else place
        for place in dataset.places
    ]
    if archive.failure:
        notes.append(Note("warning", archive.failure))
    if archive.empty_years:
        empty = text(
            "Open-Meteo's reply for {years} was empty, for some or all of the weather. The next run asks "
            "again. Its data lag five days; if older days stay empty, check the positions.",
            years=some(map(str, sorted(archive.empty_years))),
        )
        notes.append(Note("warning", empty))
    return with_places(dataset, places, settings, in_period(notes, dataset.period))


def _positions(
    lacking: list[Place], places: list[Place], settings: Settings
) -> tuple[dict[str, Position], list[Note]]:
    """The first of: its own setting, its station's, the setting for all, and a built-in one."""
    chosen = {name_key(name): position for name, position in settings.open_meteo.positions.items()}
    names = {place.name: settings.report.area if place.name == "all" else place.name for place in places}
    known = known_positions({names[place.name]: place.parent for place in places})
    positions, notes = {}, []
    for place in lacking:
        if position := chosen.get(name_key(place.name)) or place.position or settings.open_meteo.position:
            positions[place.name] = position
        elif names[place.name] in known:
            area, position = known[names[place.name]]
            positions[place.name] = position
            sentence = text(
                "Its weather is that of the built-in position of {area}: {position}. For another, set "
                "`open_meteo.positions`.",
                area=area,
                position=str(list(position)),
            )
            notes.append(Note("assumed", sentence, place.name))
        else:
            sentence = (
                text("Open-Meteo needs a position: set `open_meteo.position`.")
                if len(places) == 1
                else text(
                    "Open-Meteo needs a position: add one to `open_meteo.positions`, or set "
                    "`open_meteo.position` for all locations alike."
                )
            )
            notes.append(Note("warning", sentence, place.name))
    return positions, notes


def _filled(
    place: Place, position: Position, archive: Archive, settings: Settings, notes: list[Note]
) -> Place:
    is_missing = np.isnan(place.climate)
    overlap = np.flatnonzero(~is_missing.all(axis=1))[-_OVERLAP_WEEKS:]
    steps = np.union1d(np.flatnonzero(is_missing.any(axis=1)), overlap)
    lengths = place.calendar.days(place.first_step - place.lead_in + np.arange(len(place.climate)))
    starts = place.climate_starts
    days = pd.DatetimeIndex(np.concatenate([starts[step] + np.arange(lengths[step]) for step in steps]))
    last = min(days.max().date(), min(date.today(), settings.schedule.today()) - timedelta(days=1))
    daily = archive.days(position, {year for year in days.year if year <= last.year}, last)
    daily = daily[~daily.index.duplicated()].reindex(days).groupby(np.repeat(steps, lengths[steps]))
    means = daily.mean().where(daily.count() >= settings.climate.min_days_per_week * int(place.period.weeks))
    modelled = means.reindex(range(len(place.climate))).to_numpy(copy=True)
    modelled[:, 0] *= lengths
    climate = place.climate.copy()
    for column, variable in enumerate(CLIMATE_VARIABLES):
        adjusted, shared = _adjusted(variable, modelled[:, column], place.climate[:, column])
        gaps = is_missing[:, column] & np.isfinite(adjusted)
        climate[gaps, column] = adjusted[gaps].round(2)
        if gaps.any():
            how = (
                counted(
                    "{n} week of {variable} is from Open-Meteo (ERA5, CC BY 4.0), adjusted to the station.",
                    "{n} weeks of {variable} are from Open-Meteo (ERA5, CC BY 4.0), adjusted to the station.",
                    n=int(gaps.sum()),
                    variable=term(variable),
                )
                if shared
                else counted(
                    "{n} week of {variable} is from Open-Meteo (ERA5, CC BY 4.0), with no station overlap "
                    "to adjust it.",
                    "{n} weeks of {variable} are from Open-Meteo (ERA5, CC BY 4.0), with no station "
                    "overlap to adjust them.",
                    n=int(gaps.sum()),
                    variable=term(variable),
                )
            )
            # Only beside a station's values can unadjusted ones make a false step.
            is_even = shared or is_missing[:, column].all()
            notes.append(Note("filled" if is_even else "warning", how, place.name))
    return replace(place, climate=climate, is_fetched=is_missing & np.isfinite(climate))


def _adjusted(variable: str, modelled: Floats, measured: Floats) -> tuple[Floats, bool]:
    """Match the station's mean on the shared weeks: rain by a factor, the others by a shift."""
    both = np.isfinite(modelled + measured)
    if both.sum() < _LEAST_OVERLAP_WEEKS or modelled[both].sum() == 0:
        return modelled, False
    if variable == "rainfall_mm":
        return modelled * measured[both].sum() / modelled[both].sum(), True
    shifted = modelled + (measured - modelled)[both].mean()
    return (np.clip(shifted, 0, 100) if variable == "humidity_pct" else shifted), True
