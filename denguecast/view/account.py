"""What was read, in figures that an office can hold against its own: each year's total, by place."""

from collections import defaultdict

import pandas as pd

from denguecast.dataset import Dataset, Reading
from denguecast.text.language import Language
from denguecast.text.sentences import joined
from denguecast.time.periods import inner_columns, year_of

_YEARS_SHOWN = 8


def yearly_totals(dataset: Dataset, t: Language) -> list[list[str]]:
    """Headings, then a row for each location and one for all. A file's own total stands in brackets."""
    counts = inner_columns(dataset.weekly).dropna(subset="cases")
    if counts.empty:
        return []
    read = (
        counts.groupby(["location", year_of(counts.period_start)])
        .cases.sum()
        .unstack()
        .iloc[:, -_YEARS_SHOWN:]
    )
    stated = _stated(dataset)

    def row(label: str, key: str, years: pd.Series) -> list[str]:
        own = (f" ({t.number(stated[key, year])})" if (key, year) in stated else "" for year in years.index)
        return [label, *(t.number(cases) + more for cases, more in zip(years, own, strict=True))]

    rows = [row(t.location(name), name, years) for name, years in read.iterrows()]
    return [[t("Location"), *map(str, read)], *rows, *[row(t("Total"), "", read.sum())] * (len(rows) > 1)]


def _stated(dataset: Dataset) -> dict[tuple[str, int | None], float]:
    """Of the files that state a total, the one that covers most, and of those the last."""
    by_file: dict[tuple[str, int | None, str], float] = defaultdict(float)
    for each in dataset.own_totals:
        by_file[each.location, each.year, each.file] += each.stated
    return {key[:2]: total for key, total in sorted(by_file.items(), key=lambda item: item[1])}


def passed_over(reading: Reading) -> str:
    pairs = zip(reading.passed_over, reading.reasons, strict=True)
    return joined(", ", (joined("", [name, " (", why, ")"]) for name, why in pairs))
