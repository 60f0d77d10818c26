"""An ionosphere-thermosphere model steered by satellite density."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rcaise_gitm import errors
from rcaise_gitm.compatibility import moved
from rcaise_gitm.version import __version__ as __version__

if TYPE_CHECKING:
    from rcaise_gitm import estimators, examples
    from rcaise_gitm.api.dragging import drag_along
    from rcaise_gitm.api.model import Model
    from rcaise_gitm.api.running import forecast, run
    from rcaise_gitm.api.sampling import sample
    from rcaise_gitm.api.stored import RunResult, open_run
    from rcaise_gitm.runs.settings import load_settings

__all__ = [
    "Model",
    "RunResult",
    "drag_along",
    "errors",
    "estimators",
    "examples",
    "forecast",
    "load_settings",
    "open_run",
    "run",
    "sample",
]

# Imported on first use: the estimators need neither numba nor MPI, and the command line must
# pin thread counts before numpy loads.
_HOMES = {
    "Model": "api.model",
    "RunResult": "api.stored",
    "drag_along": "api.dragging",
    "forecast": "api.running",
    "load_settings": "runs.settings",
    "open_run": "api.stored",
    "run": "api.running",
    "sample": "api.sampling",
}

moved.install()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
