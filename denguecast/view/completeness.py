"""How complete the newest counts probably are, in words."""

import pandas as pd

from denguecast.results import Tables
from denguecast.text.language import Language

CHANGING = ("arriving", "revisable")
_SHOWN_WEEKS = 4


def is_late(status: pd.DataFrame) -> pd.Series:
    """Runs of earlier releases have no such column."""
    return status.get("may_be_late", pd.Series(False, status.index)).fillna(False).astype(bool)


def newest_in_words(now: pd.DataFrame, whole: pd.DataFrame, t: Language) -> str:
    """For the locations that reported now. `whole` is their total, if they have one."""
    rows = whole if len(whole) and whole.cases.sum() == now.cases.sum() else now
    reported, believed, low, high = (
        rows[f"cases{end}"].sum() for end in ("", "_believed", "_believed_low", "_believed_high")
    )
    if believed <= reported + 0.5:
        return t("More reports may still come: the newest count could reach {high}.", high=t.number(high))
    said = t(
        "Reports are still arriving: this week is probably {share} complete, and should come to about "
        "{cases}",
        share=_share(reported, believed),
        cases=t.number(believed),
    )
    # Ranges of several locations do not add up.
    return said + f" ({t.number(low)}–{t.number(high)})" * (len(rows) == 1) + "."


def completeness(tables: Tables, t: Language) -> str:
    """For one location."""
    recent = (
        tables["believed"].tail(max(t.period.span(_SHOWN_WEEKS), 2))[::-1].dropna(subset="cases_reported")
    )
    is_learned, gap = tables["delays"].is_learned.any(), recent.cases_believed - recent.cases_reported
    basis = (
        t("This is learned from how earlier counts were revised.")
        if is_learned
        else t("This is judged from the counts themselves, and from what the office says of its delays.")
    )
    if (recent.doubt == "revisable").any():
        said = t(
            "The newest count will probably be revised down, to about {cases}.",
            cases=t.number(recent.cases_believed.iloc[0]),
        )
    elif (recent.doubt.notna() & (gap > 0)).any():
        shares = [
            f"{_share(row.cases_reported, row.cases_believed)} ({t.start(row.period_start)})"
            for row in recent.itertuples()
        ]
        said = t("Probably reported so far, newest week first: {shares}.", shares=", ".join(shares))
    elif is_late(tables["status"]).any():
        said = t(
            "More reports may still come: the newest count could reach {high}.",
            high=t.number(tables["status"].cases_believed_high.iloc[0]),
        )
    else:
        said = t("The newest counts are probably complete.")
    return f"{said} {basis}"


def _share(reported: float, believed: float) -> str:
    """To the nearest five in a hundred, which is as well as it is known."""
    share = min(reported / believed, 1) if believed > 0 else 1
    return "<5%" if share < 0.025 else f"{5 * round(20 * share)}%"
