"""The models that a config's `[forcing]` table chooses, built from their coefficient files."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rcaise_gitm.config import Settings
from rcaise_gitm.config.forcing import ForcingSettings
from rcaise_gitm.drivers.series import Drivers
from rcaise_gitm.inputs.coefficients.finding import require
from rcaise_gitm.inputs.coefficients.fuller_rowell_evans import read_aurora
from rcaise_gitm.inputs.coefficients.hwm14 import read_hwm14
from rcaise_gitm.inputs.coefficients.weimer import read_weimer
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.model.forcing.fuller_rowell_evans import FullerRowellEvans
from rcaise_gitm.model.forcing.hwm14 import Hwm14
from rcaise_gitm.model.forcing.weimer import Weimer2005
from rcaise_gitm.model.grid import BOTTOM_KM

_BUILDERS: dict[str, Any] = {
    "weimer": lambda *paths: Weimer2005(**read_weimer(*paths)),
    "fuller-rowell-evans": lambda path: FullerRowellEvans(**read_aurora(path)),
    "hwm14": lambda path: Hwm14(**read_hwm14(path, BOTTOM_KM)),
}


def read_forcing(table: ForcingSettings, beside: Path) -> Forcing:
    """Also sets `table.files` to the absolute paths of the files that were read."""
    found = require(table.model_dump(), beside)
    table.files = [os.path.abspath(path) for paths in found.values() for path in paths]
    return Forcing(**{key: _BUILDERS[getattr(table, key)](*paths) for key, paths in found.items()})


def forcing_notes(settings: Settings, drivers: Drivers) -> Iterator[str]:
    """Where a chosen model lacks the drivers that it needs."""
    if settings.forcing.convection != "weimer":
        return
    times_s = np.linspace(settings.start_s, settings.end_s, min(settings.time.cycles + 1, 100_000))
    if share := np.isnan(drivers.series("bz_nt", times_s)).mean():
        remedy = (
            "drivers.kp sets it aside" if settings.drivers.kp is not None else "see drivers.files"
        )
        yield (
            f"Weimer's potential has no solar wind field for {100 * share:.3g}% of the run "
            f"({remedy}). The two-cell pattern follows Kp there"
        )
