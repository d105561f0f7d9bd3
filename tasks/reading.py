"""Reading the inputs."""

from collections.abc import Iterator
from contextlib import contextmanager

from denguecast.dataset import Dataset
from denguecast.ingest.inputs import long_enough
from denguecast.request import Request
from denguecast.settings import Settings
from tasks.stage import stage

_read_ahead: dict[Request, Dataset] = {}


@contextmanager
def read_ahead(request: Request, settings: Settings) -> Iterator[Dataset]:
    """Read while Prefect's server is still starting, so that bad input is refused at once."""
    _read_ahead[request] = long_enough(request.read(settings))
    try:
        yield _read_ahead[request]
    finally:
        _read_ahead.pop(request, None)


@stage
def read_data(request: Request, settings: Settings) -> Dataset:
    return _read_ahead.pop(request, None) or long_enough(request.read(settings))
