"""A short memory for costly functions of arrays."""

import hashlib
import pickle
from collections.abc import Callable
from functools import wraps
from threading import local
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
_KEPT = 6


def remembered(function: Callable[P, R]) -> Callable[P, R]:
    """Keep a thread's last few results, by the content of the arguments. Callers must not change a result.

    A run fits each place for the outlook and then for its track record, and the two share their first steps.
    """
    memory = local()

    @wraps(function)
    def recall(*args: P.args, **kwargs: P.kwargs) -> R:
        results = vars(memory).setdefault("results", {})
        key = hashlib.sha1(pickle.dumps((args, kwargs)), usedforsecurity=False).digest()
        if key not in results:
            results[key] = function(*args, **kwargs)
            if len(results) > _KEPT:
                del results[next(iter(results))]
        return results[key]

    return recall
