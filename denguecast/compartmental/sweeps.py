"""R0 over one or two parameters, and where it crosses 1."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from denguecast.compartmental.declaration import Model, Values
from denguecast.compartmental.models import get_model
from denguecast.compartmental.reproduction import reproduction
from denguecast.dataset import Floats
from denguecast.errors import InputError

_MOST_POINTS = 4_000_000


@dataclass(frozen=True)
class Sweep:
    """`grid` has the swept parameters, `r0` and `r0_cycle`. `boundary` has points at which R0 is 1."""

    grid: pd.DataFrame
    boundary: pd.DataFrame


def sweep(model: str | Model, over: Mapping[str, ArrayLike], values: Values | None = None) -> Sweep:
    """`over` gives the values of one or two parameters."""
    model = get_model(model)
    model.values(values)
    axes = {name: np.unique(np.asarray(points, dtype=float)) for name, points in over.items()}
    sizes = [len(points) for points in axes.values()]
    if len(axes) not in (1, 2) or min(sizes) < 2 or math.prod(sizes) > _MOST_POINTS:
        raise InputError(
            f"Sweep one or two parameters, each over two or more values, {_MOST_POINTS:,} at most in all."
        )
    for name, points in axes.items():
        model.quantity(name).check(points[0])
        model.quantity(name).check(points[-1])

    def r0_at(points: Floats) -> Any:
        given = {**(values or {}), **dict(zip(axes, np.moveaxis(points, -1, 0), strict=True))}
        return reproduction(model).r0(model.resolved(given))

    mesh = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)
    r0 = r0_at(mesh)
    crossings = [mesh[r0 == 1]]
    for axis in range(len(axes)):
        points, excess = np.moveaxis(mesh, axis, 0), np.moveaxis(r0 - 1, axis, 0)
        changes = np.sign(excess[:-1]) * np.sign(excess[1:]) < 0
        low, high, sign = points[:-1][changes], points[1:][changes], np.sign(excess[:-1][changes])
        for _ in range(55 if len(low) else 0):
            middle = (low + high) / 2
            is_low_side = (np.sign(r0_at(middle) - 1) == sign)[:, None]
            low, high = np.where(is_low_side, middle, low), np.where(is_low_side, high, middle)
        crossings.append(high)
    grid = pd.DataFrame(mesh.reshape(-1, len(axes)), columns=list(axes))
    return Sweep(
        grid.assign(r0=r0.ravel(), r0_cycle=r0.ravel() ** (1 + model.has_infected_vectors)),
        pd.DataFrame(np.unique(np.concatenate(crossings), axis=0), columns=list(axes)),
    )


def critical_value(model: str | Model, name: str, values: Values | None = None) -> float | None:
    """The lowest valid value of a parameter at which R0 is 1, or None if there is none."""
    model = get_model(model)
    quantity = model.quantity(name)
    points = np.append(
        np.geomspace(1e-12, min(quantity.high, 1e12), 400), [] if quantity.is_positive else [0]
    )
    boundary = sweep(model, {name: points}, values).boundary[name]
    return float(boundary.iloc[0]) if len(boundary) else None
