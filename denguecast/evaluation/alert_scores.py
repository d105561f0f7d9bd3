"""How well alerts foresaw the periods above the threshold, and the outbreaks."""

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from denguecast.alerts.levels import LEVELS
from denguecast.dataset import Flags
from denguecast.evaluation.tracks import Track
from denguecast.settings import AlertSettings
from denguecast.time.periods import WEEK, Period

_OUTBREAK_WEEKS, _QUIET_WEEKS = 3, 8


def alert_scores(track: Track, settings: AlertSettings) -> pd.DataFrame:
    """By horizon, counting a warning or an alarm as an alert."""
    rows = []
    counts = track.observed(track.channel.horizon)
    columns = zip(
        counts.T,
        track.thresholds.T,
        np.transpose(track.probabilities),
        track.levels(settings)[0].T,
        strict=True,
    )
    for horizon, (observed, threshold, chance, level) in enumerate(columns, 1):
        is_known = np.isfinite(observed + threshold)
        is_above, chance = (observed > threshold)[is_known], chance[is_known]
        is_alert = level[is_known] >= LEVELS.index("warning")
        rows.append(
            {
                "location": track.place.name,
                "horizon": horizon,
                "weeks": len(is_above),
                "steps_above": is_above.sum(),
                "sensitivity": is_alert[is_above].mean() if is_above.any() else np.nan,
                "false_alarm_rate": is_alert[~is_above].mean() if not is_above.all() else np.nan,
                "auc": roc_auc_score(is_above, chance) if 0 < is_above.sum() < len(is_above) else np.nan,
            }
        )
    return pd.DataFrame(rows)


def outbreak_spans(is_above: Flags, period: Period = WEEK) -> list[tuple[int, int]]:
    """First and last periods. Three periods in a row above the threshold start one; eight below end it."""
    length, quiet = period.span(_OUTBREAK_WEEKS), period.span(_QUIET_WEEKS)
    spans: list[tuple[int, int]] = []
    for step in np.flatnonzero(is_above).tolist():
        if spans and step - spans[-1][1] <= quiet:
            spans[-1] = spans[-1][0], step
        elif is_above[step : step + length].sum() == length:
            spans.append((step, step))
    return spans


def outbreaks(track: Track, settings: AlertSettings) -> pd.DataFrame:
    """For each outbreak, how many bulletins in a row before its first period had the level up."""
    cases, starts = track.place.settled, track.place.period_starts
    highest = track.levels(settings)[0][:, : track.place.period.span(settings.lead_weeks)].max(axis=1)

    def lead(first: int, level: str) -> int:
        earlier = highest[np.array(track.origins) < first][::-1][: track.channel.horizon]
        return int(np.cumprod(earlier >= LEVELS.index(level)).sum())

    rows = [
        (
            starts[first],
            starts[last],
            np.nanmax(cases[first : last + 1]),
            lead(first, "watch"),
            lead(first, "warning"),
        )
        for first, last in outbreak_spans(cases > track.channel.threshold[: len(cases)], track.place.period)
        if first > track.origins[0]
    ]
    columns = ["first_period_start", "last_period_start", "peak_cases", "watch_steps", "warning_steps"]
    return pd.DataFrame(rows, columns=columns).assign(location=track.place.name)
