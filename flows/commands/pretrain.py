"""`denguecast pretrain`"""

import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from denguecast.errors import InputError
from denguecast.pretraining.recipe import GROUP_RECIPES, RECIPES
from flows.server import prefect_server
from flows.terminal import progress, say

_RANGES = {"seed": (0, 2**32 - 1), "places": (10, 200_000), "steps": (25, 1_000_000), "members": (1, 16)}


def pretrain(out: Path, period: str, given: dict[str, int | None], *, for_groups: bool = False) -> int:
    """Everything that could be refused is checked before the long work starts."""
    chosen: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name, value in chosen.items():
        low, high = _RANGES[name]
        if not low <= value <= high:
            raise InputError(f"--{name} {value}: give a number from {low} to {high:,}.")
    if out.suffix != ".npz" or out.is_dir():
        raise InputError(f"--out {out}: give the name of a file that ends in .npz.")
    if not (find_spec("jax") and find_spec("optax")):
        raise InputError("Training needs the `pretrain` extra. In the checkout: pip install '.[pretrain]'")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out.parent).close()
    except OSError:
        raise InputError(
            f"--out {out}: nothing can be written in {out.parent}. Choose another folder."
        ) from None
    with progress() as steps, prefect_server() as wait_for_server:
        steps.info("Starting Prefect")
        from flows.pretrain import pretrain_run

        wait_for_server()
        pretrain_run(str(out), replace((GROUP_RECIPES if for_groups else RECIPES)[period], **chosen), period)
    say(f"Weights, learned from simulated epidemics alone: {out} ({out.stat().st_size / 1e6:.1f} MB)", "bold")
    return 0
