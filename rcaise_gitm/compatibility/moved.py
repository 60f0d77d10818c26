"""Import paths of earlier releases, for modules and names that have since moved.

Only users' programs come through here. The package itself imports everything from its home.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = "rcaise_gitm"

# Old name: new name. A package takes with it those of its modules that are not listed.
MOVED = {
    "band": "atmosphere.uncertainty",
    "beyond": "atmosphere.beyond",
    "cells": "atmosphere.cells",
    "commands": "cli.commands",
    "drag": "orbits",
    "drag.effects": "orbits.drag",
    "drag.path": "orbits.path",
    "drag.present": "orbits.drag_report",
    "drag.propagator": "orbits.propagator",
    "inputs.coverage": "drivers.coverage",
    "inputs.curve": "drivers.curve",
    "inputs.drivers": "drivers.series",
    "inputs.measurements": "drivers.measurements",
    "inputs.orbit": "orbits.circular",
    "inputs.orbits": "orbits",
    "inputs.orbits.ballistic": "inputs.ballistic",
    "inputs.orbits.decay": "orbits.decay",
    "inputs.orbits.elements": "orbits.elements",
    "inputs.orbits.flying": "orbits.propagation",
    "inputs.orbits.screening": "orbits.screening",
    "methods.automatic.sureness": "methods.automatic.uncertainty",
    "model.constants": "constants",
    "model.forcing.initial": "model.initial.empirical",
    "model.forcing.sun": "astronomy",
    "model.simd": "model.engine.simd",
    "model.variables": "variables",
    "output.baselines": "scoring.baselines",
    "output.compare": "scoring.compare",
    "output.measures": "scoring.measures",
    "output.report": "scoring.report",
    "output.resample": "atmosphere.stored",
    "output.scores": "scoring.scores",
    "output.snapshots": "atmosphere.snapshots",
    "output.stored_band": "atmosphere.stored_uncertainty",
    "released": "compatibility.moved",
    "runs.drivers": "drivers.configured",
    "runs.runner": "api.running",
    "runs.sampling": "api.sampling",
    "runs.solar_indices": "drivers.solar_indices",
    # `from OLD_PACKAGE import OLD_MODULE` looks for the module under the package's new name.
    "orbits.ballistic": "inputs.ballistic",
    "orbits.effects": "orbits.drag",
    "orbits.flying": "orbits.propagation",
    "orbits.present": "orbits.drag_report",
}
# For a module that has stayed: each name that has left it, and the module that has it now.
MOVED_NAMES = {
    "config": {"load_settings": "runs.settings"},
    "config.load": {"load_settings": "runs.settings"},
    "inputs": {
        "Drivers": "drivers.series",
        "circular_orbit": "orbits.circular",
        "read_drivers": "drivers.series",
        "read_track": "orbits.tracks",
    },
    "inputs.track": {"read_track": "orbits.tracks"},
}


def names_that_left(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module in `MOVED_NAMES`."""
    homes = MOVED_NAMES[module.removeprefix(f"{_PACKAGE}.")]

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(f"{_PACKAGE}.{homes[name]}"), name)

    return find


def _new_name(name: str) -> str | None:
    package, _, rest = name.partition(".")
    if package != _PACKAGE:
        return None
    old = max((old for old in MOVED if f"{rest}.".startswith(f"{old}.")), key=len, default=None)
    return old and f"{package}.{MOVED[old]}{rest.removeprefix(old)}"


class _Redirect(MetaPathFinder, Loader):
    """Gives the moved module itself, so that both names mean the same objects."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _new_name(name) else None

    def exec_module(self, module: ModuleType) -> None:
        # The import system returns whatever it finds here afterwards.
        sys.modules[module.__name__] = import_module(str(_new_name(module.__name__)))


def install() -> None:
    """First in line, or a moved package's modules would be loaded again under the old name."""
    sys.meta_path.insert(0, _Redirect())
