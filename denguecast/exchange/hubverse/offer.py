"""What a run or a backtest has to give to a hub."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from denguecast.exchange.hubverse.month_totals import monthly_quantiles, whole_months
from denguecast.store.history import reported_counts
from denguecast.store.runs import Run
from denguecast.store.schemas import SCHEMAS
from denguecast.time.periods import MONTH, Period

SAMPLES = 100


@dataclass(frozen=True)
class Offer:
    """`quantiles` and `samples` are in the hubverse layout. Backtests and month totals have no samples."""

    run: Run
    team: str
    quantiles: pd.DataFrame
    samples: pd.DataFrame
    is_backtest: bool
    period: Period

    @classmethod
    def of(cls, run: Run, team: str, *, is_backtest: bool) -> Self:
        if is_backtest:
            quantiles = run.table("backtest")
            return cls(run, team, quantiles, quantiles.head(0), True, run.period)
        run.require_forecast()
        quantiles = run.table("forecast")
        if "outlook.parquet" in run.manifest["files"]:
            outlook = run.table("outlook")
            quantiles = pd.concat([quantiles, outlook[outlook.horizon > quantiles.horizon.max()]])
        paths = run.table("forecast_samples")
        samples = paths.assign(
            target=run.period.target,
            output_type="sample",
            output_type_id=paths["sample"].astype(float),
            value=paths.cases.astype(float),
        )
        return cls(run, team, quantiles, samples[SCHEMAS["forecast"].names], False, run.period)

    @property
    def has_month_totals(self) -> bool:
        is_stored = "month_totals.parquet" in self.run.manifest["files"]
        return is_stored and self.period != MONTH and not self.is_backtest

    def by_month(self) -> Self:
        """The month totals of a weekly run."""
        quantiles = monthly_quantiles(self.run.table("month_totals"), self.quantiles)
        return replace(self, quantiles=quantiles, samples=self.samples.head(0), period=MONTH)

    @property
    def all_quantiles(self) -> pd.DataFrame:
        """Of both targets, if there are month totals."""
        return pd.concat([self.quantiles, self.by_month().quantiles if self.has_month_totals else None])

    @property
    def forecaster(self) -> str:
        return self.run.manifest["settings"]["forecast"]["forecaster"]

    @property
    def model_id(self) -> str:
        return f"{self.team}-{self.forecaster}"

    def made_at(self, origin: date, locations: Collection[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Quantiles and samples. A run has one forecast for a location, even for one that lags."""
        quantiles, samples = (rows[rows.location.isin(locations)] for rows in (self.quantiles, self.samples))
        if self.is_backtest:
            quantiles = quantiles[quantiles.reference_date == pd.Timestamp(origin)]
        return quantiles, samples

    def observations(self) -> pd.DataFrame:
        counts = reported_counts(self.run).assign(target=self.run.period.target)
        if self.run.period != MONTH:
            counts = pd.concat([counts, whole_months(counts).assign(target=MONTH.target)])
        return counts.rename(columns={"cases": "observation"})

    def metadata(self) -> dict[str, Any]:
        """Under the names that hubs commonly ask for."""
        office = self.run.manifest["settings"].get("report", {}).get("office")
        return named(self.model_id) | {
            "team_name": office or self.team,
            "model_name": f"denguecast {self.forecaster}",
            "model_version": self.run.manifest["packages"]["denguecast"],
            "methods": _METHODS.get(self.forecaster, f"The forecaster {self.forecaster} of denguecast."),
            "data_inputs": (
                f"Reported {self.run.period.name}ly dengue cases, and past weather where there is any."
            ),
        }


def named(model_id: str) -> dict[str, Any]:
    """The metadata that a model's id alone gives."""
    team, _, model = model_id.partition("-")
    return {"model_id": model_id, "team_abbr": team, "model_abbr": model}


_METHODS = {
    "sir_uv": "A neural network trained on simulated SIR-UV epidemics, blended with a local regression.",
    "sir_uv_no_climate": (
        "A network trained on simulated SIR-UV epidemics and a local regression, without weather."
    ),
    "pretrained": "A neural network trained on simulated SIR-UV epidemics.",
    "local": "A regression on each location's own past.",
    "study_svr": "The SIR-UV model, driven by a biting rate that an SVR learns from weather.",
    "seasonal": "A baseline from the same season of earlier years.",
    "flat": "A baseline that repeats the last count.",
}


def some_paths(samples: pd.DataFrame, count: int) -> pd.DataFrame:
    """So many whole paths, numbered from 1. They are the same in every location, so totals still add up."""
    numbers = np.random.default_rng(0).permutation(np.unique(samples.output_type_id))[:count]
    renumbered = samples.output_type_id.map(dict(zip(numbers, range(1, count + 1), strict=False)))
    chosen = samples.assign(output_type_id=renumbered.astype(float)).dropna(subset="output_type_id")
    return chosen.sort_values(["location", "horizon", "output_type_id"])
