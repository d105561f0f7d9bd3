"""Reading the inputs."""

from collections.abc import Iterator
from contextlib import contextmanager

from denguecast.dataset import Dataset
from denguecast.pipeline import checked
from denguecast.request import RunRequest
from denguecast.settings import Settings
from tasks.stage import stage

_read_ahead: dict[RunRequest, Dataset] = {}


@contextmanager
def read_ahead(request: RunRequest, settings: Settings) -> Iterator[Dataset]:
    """Read while Prefect's server is still starting, so that bad input is refused at once."""
    _read_ahead[request] = request.read(settings)
    try:
        yield checked(_read_ahead[request], settings)
    finally:
        _read_ahead.pop(request, None)


@stage
def read_data(request: RunRequest, settings: Settings) -> Dataset:
    return _read_ahead.pop(request, None) or request.read(settings)
