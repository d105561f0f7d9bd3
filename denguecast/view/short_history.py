"""What a short history cannot tell yet, and when it will."""

from collections.abc import Collection, Mapping

import pandas as pd

from denguecast.dataset import Dataset
from denguecast.text.sentences import Text, at, counted, some, text
from denguecast.time.periods import Period

SEASON_TAKES_A_YEAR = text("The usual season and the season outlook take a year of counts.")


def no_forecast_yet(steps: Collection[int], period: Period) -> Text:
    """For locations that have so many periods with a count."""
    return text(
        "There is no forecast or alert level yet, which does not mean that all is well. They take {least} "
        "weeks with a count: wait for {more}, or add earlier weeks.",
        least=period.least_history,
        more=_more(period.least_history, steps),
    ).of(period)


def counts_alone(dataset: Dataset) -> Text | None:
    """What to expect of a run, if the dataset has cases but no location can be forecast."""
    steps = [place.steps_with_count for place in dataset.places]
    if dataset.can_be_forecast or not any(steps):
        return None
    shown = text("The bulletin will show the counts and their chart.")
    return shown + " " + no_forecast_yet(steps, dataset.period)


def not_known_yet(status: pd.DataFrame, steps: Mapping[str, int], period: Period) -> list[Text]:
    """Said once for all that are forecast from under a year. `steps` counts their periods with a count."""
    parts, year = status[~status.is_total], round(period.per_year)
    known = parts.location.map(lambda location: steps.get(location, year))
    if not (is_young := known < year).any():
        return []
    said = text("With under a year of counts, the usual season is not known and there is no season outlook.")
    if parts.threshold[is_young].notna().any():
        said += " " + text("The alert threshold is provisional until then.")
    said += " " + text(
        "That changes after {more}, or once earlier weeks are added.", more=_more(year, known[is_young])
    )
    names = some(sorted(parts.get("name", parts.location)[is_young]))
    return [(said if is_young.all() else at(names, said)).of(period)]


def _more(needed: int, steps: Collection[int]) -> Text:
    fewest, most = int(needed - max(steps)), int(needed - min(steps))
    if fewest == most:
        return counted("{n} more week", "{n} more weeks", most)
    return text("{fewest} to {most} more weeks", fewest=fewest, most=most)
