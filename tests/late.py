"""Simulated counts that are reported late."""

import numpy as np
import pandas as pd

SLOW = [0.2, 0.6, 0.85, 0.95, 1]


def with_versions(
    final,
    shares=SLOW,
    seed=0,
    last=30,
):
    """A row for each period and age. The first version is `last` periods before the newest."""
    rng, column = np.random.default_rng(seed), "week_start" if "week_start" in final else "month_start"
    step = pd.DateOffset(**{column.removesuffix("_start") + "s": 1})
    shares, starts = np.array(shares), final[column]
    if shares.max() > 1:
        counts = rng.poisson(np.outer(final.cases, shares - 1)) + final.cases.to_numpy()[:, None]
    else:
        counts = rng.multinomial(final.cases.astype(int), np.diff(shares, prepend=0)).cumsum(axis=1)
    rows = pd.concat(
        final.assign(cases=counts[:, age], reported_by=starts + (age + 1) * step)
        for age in range(len(shares))
    )
    rows["reported_by"] = rows.reported_by.clip(lower=starts.iloc[-1 - last] + step)
    rows = rows[rows.reported_by <= starts.iloc[-1] + step].drop_duplicates(
        [column, "reported_by"], keep="last"
    )
    return rows[[*{"location"} & set(rows), column, "reported_by", "cases"]].reset_index(drop=True)


def newest_version(rows):
    keys = [name for name in rows if name in ("location", "week_start", "month_start")]
    return rows.sort_values("reported_by").groupby(keys, as_index=False).cases.last()
