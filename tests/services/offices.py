"""The least of a run, and of an office's settings, that notices need."""

import json

import pandas as pd
from PIL import Image

from denguecast import open_run
from denguecast.services.courier import Courier
from denguecast.settings import ChatSettings, ScheduleSettings, WebhookSettings
from denguecast.store.tables import stamped_parquet_bytes
from denguecast.store.workdir import Workdir
from denguecast.text.language import Language


def courier_of(folder, webhook=None, chats=(), attempts=1):
    tries = {"attempts": attempts, "backoff_seconds": 0}
    hook, chat = WebhookSettings(url=webhook, **tries), ChatSettings(urls=chats, **tries)
    return Courier(Workdir(folder), hook, chat, ScheduleSettings(), Language())


def run_in(folder, level="alarm", brief="Brief", cutoff="2024-03-02"):
    workdir = Workdir(folder)
    run_id = f"run{len(list(folder.rglob('brief.txt'))):03}"
    (path := workdir.runs / run_id).mkdir(parents=True)
    status = {"location": ["Koja"], "level": level, "reason": "", "reference_date": pd.Timestamp(cutoff)}
    manifest = {"format_version": 1, "run_id": run_id, "data_cutoff": cutoff, "data_age_days": 2}
    (path / "run.json").write_text(json.dumps(manifest | {"settings": {}, "created_at": "2024-03-04T00:00Z"}))
    (path / "status.parquet").write_bytes(stamped_parquet_bytes(pd.DataFrame(status)))
    (path / "brief.txt").write_text(brief)
    Image.new("RGB", (8, 8)).save(path / "brief.png")
    workdir.point_latest_at(run_id)
    return open_run(path)
