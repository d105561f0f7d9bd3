"""A run in a few lines of Markdown, for Prefect's UI."""

import re

from denguecast.store.runs import Run
from denguecast.text.language import Language
from denguecast.view.overview import overview_of

_MOST_ROWS = 50


def _escaped(value: object) -> str:
    """As character references, which neither Markdown nor HTML reads as markup."""
    return re.sub(r"[^\w ,%]|_", lambda found: f"&#{ord(found[0])};", " ".join(str(value).split()))


def markdown_summary(run: Run, waiting: list[str]) -> str:
    manifest, view = run.manifest, overview_of(run, Language(period=run.period))
    rows = view.totals + view.rows
    lines = [f"# Dengue: cases up to {manifest['data_cutoff']}", ""]
    lines += [f"- {_escaped(warning)}" for warning in waiting + manifest["warnings"][:10]]
    lines += [f"- Skipped {_escaped(name)}: {_escaped(why)}" for name, why in manifest["skipped"].items()]
    lines += [f"- {_escaped(said)}" for said in [view.most_urgent] * (not rows) + view.not_yet]
    lines += ["", "| Location | Level | Trend ahead | Reason |", "|---|---|---|---|"]
    for row in rows[:_MOST_ROWS]:
        lines.append(f"| {' | '.join(map(_escaped, (row.name, row.level_name, row.trend, row.reason)))} |")
    lines += [f"| {_escaped(each.name)} | No level yet | | |" for each in view.too_short_listed]
    return "\n".join([*lines, "", f"Run {manifest['run_id']}, {len(rows) + len(view.too_short)} locations."])
