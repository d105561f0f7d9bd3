"""`pyproject.toml` says what the code needs."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.imports import ROOT, imports

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
SOURCE = ("denguecast", "flows", "tasks")


def names(requirements):
    return {re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", each)[0]).lower() for each in requirements}


def packages(*folders):
    """By distribution, the files that import it."""
    own = {*SOURCE, "tests", "benchmarks", *(path.stem for path in ROOT.glob("benchmarks/*.py"))}
    homes, found = packages_distributions(), {}
    for file, module in imports(*folders):
        if (top := module.split(".")[0]) not in sys.stdlib_module_names | own:
            found.setdefault(min(names(homes.get(top, [top]))), set()).add(file)
    return found


def test_the_source_imports_only_what_is_declared_and_extras_only_where_they_are_optional():
    found, required = packages(*SOURCE), names(PROJECT["dependencies"])
    optional = {name: files for name, files in found.items() if name not in required}
    assert set(optional) == names(EXTRAS["dask"] + EXTRAS["pretrain"])
    assert set().union(*optional.values()) <= {"tasks/parallel.py", "denguecast/pretraining/training.py"}
    # On Windows, zoneinfo needs it.
    assert required - set(found) == {"tzdata"}


def test_tests_and_scripts_import_only_what_is_declared_and_pinned():
    declared = names(PROJECT["dependencies"]).union(*map(names, EXTRAS.values()))
    # The peers run in an environment of their own.
    assert set(packages("tests", "scripts", "benchmarks")) - declared == {"statsforecast"}
    assert declared <= names((ROOT / "constraints.txt").read_text().split())


def test_what_users_install_has_a_lowest_version():
    assert [
        each for each in PROJECT["dependencies"] + EXTRAS["dask"] + EXTRAS["pretrain"] if ">=" not in each
    ] == []
