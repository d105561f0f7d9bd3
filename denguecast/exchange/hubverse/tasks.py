"""Another hub's `admin.json` and `tasks.json`, as far as a submission depends on them."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ValidationError, model_validator

from denguecast.errors import InputError

_ORIGINS = ("reference_date", "origin_date", "forecast_date")
Config = TypeVar("Config", bound=BaseModel)


class Values(BaseModel):
    required: list[Any] | None = None
    optional: list[Any] | None = None

    @property
    def needed(self) -> list[Any]:
        return self.required or []

    @property
    def allowed(self) -> list[Any]:
        return self.needed + (self.optional or [])


class SampleRules(BaseModel):
    type: str = "integer"
    max_length: int | None = None
    min_samples_per_task: int
    max_samples_per_task: int
    compound_taskid_set: list[str] | None = None
    is_required: bool = False


class ValueRules(BaseModel):
    type: str = "double"
    minimum: float = float("-inf")
    maximum: float = float("inf")


class OutputType(BaseModel):
    output_type_id: Values = Values()
    output_type_id_params: SampleRules | None = None
    value: ValueRules = ValueRules()
    is_required: bool | None = None

    @property
    def is_needed(self) -> bool:
        """Schemas before version 4 have no `is_required` here."""
        if self.is_required is not None:
            return self.is_required
        rules = self.output_type_id_params
        return rules.is_required if rules else bool(self.output_type_id.needed)


class Target(BaseModel):
    target_id: str
    target_name: str = ""
    target_units: str = ""
    target_type: str = "discrete"
    target_keys: dict[str, str] | None = None
    is_step_ahead: bool = False
    time_unit: str | None = None

    @property
    def keys(self) -> dict[str, str]:
        return self.target_keys or {}

    def is_called(self, name: str) -> bool:
        return name in (self.target_id, *self.keys.values())


class Task(BaseModel):
    task_ids: dict[str, Values]
    output_type: dict[str, OutputType]
    target_metadata: list[Target]

    def values(self, name: str) -> Values:
        return self.task_ids.get(name, Values())

    def needs(self, target: Target) -> bool:
        """Whether a submission is invalid without it."""
        has_needed_output = any(each.is_needed for each in self.output_type.values())
        return has_needed_output and all(
            value in self.values(key).needed for key, value in target.keys.items()
        )


class Window(BaseModel):
    relative_to: str | None = None
    end: int | date

    def closes(self, origin: date) -> date:
        return self.end if isinstance(self.end, date) else origin + timedelta(days=self.end)


class Round(BaseModel):
    round_id_from_variable: bool
    round_id: str
    model_tasks: list[Task]
    submissions_due: Window
    file_format: list[str] | None = None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.model_tasks for name in task.task_ids))

    @property
    def origin(self) -> str:
        """The task id that horizons count from."""
        return next((name for name in _ORIGINS if name in self.columns), self.round_id)

    @property
    def dates(self) -> list[date]:
        listed = {value for task in self.model_tasks for value in task.values(self.origin).allowed}
        return sorted(date.fromisoformat(str(value)) for value in listed)

    @model_validator(mode="after")
    def _has_dates(self) -> Self:
        if not self.dates:
            raise ValueError(f"none of these task ids lists the round's dates: {', '.join(_ORIGINS)}")
        if self.round_id_from_variable and self.round_id != self.origin:
            raise ValueError(
                f"its rounds are named by {self.round_id}, but horizons count from {self.origin}"
            )
        if not self.round_id.replace("-", "").replace("_", "").isalnum():
            raise ValueError(f"{self.round_id!r} cannot be part of a file's name")
        return self


class Tasks(BaseModel):
    rounds: list[Round]
    output_type_id_datatype: str = "auto"

    def _output_types(self) -> list[OutputType]:
        return [
            kind for each in self.rounds for task in each.model_tasks for kind in task.output_type.values()
        ]

    @property
    def id_type(self) -> str:
        """One type serves the `output_type_id` of the whole hub."""
        if self.output_type_id_datatype != "auto":
            return self.output_type_id_datatype
        found = set()
        for kind in self._output_types():
            found |= {kind.output_type_id_params.type} if kind.output_type_id_params else set()
            found |= {
                {int: "integer", float: "double"}.get(type(value), "character")
                for value in kind.output_type_id.allowed
                if value not in ("NA", None)
            }
        return next((name for name in ("character", "double", "integer") if name in found), "character")

    @property
    def value_type(self) -> str:
        return "integer" if all(kind.value.type == "integer" for kind in self._output_types()) else "double"


class Admin(BaseModel, extra="allow"):
    file_format: list[str] = ["parquet", "csv"]
    model_output_dir: str = "model-output"


class MetadataSchema(BaseModel):
    properties: dict[str, Any] | None = None
    required: list[str] = []


def read_config(path: Path, kind: type[Config]) -> Config:
    """A file that is absent counts as empty."""
    try:
        return kind.model_validate_json(path.read_text(encoding="utf-8-sig") if path.exists() else "{}")
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: cannot be used. {where}{': ' * bool(where)}{fault['msg']}.") from None
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
