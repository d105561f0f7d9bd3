"""Settings from a TOML file."""

from pathlib import Path
from typing import Any

from pydantic import (
    ValidationError,
)

from denguecast.errors import InputError
from denguecast.settings.checking import explain
from denguecast.settings.sections import ReportSettings, Settings, WebhookSettings
from denguecast.settings.toml_files import check_path, read_toml
from denguecast.text.sentences import at, joined


def load_settings(path: str | Path | None = None) -> Settings:
    """Read a TOML file; with no file, return the defaults."""
    if path is None:
        return Settings()
    path = Path(path)
    values = read_toml(path)
    population = values.get("population")
    check_path(population, path)
    if isinstance(population, str) and (path.parent / population).exists():
        values["population"] = str(path.parent / population)
    for key in ("geojson", "logo"):
        if isinstance(report := values.get("report"), dict) and isinstance(report.get(key), str):
            check_path(report[key], path)
            report[key] = str(path.parent / report[key])
    return validated(values, str(path))


def load_section(path: str | Path | None, name: str) -> Any:
    """One section alone, so that a fault in another can be reported. A faulty one gives the defaults."""
    kind: Any = Settings.model_fields[name].annotation
    try:
        return kind(**read_toml(Path(path))[name]) if path else kind()
    except (ValueError, KeyError, TypeError):
        return kind()


def load_webhook(path: str | Path | None) -> WebhookSettings:
    return load_section(path, "webhook")


def load_language(path: str | Path | None, default: str = "en") -> str:
    """The language alone, likewise."""
    try:
        return (
            ReportSettings(language=read_toml(Path(path))["report"]["language"]).language if path else default
        )
    except (ValueError, KeyError, TypeError):
        return default


def validated(values: dict[str, Any], origin: str) -> Settings:
    """Build settings, explaining every bad value at once."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        lines = {}
        for detail in reversed(error.errors()):
            place = detail["loc"][: 1 if detail["loc"][0] in ("population", "total") else 2]
            if place[-1] == "definition_changes":
                place += detail["loc"][3:]
            lines[place] = at(joined(", ", [origin, ".".join(map(str, place))]), explain(detail, Settings))
        raise InputError(joined("\n", reversed(lines.values()))) from None
