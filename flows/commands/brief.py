"""`denguecast brief`"""

from pathlib import Path

from denguecast.errors import InputError
from denguecast.ingest.gazetteer import usual_name
from denguecast.ingest.outlines import read_outlines
from denguecast.outputs.brief.layout import brief_files, parent_briefs
from denguecast.request import RunRequest
from denguecast.settings import validated
from denguecast.store.disk import replace_files
from denguecast.store.runs import open_run
from denguecast.text.sentences import some, text
from denguecast.time.periods import inner_columns
from denguecast.view.overview import area_tables, overview, parents_of
from flows.terminal import say


def brief(request: RunRequest, areas: list[str], out: Path | None) -> int:
    """The figures and thresholds are the run's. The office's words are those of today's settings."""
    run, out = open_run(request.folder.current), out or request.folder.root / "briefs"
    status = inner_columns(run.table("status"))
    if "name" not in status:
        raise InputError(
            text("The latest run is from an earlier version. Run again, and then ask for briefs.")
        )
    if out.resolve().is_relative_to(request.folder.runs.resolve()):
        raise InputError(
            text("--out {out}: this is a file or a published run. Give a folder of its own.", out=out)
        )
    settings = validated(run.manifest["settings"], str(run.folder))
    if request.settings_file or request.lang:
        geojson = request.settings().report.geojson or settings.report.geojson
        settings = settings.model_copy(
            update={"report": request.settings().report.model_copy(update={"geojson": geojson})}
        )
    parents = parents_of(status, run.manifest)
    chosen = [
        [name for name in parents if area == name]
        or [name for name in parents if usual_name(area) == usual_name(name)]
        for area in areas
    ]
    for area in (area for area, found in zip(areas, chosen, strict=True) if not found):
        raise InputError(
            text(
                "There is no parent area {name!r}. The run has: {names}.",
                name=area,
                names=some(parents, 50) or text("none"),
            )
        )
    path, t = Path(settings.report.geojson or ""), settings.language(run.period)
    locations, tables = list(status.location[~status.is_total]), area_tables(run)
    outlines = read_outlines(path, locations)[0] if locations and path.is_file() else []
    files = (
        {} if areas else brief_files(overview(status, run.manifest, settings, t, outlines, tables=tables), t)
    )
    paths = run.table("forecast_samples")
    wanted = [name for found in chosen for name in found] or parents
    files |= parent_briefs(
        status,
        lambda names: paths[paths.location.isin(names)],
        run.manifest,
        settings,
        t,
        outlines,
        wanted,
        tables,
    )
    replace_files(out, files)
    for name in files:
        say(str(out / name))
    return 0
