"""Compartmental models: short declarations, and one engine that derives the rest with sympy.

The names in `__all__` are public.
"""

from denguecast.compartmental.analysis import analyze
from denguecast.compartmental.control import optimal_control
from denguecast.compartmental.declaration import Model
from denguecast.compartmental.models import get_model, list_models
from denguecast.compartmental.simulation import simulate
from denguecast.compartmental.sweeps import critical_value, sweep

__all__ = [
    "Model",
    "analyze",
    "critical_value",
    "get_model",
    "list_models",
    "optimal_control",
    "simulate",
    "sweep",
]
