"""A simulated office of small places that reports by month, with deaths."""

import numpy as np
import pandas as pd

from tests.simulated import workbook

NAMES = ["Temon I", "Temon II", "Wates", "Galur", "Lendah", "Kokap"]
MONTHS = [
    "JANUARI",
    "FEBRUARI",
    "MARET",
    "APRIL",
    "MEI",
    "JUNI",
    "JULI",
    "AGUSTUS",
    "SEPTEMBER",
    "OKTOBER",
    "NOVEMBER",
    "DESEMBER",
]


def office_counts(last="2025-09"):
    """By month and place."""
    months = pd.period_range("2023-01", last, freq="M")
    season = np.exp(0.5 * np.cos(2 * np.pi * (months.month.to_numpy() - 2) / 12))
    counts = np.random.default_rng(3).poisson(np.outer(season, [1, 2, 14, 2, 6, 1]))
    return pd.DataFrame(counts.astype(float), months, NAMES)


def yearbook(path, counts, deaths=()):
    """A sheet a year, with a pair of columns a month. `deaths` are pairs of a place and a month."""
    sheets = {}
    for year, own in counts.groupby(counts.index.year):
        head = [cell for month in own.index for cell in (MONTHS[month.month - 1], None)]
        rows = [[f"DATA KASUS DBD TAHUN {year}"], ["PUSKESMAS", *head], [None, *"PM" * len(own)]]
        for name in own:
            cells = [
                (None, None) if np.isnan(n) else (n, int((name, str(month)) in deaths))
                for month, n in own[name].items()
            ]
            rows.append([name, *(cell for pair in cells for cell in pair)])
        sheets[str(year)] = rows
    return workbook(path, **sheets)
