"""The built-in models. Every `Model` at the top level of a file in this folder is found by name."""

import pkgutil
from functools import cache
from importlib import import_module

from denguecast.compartmental.declaration import Model
from denguecast.errors import InputError


@cache
def list_models() -> tuple[Model, ...]:
    modules = [import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
    return tuple(value for module in modules for value in vars(module).values() if isinstance(value, Model))


def get_model(model: str | Model) -> Model:
    if isinstance(model, Model):
        return model
    known = {found.name: found for found in list_models()}
    if model not in known:
        raise InputError(f"There is no model {model!r}. Valid names: {', '.join(known)}.")
    return known[model]
