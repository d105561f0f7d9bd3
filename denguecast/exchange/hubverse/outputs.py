"""Our forecasts as the output types that another hub asks for."""

import numpy as np
import pandas as pd

from denguecast.exchange.hubverse.matching import Misfit
from denguecast.exchange.hubverse.offer import SAMPLES, some_paths
from denguecast.exchange.hubverse.tasks import OutputType, SampleRules
from denguecast.forecast.paths import QUANTILE_LEVELS, quantiles
from denguecast.text.sentences import some

_KNOWN = ("quantile", "median", "mean", "sample")
_TASK = ["location", "target_end_date"]
_COLUMNS = [*_TASK, "output_type_id", "value"]


def require_known(name: str) -> None:
    if name not in _KNOWN:
        raise Misfit(f"it requires the output type {name!r}. denguecast gives {some(_KNOWN)}")


def output(name: str, kind: OutputType, published: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """From the published quantiles, or else from the sample paths behind them."""
    require_known(name)
    if name == "quantile":
        rows = _quantiles(kind.output_type_id.needed or kind.output_type_id.allowed, published, samples)
    elif name == "median":
        rows = published[published.output_type_id == 0.5].assign(output_type_id=np.nan)
    elif samples.empty:
        raise Misfit(
            f"it requires the output type {name!r}, and backtests and month totals have no sample paths"
        )
    elif name == "sample" and kind.output_type_id_params:
        rows = _samples(kind.output_type_id_params, samples)
    else:
        rows = samples.groupby(_TASK, as_index=False).value.mean().assign(output_type_id=np.nan)
    rows = rows[_COLUMNS].assign(output_type=name)
    return rows.assign(value=rows.value.round()) if kind.value.type == "integer" else rows


def _quantiles(levels: list[float], published: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    if not (others := [level for level in levels if level not in QUANTILE_LEVELS]):
        return published[published.output_type_id.isin(levels)]
    if samples.empty:
        raise Misfit(f"it requires the quantile levels {some(others)}, which backtests and month totals lack")
    paths = samples.pivot(index="output_type_id", columns=_TASK, values="value")
    table = pd.DataFrame(quantiles(paths.to_numpy(), np.array(sorted(levels))), paths.columns, sorted(levels))
    return table.rename_axis(columns="output_type_id").stack().rename("value").reset_index()


def _samples(rules: SampleRules, samples: pd.DataFrame) -> pd.DataFrame:
    count = max(min(SAMPLES, rules.max_samples_per_task), rules.min_samples_per_task)
    if count > samples.output_type_id.nunique():
        raise Misfit(f"it requires {count} samples. Set `forecast.paths` to that, and run again")
    return some_paths(samples, count)


def sample_ids(rows: pd.DataFrame, rules: SampleRules, task_ids: list[str]) -> pd.Series:
    """A path keeps its id only across the task ids that the hub takes to be joint."""
    apart = [name for name in rules.compound_taskid_set or task_ids if name in rows]
    unit = rows.groupby(apart, dropna=False).ngroup() if apart else 0
    ids = unit * rows.output_type_id.max() + rows.output_type_id
    if rules.type == "character" and rules.max_length and ids.max() >= 10**rules.max_length:
        raise Misfit(
            f"its sample ids have at most {rules.max_length} characters, too few for {ids.max():.0f} samples"
        )
    return ids
