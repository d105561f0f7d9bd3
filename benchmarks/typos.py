"""How many typing slips in real monthly counts are queried, and how many true counts.

The one argument is `small_offices.parquet`: offices of 12 to 15 places, with four years of months. A slip is
put into an office's newest month, which is then judged and forecast with nothing later.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import denguecast
from denguecast.dataset import Dataset, Floats
from denguecast.quality.queries import queries

SETTINGS = denguecast.Settings(forecast={"paths": 300}, total=False)
_FIRST_MONTHS, _FATALITY = 12, 0.01


def with_newest(dataset: Dataset, months: int, counts: Floats | None = None) -> Dataset:
    places = [place.head(months) for place in dataset.places]
    if counts is not None:
        places = [replace(p, cases=np.append(p.cases[:-1], n)) for p, n in zip(places, counts, strict=True)]
    return replace(dataset, places=places, record=None)


def slips(counts: Floats, rng: np.random.Generator) -> Iterator[tuple[str, Floats]]:
    one, is_one = rng.choice(np.flatnonzero(counts > 0)), np.arange(len(counts))
    yield "a doubled digit", np.where(is_one == one, int(f"{counts[one]:.0f}{counts[one] % 10:.0f}"), counts)
    start = rng.integers(len(counts) // 2)
    yield "a shifted row", np.insert(counts, start, 0)[:-1]
    yield (
        "deaths for one place's cases",
        np.where(is_one == counts.argmax(), rng.poisson(_FATALITY * counts), counts),
    )
    yield "deaths for all cases", rng.poisson(_FATALITY * counts).astype(float)


def queried(dataset: Dataset) -> set[str]:
    return {cell.location for each in queries(dataset) if each.kind != "vanished" for cell in each.cells}


def levels(dataset: Dataset) -> list[str]:
    return denguecast.make_forecast(dataset, SETTINGS).tables["status"].level.tolist()


def offices(path: str) -> Iterator[Dataset]:
    for _, rows in pd.read_parquet(path).groupby(["source", "office"]):
        yield denguecast.read_inputs(rows[["location", "month_start", "cases"]], settings=SETTINGS)


def trials(path: str) -> Iterator[tuple[str, bool, Dataset, set[str]]]:
    """Each slip's kind, whether it changes a level, the counts with it, and the places that it touches."""
    rng = np.random.default_rng(0)
    for dataset in offices(path):
        totals = np.nansum([place.cases for place in dataset.places], axis=0)
        months = 1 + rng.choice([n for n in np.flatnonzero(totals > 0) if n >= _FIRST_MONTHS])
        truth = with_newest(dataset, months)
        counts, right = np.array([place.cases[-1] for place in truth.places]), levels(truth)
        for kind, typed in slips(counts, rng):
            wrong = with_newest(dataset, months, typed)
            names = {place.name for place, n, m in zip(truth.places, counts, typed, strict=True) if n != m}
            yield kind, levels(wrong) != right, wrong, names


def true_share(datasets: list[Dataset]) -> float:
    months = [
        with_newest(each, n)
        for each in datasets
        for n in range(_FIRST_MONTHS + 1, len(each.places[0].cases) + 1)
    ]
    return sum(len(queried(each)) for each in months) / sum(len(each.places) for each in months)


if __name__ == "__main__":
    found = pd.DataFrame(
        (
            (kind, matters, bool(queried(wrong) & names))
            for kind, matters, wrong, names in trials(sys.argv[1])
        ),
        columns=["kind", "changes_a_level", "is_queried"],
    )
    print(found.groupby(["changes_a_level", "kind"]).is_queried.agg(["size", "mean"]).round(2))
    print(f"Queried, of those that change a level: {found.query('changes_a_level').is_queried.mean():.1%}")
    print(f"Queried, of true counts: {true_share(list(offices(sys.argv[1]))):.1%}")
