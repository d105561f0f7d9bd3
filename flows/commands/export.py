"""`denguecast export`"""

import json
import re
from pathlib import Path

import pandas as pd

from denguecast.errors import InputError
from denguecast.store.disk import replace_files
from denguecast.store.hub import hub_config, model_output
from denguecast.store.runs import open_run
from denguecast.store.tables import read_table
from denguecast.store.workdir import Workdir
from flows.terminal import say


def export(folder: Workdir, backtest: Path | None, hub: Path, team: str, suffix: str) -> int:
    if not re.fullmatch(r"\w+", team, re.ASCII):
        raise InputError(f"--team {team}: use letters, digits and underscores only.")
    run = open_run(backtest or folder.latest)
    forecasts = run.table("backtest" if backtest else "forecast")
    model_id = f"{team}-{run.manifest['settings']['forecast']['forecaster']}"
    files = model_output(forecasts, model_id, suffix)
    count = len(files)
    if _is_ours(hub, model_id):
        earlier = map(read_table, (hub / "model-output" / model_id).glob("*.parquet"))
        files |= hub_config(pd.concat([forecasts, *earlier]), model_id)
    replace_files(hub, files)
    say(f"Wrote {count} forecast dates to {hub / 'model-output' / model_id}")
    return 0


def _is_ours(hub: Path, model_id: str) -> bool:
    """Somebody else's hub keeps its configuration."""
    try:
        return json.loads((hub / "hub-config" / "admin.json").read_bytes()).get("name") == model_id
    except (OSError, ValueError):
        return not (hub / "hub-config").exists()
