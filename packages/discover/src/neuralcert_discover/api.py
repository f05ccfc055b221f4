"""Every command as a plain function with the same name and arguments.

Functions are imported on first use, so that a search which needs no JAX does not wait for it.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

_MODULES = {
    "maynard": "maynard.command",
    "threshold": "maynard.threshold",
    "ladder": "maynard.ladder",
    "sweep": "maynard.sweep",
    "distill": "maynard.distill.command",
    "evaluate": "maynard.convolution.command",
    "tuple": "tuples.command",
    "sign": "sign.command",
    "delsarte": "delsarte.command",
    "configurations": "delsarte.configurations.command",
    "plot": "plots.command",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Callable[..., Any]:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"neuralcert_discover.{_MODULES[name]}"), name)
