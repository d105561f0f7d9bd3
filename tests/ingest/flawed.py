"""Writing a known monthly or weekly table down in a random layout, with random flaws."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from denguecast import InputError, read_inputs
from denguecast.time.periods import inner_columns
from tests.simulated import write

NAMES = ["Anggrek", "Bougenvil", "Cendana", "Dahlia"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "Mei", "Jun", "Jul", "Agu", "Sep", "Okt", "Nov", "Des"]
LAYOUTS = ("long", "parts", "wide", "blocks", "by_sex", "unknown_headings")
FLAWS = (
    "title",
    "total",
    "hidden_total",
    "joint_row",
    "zeros_left_out",
    "dashes",
    "name_slip",
    "remark",
    "footer",
)


def known_counts(seed, is_monthly):
    """By place, year and step. Two places are small, so that zeros matter."""
    rng, steps = np.random.default_rng(seed), 12 if is_monthly else 52
    index = pd.MultiIndex.from_product(
        [NAMES, [2022, 2023], range(1, steps + 1)], names=["place", "year", "step"]
    )
    means = np.outer(
        [25, 9, 1.5, 0.8], np.tile(np.exp(0.6 * np.sin(2 * np.pi * np.arange(steps) / steps)), 2)
    )
    return pd.Series(rng.poisson(means).ravel(), index, name="n")


def start_of(year, step, is_monthly):
    return (
        pd.Timestamp(year, step, 1)
        if is_monthly
        else pd.Timestamp("2022-01-02") + pd.Timedelta(weeks=52 * (year - 2022) + step - 1)
    )


def written(counts, is_monthly, layout, flaws, separator=",", date_form="%Y-%m-%d"):
    rows = counts.reset_index()
    for flaw, name, parts in (
        ("total", "Jumlah", NAMES),
        ("hidden_total", "Kota Bunga", NAMES),
        ("joint_row", "Anggrek dan Cendana", NAMES[::2]),
    ):
        if flaw in flaws:
            rows = pd.concat(
                [rows, counts[parts].groupby(["year", "step"]).sum().reset_index().assign(place=name)]
            )
    rows = rows.reset_index(drop=True).astype({"n": object})
    if "dashes" in flaws:
        rows.loc[rows.n == 0, "n"] = "-"
    is_wide, period = layout in ("wide", "blocks"), "bulan" if is_monthly else "minggu"
    if "name_slip" in flaws and not is_wide:
        rows.loc[(rows.place == "Bougenvil") & (rows.step == 5) & (rows.year == 2023), "place"] = "Bougenvill"
    if "zeros_left_out" in flaws:
        rows = rows[rows.n != 0]
    if is_wide:
        heads = [
            MONTHS[step - 1] if is_monthly else f"M{step}"
            for step in sorted(set(counts.index.unique("step")))
        ]
        wide = (
            rows.pivot(index=["year", "place"], columns="step", values="n")
            .reindex(columns=range(1, len(heads) + 1))
            .fillna("")
        )
        if layout == "wide":
            lines = [["Tahun", "Puskesmas", *heads], *([*key, *row] for key, row in wide.iterrows())]
        else:
            lines = [
                line
                for year, own in wide.groupby("year")
                for line in (
                    [f"TAHUN {year}"],
                    ["Puskesmas", *heads],
                    *([key[1], *row] for key, row in own.iterrows()),
                )
            ]
    else:
        days = [start_of(row.year, row.step, is_monthly).strftime(date_form) for row in rows.itertuples()]
        male = [n if n == "-" else n // 2 for n in rows.n]
        columns = {
            "long": {"tanggal": days, "puskesmas": rows.place, "kasus": rows.n},
            "parts": {"tahun": rows.year, period: rows.step, "puskesmas": rows.place, "kasus": rows.n},
            "by_sex": {
                "tanggal": days,
                "puskesmas": rows.place,
                "L": male,
                "P": [n if n == "-" else n - m for n, m in zip(rows.n, male, strict=True)],
            },
            "unknown_headings": {"xa": rows.year, "xb": rows.step, "xc": rows.place, "xd": rows.n},
        }[layout]
        if "remark" in flaws:
            columns["sumber"] = np.where(rows.year == 2022, "Laporan W2", "Laporan DBD")
        lines = [list(columns), *zip(*columns.values(), strict=True)]
    lines = (
        [["REKAP DBD"], [""]] * ("title" in flaws)
        + lines
        + [[""], ["Sumber: dinas kesehatan"]] * ("footer" in flaws)
    )
    return "\n".join(separator.join(map(str, line)) for line in lines)


def tables():
    return st.tuples(
        st.integers(0, 999),
        st.booleans(),
        st.sampled_from(LAYOUTS),
        st.sets(st.sampled_from(FLAWS), max_size=4),
        st.sampled_from(",;\t"),
        st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d %b %Y"]),
        st.sampled_from(["utf-8", "utf-16", "utf-8-sig"]),
    )


def outcome(folder, seed, is_monthly, layout, flaws, separator, date_form, encoding):
    """`read` if it gave the truth, `asked` if it raised a question, or else what went wrong."""
    counts = known_counts(seed, is_monthly)
    path = write(
        folder / "dbd.csv", written(counts, is_monthly, layout, flaws, separator, date_form), encoding
    )
    try:
        dataset = read_inputs(path)
    except InputError as error:
        return "asked" if error.questions else f"refused: {error}"
    truth = {(place, start_of(year, step, is_monthly)): n for (place, year, step), n in counts.items()}
    found = inner_columns(dataset.weekly).set_index(["location", "period_start"]).cases.dropna().to_dict()
    if found == truth:
        return "read"
    return (
        "asked"
        if dataset.questions and found.items() <= truth.items()
        else f"misread: {set(found.items()) ^ set(truth.items())}"
    )
