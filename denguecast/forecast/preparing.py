"""From a dataset to what is forecast. The flows and the API both come this way."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from denguecast.dataset import Dataset
from denguecast.forecast.groups import Groups, form_groups
from denguecast.quality.believing import believed
from denguecast.settings import Settings
from denguecast.text.notes import in_period


def believed_groups(
    dataset: Dataset, settings: Settings, snapshots: Sequence[pd.Series] = (), *, is_live: bool = True
) -> Groups:
    places, notes = believed(dataset.places + dataset.too_short, settings, snapshots, is_live=is_live)
    groups = form_groups(places, settings, is_live=is_live)
    return replace(groups, notes=notes + in_period(groups.notes, dataset.period))
