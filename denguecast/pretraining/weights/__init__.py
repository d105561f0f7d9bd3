"""A network's weights as a NumPy archive, with no pickle, that says what made them."""

import hashlib
import io
import json
from dataclasses import asdict, dataclass
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from denguecast.errors import InputError
from denguecast.pretraining.network import Layers, Network
from denguecast.pretraining.recipe import Recipe
from denguecast.pretraining.simulator.months import MONTH_RANGES
from denguecast.time.periods import MONTH, Period

# Weights suit one set of inputs and one shape of network. A change to either is a new version.
WEIGHTS_VERSION = 1


@dataclass(frozen=True)
class Weights:
    network: Network
    about: dict[str, Any]


def shipped_file(period: Period, *, for_groups: bool = False) -> Path:
    return Path(__file__).with_name(f"{period.name}{'_group' * for_groups}.npz")


def weights_bytes(network: Network, recipe: Recipe) -> bytes:
    about = {
        "format_version": WEIGHTS_VERSION,
        "period": network.period.name,
        "trained_on": "simulated epidemics only",
        "seed": recipe.seed,
        "recipe": asdict(recipe),
        **({"months": asdict(MONTH_RANGES)} if network.period == MONTH else {}),
        "packages": {name: version(name) for name in ("denguecast", "numpy", "jax", "optax")},
    }
    arrays: dict[str, Any] = {
        f"{member}.{name}": values.astype(np.float16)
        for member, layers in enumerate(network.members)
        for name, values in layers.items()
    }
    content = io.BytesIO()
    np.savez_compressed(content, about=json.dumps(about), **arrays)
    return content.getvalue()


def read_weights(period: Period, file: str | Path | None = None, *, for_groups: bool = False) -> Weights:
    """The shipped weights, or those that `denguecast pretrain` wrote to `file`."""
    path = Path(file or shipped_file(period, for_groups=for_groups))
    try:
        weights = _parsed(path, path.stat().st_mtime_ns, period)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile):
        raise InputError(
            f"{path}: missing, damaged, or not a file of weights. Make one with `denguecast pretrain`."
        ) from None
    if weights.about.get("recipe", {}).get("for_groups", False) != for_groups:
        made, needed = ("without", "with") if for_groups else ("with", "without")
        raise InputError(f"{path}: was made {made} `--group`. Use weights that were made {needed} it.")
    return weights


@lru_cache(maxsize=8)
def _parsed(path: Path, _modified: int, period: Period) -> Weights:
    content = path.read_bytes()
    members: dict[str, Layers] = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        about = json.loads(archive["about"].item())
        if (about["format_version"], about["period"]) != (WEIGHTS_VERSION, period.name):
            raise InputError(
                f"{path}: has {about['period']}ly weights of format version {about['format_version']}, and "
                f"{period.name}ly ones of version {WEIGHTS_VERSION} are needed. Use other weights, or "
                "upgrade denguecast."
            )
        for key in sorted(set(archive.files) - {"about"}):
            member, name = key.split(".")
            members.setdefault(member, {})[name] = archive[key].astype(float)
    about["sha256"] = hashlib.sha256(content).hexdigest()
    return Weights(Network(period, list(members.values())), about)
