"""Populations typed into a form. They get a table of their own, so that no file of the user's is changed."""

from collections.abc import Mapping

import pandas as pd

from denguecast.errors import InputError
from denguecast.ingest.cells.numbers import readings
from denguecast.office.settings_file import save
from denguecast.request import RunRequest
from denguecast.store.disk import replace_files
from denguecast.store.tables import stamped_parquet_bytes
from denguecast.text.sentences import text

_FILE, _FEWEST = "data/population.parquet", 100


def save_populations(request: RunRequest, typed: Mapping[str, str]) -> None:
    people = {}
    for name, figure in ((name, figure) for name, figure in typed.items() if figure.strip()):
        people[name] = max(readings(figure).values(), default=0.0)
        if not _FEWEST <= people[name] <= 1e10 or people[name] % 1:
            raise InputError(
                text("{name}: {figure!r} is not a number of residents.", name=name, figure=figure)
            )
    if people:
        table = pd.DataFrame({"location": list(people), "population": list(people.values())})
        replace_files(request.folder.root, {_FILE: stamped_parquet_bytes(table)})
    path = str((request.folder.root / _FILE).resolve()) if request.config else _FILE
    save(request, {"population": path if people else None})
