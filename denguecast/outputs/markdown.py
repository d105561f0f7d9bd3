"""A run in a few lines of Markdown, for Prefect's UI."""

import re

from denguecast.alerts.levels import ranked
from denguecast.store.runs import Run
from denguecast.time.periods import unnamed

_MOST_ROWS = 50


def _escaped(value: object) -> str:
    """As character references, which neither Markdown nor HTML reads as markup."""
    return re.sub(r"[^\w ,%]|_", lambda found: f"&#{ord(found[0])};", " ".join(str(value).split()))


def markdown_summary(run: Run, waiting: list[str]) -> str:
    manifest, status = run.manifest, ranked(unnamed(run.table("status")))
    lines = [f"# Dengue: cases up to {manifest['data_cutoff']}", ""]
    lines += [f"- {_escaped(warning)}" for warning in waiting + manifest["warnings"][:10]]
    lines += [f"- Skipped {_escaped(name)}: {_escaped(why)}" for name, why in manifest["skipped"].items()]
    lines += ["", "| Location | Level | Trend ahead | Reason |", "|---|---|---|---|"]
    lines += [
        "| "
        + " | ".join(
            map(
                _escaped,
                (
                    row.location,
                    row.level if row.has_recent_report else "no recent report",
                    row.trend,
                    row.reason,
                ),
            )
        )
        + " |"
        for row in status.head(_MOST_ROWS).itertuples()
    ]
    return "\n".join([*lines, "", f"Run {manifest['run_id']}, {len(status)} locations."])
