"""What all pages share: the templates, and tables split by location."""

from typing import Any

import jinja2
import pandas as pd

from denguecast.outputs.charts.figure_style import Tables
from denguecast.store.disk import safe_name
from denguecast.text.language import Language

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("denguecast.outputs.page"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(template: str, t: Language, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(t=t, anchor=safe_name, **values).encode()


def by_location(tables: Tables) -> dict[str, dict[str, pd.DataFrame]]:
    split: dict[str, dict[str, pd.DataFrame]] = {}
    for name, table in tables.items():
        for location, rows in table.groupby("location", sort=False):
            split.setdefault(location, {})[name] = rows
    return split
