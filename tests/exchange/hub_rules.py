"""What the hubverse's schemas, version 5, and its checks of a submission demand."""

import json
from zoneinfo import available_timezones

import hubdata
import pandas as pd
import yaml


def config(hub, name):
    return json.loads((hub / "hub-config" / f"{name}.json").read_text())


def check_config(hub):
    admin, tasks = config(hub, "admin"), config(hub, "tasks")
    assert set(admin) == {
        "schema_version",
        "name",
        "maintainer",
        "contact",
        "repository",
        "file_format",
        "timezone",
    }
    assert admin["contact"]["name"] and admin["maintainer"] and admin["timezone"] in available_timezones()
    assert set(admin["repository"]) == {"host", "owner", "name"} and admin["repository"]["host"] == "github"
    assert set(tasks) <= {"schema_version", "rounds", "output_type_id_datatype", "derived_task_ids"}
    assert admin["schema_version"].replace("admin", "tasks") == tasks["schema_version"]
    for each in tasks["rounds"]:
        assert {"round_id_from_variable", "round_id", "model_tasks", "submissions_due"} <= set(each)
        assert len({str(task["task_ids"][each["round_id"]]) for task in each["model_tasks"]}) == 1
        for task in each["model_tasks"]:
            assert set(task) == {"task_ids", "output_type", "target_metadata"}
            for values in task["task_ids"].values():
                assert set(values) == {"required", "optional"} and len(set(values["optional"])) == len(
                    values["optional"]
                )
            for name, kind in task["output_type"].items():
                assert set(kind) == {
                    "output_type_id" + "_params" * (name == "sample"),
                    "value",
                    "is_required",
                }
            for target in task["target_metadata"]:
                assert len(target["target_id"]) <= 30 and target["time_unit"] in ("day", "week", "month")
                assert [target["target_keys"]["target"]] == task["task_ids"]["target"]["optional"]
    for folder in (hub / "model-output").iterdir():
        metadata = yaml.safe_load((hub / "model-metadata" / f"{folder.name}.yml").read_text())
        assert f"{metadata['team_abbr']}-{metadata['model_abbr']}" == folder.name
        assert set(config(hub, "model-metadata-schema").get("required", [])) <= set(metadata)


def checked_rows(hub):
    """The model output as `hubdata` reads it, each row allowed by a task and each task answered whole."""
    connection = hubdata.connect_hub(hub)
    rows = connection.get_dataset().to_table().to_pandas()
    ids = [name for name in rows if name not in ("output_type", "output_type_id", "value", "model_id")]
    assert rows.value.notna().all() and not rows.drop(columns="value").duplicated().any()
    is_claimed = pd.Series(False, rows.index)
    for task in (task for each in connection.tasks["rounds"] for task in each["model_tasks"]):
        fits = rows.output_type.isin(task["output_type"])
        for name, values in task["task_ids"].items():
            allowed = (values["required"] or []) + (values["optional"] or [])
            fits &= rows[name].astype(str).isin(map(str, allowed)) if allowed else rows[name].isna()
        is_claimed |= fits
        for name, values in task["task_ids"].items():
            assert not fits.any() or set(map(str, values["required"] or [])) <= set(
                rows[fits][name].astype(str)
            )
        for _, answer in rows[fits].groupby([*ids, "model_id"], dropna=False):
            for name, kind in task["output_type"].items():
                own = answer[answer.output_type == name]
                assert len(own) or not kind.get("is_required")
                if name == "quantile":
                    own = own.assign(level=own.output_type_id.astype(float)).sort_values("level")
                    assert (
                        own.level.tolist() == kind["output_type_id"]["required"]
                        and own.value.is_monotonic_increasing
                    )
                if name == "sample" and len(own):
                    rules = kind["output_type_id_params"]
                    assert rules["min_samples_per_task"] <= len(own) <= rules["max_samples_per_task"]
    assert is_claimed.all()
    return rows
