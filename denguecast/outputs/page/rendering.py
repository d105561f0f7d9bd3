"""Filling the pages' templates."""

from typing import Any

import jinja2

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
