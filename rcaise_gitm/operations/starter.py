"""A first config for daily operation, around the user's own orbit."""

import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import tomli_w

from rcaise_gitm.inputs import resolve_paths
from rcaise_gitm.inputs.ballistic import check_coefficient
from rcaise_gitm.orbits.tracks import read_objects, read_track

_DAY_S = 86_400.0
_DAYS_BACK, _DAYS_BACK_TO_STEER = 3, 14
_HEADER = "# For `rcaise-gitm daily`, which moves time.end to the newest data.\n"


def orbit_config(orbit: str, ballistic: float | None) -> str:
    """It starts some days before the orbit's last epoch. With `ballistic`, the decay steers it."""
    paths = resolve_paths([orbit], Path())
    _, objects, _ = read_objects(paths, None)
    last_s = max(each.epoch_s[-1] for each in objects) if objects else read_track(paths).time_s[0]
    start_s = (last_s // _DAY_S - (_DAYS_BACK_TO_STEER if ballistic else _DAYS_BACK)) * _DAY_S
    start, end = (datetime.fromtimestamp(start_s + days * _DAY_S, UTC) for days in (0, 1))
    tables: dict[str, Any] = {
        "time": {"start": start, "end": end, "step_s": 300},
        "grid": {"lon": 24, "lat": 18, "alt": 50},
        "drivers": {"files": ["SW-All.csv"]},
    }
    if ballistic:
        files = [os.path.abspath(path) for path in paths]
        tables["satellite"] = [
            {"name": "own", "file": files, "ballistic": check_coefficient(ballistic)}
        ]
    return _HEADER + tomli_w.dumps(tables)
