"""From climate records to each location's weekly climate."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from denguecast.dataset import CLIMATE_VARIABLES
from denguecast.ingest.findings import Findings, question
from denguecast.ingest.names import name_key
from denguecast.ingest.rows.steps import A_MONTH
from denguecast.ingest.series.disagreements import settled
from denguecast.settings import ClimateSettings
from denguecast.text.sentences import counted, some, text
from denguecast.text.terms import term
from denguecast.time.calendars import MONTHLY, SIX_DAYS, Calendar, as_days
from denguecast.time.periods import MONTH

UNNAMED_STATION = "station"
_COLD_C = 12


def with_station_keys(records: pd.DataFrame) -> pd.DataFrame:
    """A table that names no station belongs to its location, or to the only station there is."""
    places = records.location.map({name: name_key(name) for name in records.location.unique()})
    stations = records.station.where(records.station != "", places)
    named = stations[(records.station != "")].unique()
    return records.assign(
        location=places,
        station=stations.mask(stations == "", named[0] if len(named) == 1 else UNNAMED_STATION),
    )


def _without_dead_readings(values: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A dead sensor reads zero. Humidity never is, and temperature only after cold readings."""
    values = values.reset_index(drop=True)
    is_zero = values.value == 0
    is_dead = is_zero & (values.variable == "humidity_pct")
    if (is_zero & (is_heat := values.variable == "temperature_c")).any():
        heat = values[is_heat].sort_values("date")
        before = heat.value.mask(heat.value == 0).groupby(heat.station).ffill()
        is_dead |= is_zero & ~(before < _COLD_C).reindex(values.index, fill_value=True)
    for variable, rows in values[is_dead].groupby("variable"):
        sentence = text(
            "{column} reads 0, as a dead sensor does. These readings count as missing: {days}.",
            column=term(variable),
            days=some(sorted(set(rows.date.dt.date))),
        )
        findings.note("warning", sentence)
    return values[~is_dead]


def daily_values(
    records: pd.DataFrame, day: date, settings: ClimateSettings, findings: Findings
) -> pd.DataFrame:
    """Settle repeats, then apply BMKG's habit of leaving rain blank on a dry day."""
    keys = ["station", "date", "days"]
    values = _without_dead_readings(settled(records, [*keys, "variable"], day, "climate", findings), findings)
    if not settings.blank_rain_is_dry:
        return values
    is_rain = values.variable == "rainfall_mm"
    blank = records[records.is_blank_rain & (records.days == 1)].drop_duplicates(keys)
    days = pd.MultiIndex.from_frame(blank[keys])
    # A rain column that is blank throughout was not measured; it is no endless drought.
    dry = blank[
        days.isin(pd.MultiIndex.from_frame(values[~is_rain][keys]))
        & ~days.isin(pd.MultiIndex.from_frame(values[is_rain][keys]))
        & blank.station.isin(values.station[is_rain])
    ]
    if len(dry):
        findings.note(
            "assumed",
            counted(
                "{n} day with other readings but none for rain counts as dry (`climate.blank_rain_is_dry`).",
                "{n} days with other readings but none for rain count as dry (`climate.blank_rain_is_dry`).",
                n=len(dry),
            ),
        )
    return pd.concat([values, dry.assign(value=0.0)])


