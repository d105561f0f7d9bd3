"""Roles, units and kinds of note. English shows them as settings do; other languages use words."""

from denguecast.text.sentences import text

_TERMS = {
    str(each): each
    for each in (
        *(
            text("date"),
            text("week_end"),
            text("year"),
            text("month"),
            text("week"),
            text("day"),
            text("day_of_year"),
            text("hour"),
            text("reported_by"),
        ),
        *(
            text("location"),
            text("parent"),
            text("station"),
            text("station_name"),
            text("latitude"),
            text("longitude"),
        ),
        *(text("cases"), text("climate"), text("population"), text("personal"), text("serial")),
        *(text("disease"), text("status"), text("sex"), text("age"), text("parts")),
        *(text("deaths"), text("larva_free_pct")),
        *(text("rainfall_mm"), text("temperature_c"), text("humidity_pct")),
        *(
            text("inches"),
            text("tenths_mm"),
            text("tenths_celsius"),
            text("mm_per_day"),
            text("mm_per_hour"),
            text("m_per_day"),
            text("fraction"),
        ),
        *(
            text("read"),
            text("assumed"),
            text("filled"),
            text("dropped"),
            text("revised"),
            text("warning"),
            text("stale"),
        ),
        text("january"),
    )
}


def term(name: str) -> str:
    return _TERMS.get(name, name)
