"""Writing the bulletin and publishing the run."""

from typing import Any

from denguecast.report.bulletin import bulletin
from denguecast.results import Results
from denguecast.store.disk import safe_name
from denguecast.store.models import model_bytes
from denguecast.store.runs import manifest_bytes
from denguecast.store.schemas import SCHEMAS
from denguecast.store.tables import parquet_bytes
from denguecast.store.workdir import Workdir
from tasks.stage import stage


@stage
def write_bulletin(results: Results, manifest: dict[str, Any]) -> dict[str, bytes]:
    return {"report.html": bulletin(results, manifest)}


@stage
def publish(folder: Workdir, results: Results, pages: dict[str, bytes], manifest: dict[str, Any]) -> str:
    tables = {f"{name}.parquet": parquet_bytes(name, results.tables.get(name)) for name in SCHEMAS}
    names = {location: f"{safe_name(location)}.skops" for location in results.models}
    models = {names[location]: model_bytes(location, model) for location, model in results.models.items()}
    files = tables | pages | {"run.json": manifest_bytes(manifest | {"models": names})}
    return str(folder.publish(manifest["run_id"], files, models))
