"""Scores of forecasts against what was later observed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from denguecast.dataset import Floats
from denguecast.evaluation.tracks import Track
from denguecast.forecast.paths import QUANTILE_LEVELS

MEASURES = ["wis", "mae", "coverage_50", "coverage_90", "bias"]


def measures(quantiles: Floats, observed: Floats) -> dict[str, Floats]:
    """WIS is twice the mean pinball loss. Bias runs from -1 (all too low) to 1 (all too high)."""
    error = observed[..., None] - quantiles
    at = dict(zip(QUANTILE_LEVELS, np.moveaxis(error, -1, 0), strict=True))
    return {
        "wis": 2 * np.maximum(QUANTILE_LEVELS * error, (QUANTILE_LEVELS - 1) * error).mean(axis=-1),
        "mae": np.abs(at[0.5]),
        "coverage_50": 1.0 * ((at[0.25] >= 0) & (at[0.75] <= 0)),
        "coverage_90": 1.0 * ((at[0.05] >= 0) & (at[0.95] <= 0)),
        "bias": -np.sign(error).mean(axis=-1),
    }


def by_horizon(tracks: Mapping[str, Track]) -> pd.DataFrame:
    """Mean scores of one location's forecasters, which include `flat`."""
    parts = {}
    for name, track in tracks.items():
        observed = track.observed(track.horizon)
        is_known = np.isfinite(observed)
        scored = measures(np.reshape(track.quantiles, (-1, track.horizon, len(QUANTILE_LEVELS))), observed)
        counts = is_known.sum(axis=0)
        means = {
            key: np.where(is_known, value, 0).sum(axis=0) / np.maximum(counts, 1)
            for key, value in scored.items()
        }
        about = {"location": track.place.name, "forecaster": name, "horizon": np.arange(1, track.horizon + 1)}
        parts[name] = pd.DataFrame(about | {"forecasts": counts} | means)
    table = pd.concat(parts.values(), ignore_index=True)
    table["wis_flat"] = np.tile(parts["flat"].wis, len(parts))
    return _with_relative(table[table.forecasts > 0])


def total_scores(track: Track) -> dict[str, float]:
    """How the total of the first periods fared, for `status.parquet`."""
    observed = track.observed(track.place.period.totals[0]).sum(axis=1)
    low, median, high = np.reshape(track.totals, (-1, 3))[np.isfinite(observed)].T
    seen = pd.Series(observed).dropna().reset_index(drop=True)
    return {
        "replayed": len(seen),
        "replayed_total_mean": seen.mean(),
        "replayed_total_mae": (seen - median).abs().mean(),
        "replayed_total_coverage_90": seen.between(low, high).mean(),
    }


def pooled(scores: pd.DataFrame) -> pd.DataFrame:
    """Scores by forecaster and horizon, over all the locations' forecasts."""
    keys = [scores.forecaster, scores.horizon]
    counts = scores.forecasts.groupby(keys, sort=False).sum()
    totals = scores[[*MEASURES, "wis_flat"]].mul(scores.forecasts, axis=0).groupby(keys, sort=False).sum()
    return _with_relative(totals.div(counts, axis=0).assign(forecasts=counts).reset_index())


def _with_relative(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.assign(relative_wis=scores.wis / scores.wis_flat.where(scores.wis_flat > 0))