@dataclass
class Stations:
    """The stations that were read, and their weekly values on any calendar."""

    values: pd.DataFrame
    settings: ClimateSettings
    findings: Findings
    _periods: dict[tuple[tuple[str, ...], Calendar], pd.DataFrame] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._records = dict(list(self.values.groupby("station")))
        self._known_as: dict[str, set[str]] = {}
        labels = self.values[["station", "station_name", "location"]].drop_duplicates()
        for station, name, location in labels.itertuples(index=False):
            for label in filter(None, (station, name, location)):
                self._known_as.setdefault(name_key(label), set()).add(station)
        self._positions = self.values.groupby("station")[["latitude", "longitude"]].first()
        self._places = set(labels.location) - {""}
        self._general = sorted(set(labels.station[labels.location == ""]))
        self._chosen = {name_key(place): names for place, names in self.settings.stations.items()}

    def check_settings(self, locations: set[str]) -> None:
        """Name every station or location in `climate.stations` that the files do not have."""
        for place, wanted in self.settings.stations.items():
            if locations and name_key(place) not in locations:
                self.findings.problem(
                    text(
                        "climate.stations: the cases have no location {place!r}. Correct the name.",
                        place=place,
                    )
                )
            for station in wanted:
                if name_key(station) not in self._known_as:
                    self.findings.problem(
                        text(
                            "climate.stations: no climate file has the station {station!r}. Use one of: "
                            "{names}.",
                            station=station,
                            names=some(self._records, 20),
                        )
                    )

    def are_labelled_for(self, locations: set[str]) -> bool:
        return bool(self._places & locations)

    def of(self, labels: list[str], *, is_labelled: bool) -> tuple[tuple[str, ...], bool]:
        """The stations for a location, given its name and its parent's, and whether they are its own.

        Stations are its own when chosen for it, named after it, or the only one. Otherwise all are
        averaged, except those that are labelled for other locations.
        """
        for key in map(name_key, labels):
            wanted = [name_key(station) for station in self._chosen.get(key, [key])]
            if found := set().union(*(self._known_as.get(label, set()) for label in wanted)):
                return tuple(sorted(found)), True
        rest = tuple(self._general if is_labelled else self._records)
        if len(rest) > 1:
            self.findings.note(
                "assumed",
                text(
                    "Stations {names} are averaged; `climate.stations` maps them to locations.",
                    names=some(rest),
                ),
            )
        return rest, len(rest) == 1

    def position(self, stations: tuple[str, ...]) -> tuple[float, float] | None:
        """The stations' centre, if their files state where they are."""
        stated = self._positions.reindex(stations).dropna()
        return (float(stated.latitude.mean()), float(stated.longitude.mean())) if len(stated) else None

    def periods(self, stations: tuple[str, ...], calendar: Calendar) -> pd.DataFrame:
        """The stations' mean, by the period's number, with a column for each variable."""
        if (stations, calendar) not in self._periods:
            each = [self._station_weeks(self._records[station], calendar) for station in stations]
            mean = pd.concat(each).groupby(level=0).mean() if each else pd.DataFrame()
            self._periods[stations, calendar] = mean.reindex(columns=CLIMATE_VARIABLES).round(6)
        return self._periods[stations, calendar]

    def _station_weeks(self, records: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
        if calendar.period == MONTH:
            return self._station_months(records)
        if (is_month := records.days >= A_MONTH).any():
            sentence = text(
                "{where}: the climate is by month, which is too coarse for weekly cases. Give daily or "
                "weekly climate.",
                where=records["where"][is_month].iloc[0],
            )
            self.findings.ask(
                question(
                    sentence,
                    "period",
                    "cases",
                    None,
                    {text("the cases should be added up into months"): "month"},
                )
            )
        days = as_days(records.date)
        is_weekly = (records.days == 7).to_numpy()
        if not calendar.fits(days[is_weekly]).all():
            self.findings.note(
                "assumed",
                text("Climate weeks start on another day than case weeks; each joins the week it ends in."),
            )
        # Joining by the last day keeps later weather out of a week, and so out of its forecast.
        ends = np.where(is_weekly, days + SIX_DAYS, days)
        numbers = calendar.number(ends)
        records = records.assign(week=numbers)[is_weekly | (ends <= calendar.start(numbers) + SIX_DAYS)]
        is_daily_rain = (records.days == 1) & (records.variable == "rainfall_mm")
        records = records.assign(value=records.value.mask(is_daily_rain, records.value * 7))
        weeks = records.groupby(["week", "variable", "days"]).value.agg(["mean", "size"]).reset_index()
        weeks = weeks[weeks["size"] * weeks.days >= self.settings.min_days_per_week]
        return weeks.drop_duplicates(["week", "variable"]).pivot(
            index="week", columns="variable", values="mean"
        )

    def _station_months(self, records: pd.DataFrame) -> pd.DataFrame:
        """Rain is the month's total. A week joins the month that it ends in, as above."""
        months = MONTHLY.number(as_days(records.date) + records.days.to_numpy() - 1)
        length = MONTHLY.days(months)
        values = records.value.mask(records.variable == "rainfall_mm", records.value / records.days * length)
        rows = records.assign(month=months, value=values, share=records.days / length)
        found = rows.groupby(["month", "variable", "days"], as_index=False).agg(
            {"value": "mean", "share": "sum"}
        )
        found = found[found.share >= min(self.settings.min_days_per_week / 7, 0.9)]
        return found.drop_duplicates(["month", "variable"]).pivot(
            index="month", columns="variable", values="value"
        )
