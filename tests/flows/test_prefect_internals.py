"""Run these first after upgrading Prefect."""

import inspect
from importlib import import_module
from operator import attrgetter

import pytest

from tests.imports import imports

# In Prefect's own documentation for users.
PUBLIC = {
    "prefect",
    "prefect.artifacts",
    "prefect.cache_policies",
    "prefect.runner",
    "prefect.schedules",
    "prefect.settings",
    "prefect.task_runners",
    "prefect.types.entrypoint",
}
# With the arguments that we pass.
INTERNAL = {
    "prefect.context": ("refresh_global_settings_context", []),
    "prefect.events.worker": ("EventsWorker.drain_all", ["timeout"]),
    "prefect.logging.handlers": ("APILogWorker.drain_all", ["timeout"]),
    "prefect.server.api.server": ("create_app", ["ephemeral", "final"]),
    "prefect.server.database": ("provide_database_interface", []),
}


def test_internals_are_imported_by_one_file_alone():
    found = {
        (file, module)
        for file, module in imports("denguecast", "flows", "tasks")
        if module.split(".")[0] == "prefect" and module not in PUBLIC
    }
    assert found == {("flows/prefect_internals.py", module) for module in INTERNAL}


@pytest.mark.parametrize("module", INTERNAL)
def test_each_internal_is_where_we_look_for_it(module):
    name, arguments = INTERNAL[module]
    try:
        found = attrgetter(name)(import_module(module))
        inspect.signature(found).bind(**dict.fromkeys(arguments))
        if name == "provide_database_interface":
            inspect.signature(found().create_db).bind()
    except (ImportError, AttributeError, TypeError) as error:
        pytest.fail(
            f"This Prefect has moved or changed {module}.{name}: {error}. Update flows/prefect_internals.py."
        )
