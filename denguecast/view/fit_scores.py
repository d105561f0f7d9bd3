"""The table of R² and RMSE, and what each protocol can show, for the terminal and the bulletin."""

import pandas as pd

from denguecast.text.language import Language

_COLUMNS = [
    ("in_sample", ""),
    ("shuffled", ""),
    ("chronological", ""),
    ("chronological", "_seasonal_mean"),
]


def score_headings(t: Language) -> list[str]:
    return [t("R² (RMSE)"), t("In-sample"), t("Shuffled"), t("Held out"), t("Seasonal mean")]


def score_rows(metrics: pd.DataFrame, t: Language) -> list[list[str]]:
    """Rows under `score_headings`. For several locations each cell is their median."""
    values = metrics.groupby(["stage", "protocol", "metric"]).value.median().to_dict()

    def cell(stage: str, protocol: str, suffix: str) -> str:
        r2, rmse = (values.get((stage, protocol, name + suffix)) for name in ("r2", "rmse"))
        if rmse is None:
            return ""
        shown = f"< {t.number(-99)}" if r2 is not None and r2 < -99 else t.number(r2, 3)
        return f"{shown} ({t.number(rmse, 4 if stage in ('svr', 'season_and_climate') else 1)})"

    main = [
        ("inversion", t("Cases from inverted B")),
        ("svr", t("B from climate (SVR)")),
        ("resimulation", t("Cases from SVR's B")),
        ("season_and_climate", t("B from season and weather")),
        ("resimulation_season_and_climate", t("Cases from that B")),
    ]
    variants = {
        "_full": t("five compartments"),
        "_forward_difference": t("without interpolation"),
        "_spline": t("with the spline"),
        "_observed": t("against reported cases"),
    }
    rows = []
    for stage, label in main:
        rows.append([label, *(cell(stage, *column) for column in _COLUMNS)])
        for suffix, variant in variants.items():
            rows.append([f"– {variant}", cell(stage, "in_sample", suffix), "", "", ""])
    return [row for row in rows if any(row[1:])]


def protocol_meanings(t: Language, *, is_tested: bool = True) -> list[str]:
    """A fit that is not tested has in-sample scores alone."""
    in_sample, *tests, inverted = [
        t(
            "In-sample: scored on the weeks it learned from. It shows that the model can copy the "
            "past, not that it can predict."
        ),
        t(
            "Shuffled: scored on a random part of the weeks. Their neighbours were learned and the "
            "curves are smooth, so this flatters too."
        ),
        t(
            "Held out (out-of-time): learned from the early weeks, scored on the last ones with their "
            "real weather. Only this tests the link to climate: it must beat the seasonal mean beside "
            "it. R² is 1 at best; below 0 is worse than a constant."
        ),
        t("The inverted B is computed from the cases themselves, so its rows only check the arithmetic."),
    ]
    return [in_sample, *tests * is_tested, inverted]
