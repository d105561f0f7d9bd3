"""How complete the newest counts probably are, in words."""

import pandas as pd

from denguecast.results import Tables
from denguecast.text.language import Language

CHANGING = ("arriving", "revisable")
_SHOWN_WEEKS, _COMPLETE = 4, 0.95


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
    status, delays = tables["status"].iloc[0], tables["delays"]
    recent = tables["believed"].tail(max(t.period.span(_SHOWN_WEEKS), 2)).dropna(subset="cases_reported")
    if status.doubt == "revisable":
        cases = t.number(status.cases_believed)
        said = t("The newest count will probably be revised down, to about {cases}.", cases=cases)
    elif delays.share_reported.iloc[0] < _COMPLETE:
        pairs = zip(delays.share_reported, recent.period_start[::-1], strict=False)
        shares = ", ".join(f"{_share(share, 1)} ({t.start(start)})" for share, start in pairs)
        said = t("Probably reported so far, newest week first: {shares}.", shares=shares)
    elif status.may_be_late or (pd.notna(status.doubt) and status.cases_believed > status.cases):
        high = t.number(status.cases_believed_high)
        return t("More reports may still come: the newest count could reach {high}.", high=high)
    else:
        said = t("The newest counts are probably complete.")
    if delays.is_learned.any():
        return said + " " + t("This is learned from how earlier counts were revised.")
    return said + " " + t("This is assumed, since there are no earlier versions of the counts to learn from.")


def _share(reported: float, believed: float) -> str:
    """To the nearest five in a hundred, which is as well as it is known."""
    share = min(reported / believed, 1) if believed > 0 else 1
    return "<5%" if share < 0.025 else f"{5 * round(20 * share)}%"
