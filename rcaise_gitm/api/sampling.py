"""`rcaise_gitm.sample`."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.atmosphere.stored import StoredAtmosphere, sample_run
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, resolve_paths
from rcaise_gitm.orbits.tracks import read_track

_COORDINATES = ("time", "lon", "lat", "alt")
_log = logging.getLogger(__name__)


def sample(
    run: str | os.PathLike[str],
    points: str | os.PathLike[str] | Mapping[str, ArrayLike],
    **reading: Any,
) -> dict[str, np.ndarray]:
    """Density, temperature and wind from a run's saved fields, along any trajectory.

    `points` is a track file in any format that a satellite may have, or a mapping with `time`
    (in any usual form), `lon` and `lat` (degrees) and `alt` (km). The result has those
    four, `density`, `density_sd`, `temperature`, `wind_east`, `wind_north`, `wind_up` and
    `extrapolated`, and the column's `tec`, `fof2` and `hmf2` if the run saved them.
    A file's rows come back in time order, without repeats or those that lack a position.
    Element sets are flown through the run. `reading` explains a file, with the keys that a
    satellite has for that: `columns`, `units`, `ignore`, `time_system`, `frame` and `select`.
    """
    if isinstance(points, str | os.PathLike):
        paths = resolve_paths([os.fspath(points)], Path())
        with StoredAtmosphere(Path(run)) as air:
            track = read_track(paths, Hints(**reading), air.span_s, loose=True)
            for note in track.notes:
                # Or a caller would pair the result with the wrong rows, or trust an old orbit.
                if any(word in note for word in ("dropped", "stale", "decayed", "damaged")):
                    _log.warning(note)
            return air.sample(track.time_s, track.lon_deg, track.lat_deg, track.alt_km)
    if missing := [name for name in _COORDINATES if name not in points]:
        raise InputError(f"points need time, lon, lat and alt, and lack {', '.join(missing)}")
    return sample_run(Path(run), *(points[name] for name in _COORDINATES))
