"""Norm enforcement on networks. docs/api.md describes the names below."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from normsim.errors import InputError

if TYPE_CHECKING:
    from normsim.api import simulate, simulate_axelrod, sweep
    from normsim.inputs.network_files import read_network
    from normsim.models.sobkowicz.equations import payoffs
    from normsim.plots import plot
    from normsim.results.networks import network_of

__version__ = "1.1.0"
__all__ = [
    "InputError",
    "network_of",
    "payoffs",
    "plot",
    "read_network",
    "simulate",
    "simulate_axelrod",
    "sweep",
]

# Imported on first use: numba, xarray and seaborn take seconds, which `--help` must not wait for.
_HOMES = {
    "simulate": "api",
    "simulate_axelrod": "api",
    "sweep": "api",
    "payoffs": "models.sobkowicz.equations",
    "read_network": "inputs.network_files",
    "plot": "plots",
    "network_of": "results.networks",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'normsim' has no attribute '{name}'")
    return getattr(import_module(f"normsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
