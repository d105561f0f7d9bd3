"""What a section refuses, and how that is put to the user."""

import difflib
from typing import Any, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
)

from denguecast.text.sentences import text


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def explain(detail: Any, root: type[Section]) -> str:
    """One of the faults that pydantic found in `root`."""
    if detail["type"] == "extra_forbidden":
        section: Any = root
        for name in detail["loc"][:-1]:
            # In a list of tables, the position leads to the kind of table.
            section = get_args(section)[0] if isinstance(name, int) else section.model_fields[name].annotation
        known = list(section.model_fields)
        close = difflib.get_close_matches(str(detail["loc"][-1]), known, n=1)
        hint = text("Did you mean `{close}`? ", close=close[0]) if close else ""
        return text("there is no such setting. {hint}Use one of: {names}.", hint=hint, names=", ".join(known))
    if detail["loc"] == ("format_version",):
        return text("found {detail!r}, and this version reads 1. Upgrade denguecast.", detail=detail["input"])
    why = _fault(detail)
    if detail["loc"][-1] == "files" and why.endswith("."):
        return why
    is_hidden = isinstance(detail["input"], dict) or {"files", "webhook", "chat", "url"} & set(detail["loc"])
    found = "" if is_hidden else text("found {value!r}. ", value=detail["input"])
    return text("{found}{why}. Correct it, or leave it out.", found=found, why=why)


def _fault(detail: Any) -> str:
    """Pydantic's own words are English."""
    about, kind = detail.get("ctx", {}), detail["type"]
    if kind == "value_error":
        return about["error"].args[0]
    for key, sign in {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}.items():
        if key in about:
            return text("It must be {sign} {limit:g}", sign=sign, limit=about[key])
    if kind == "tuple_type":
        return text("It must be a list in square brackets")
    if kind == "literal_error":
        return text("It must be one of {names}", names=about["expected"].replace(" or ", ", "))
    return text("It is not valid ({why})", why=detail["msg"])
