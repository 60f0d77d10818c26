"""Going back to before data that came late or has been revised."""

import hashlib
import json
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rcaise_gitm.drivers.measurements import QUANTITIES
from rcaise_gitm.output.checkpoint import LATEST, PREVIOUS
from rcaise_gitm.output.files import write_atomically, writing
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.times import stamp

KEPT = 10  # checkpoints, one from each time that the run was carried on
_PERIOD_S = 3 * 3600.0
# A driver is interpolated, so the next measurement also changes its last hours. That is no news.
_UNSETTLED_S = {"f107": 86_400.0, "s10": 86_400.0, "m10": 86_400.0, "y10": 86_400.0}
Digests = dict[str, dict[str, str]]  # by quantity or satellite, then by a period's start


def name_of(time_s: float) -> str:
    """A time as the name of a file, in an order that sorts."""
    return f"{datetime.fromtimestamp(time_s, UTC):%Y%m%dT%H%MZ}"


def digests(inputs: Inputs) -> Digests:
    """Of what the run is given in each three hours."""
    settings, observations = inputs.settings, inputs.observations
    found, start_s = {}, settings.start_s
    for name, quantity in QUANTITIES.items():
        end_s = settings.end_s - _UNSETTLED_S.get(name, _PERIOD_S)
        time_s = np.arange(start_s, end_s + 1, 900.0)
        found[quantity.label] = _by_period(
            time_s, inputs.drivers.series(name, time_s), start_s, end_s
        )
    for index, satellite in enumerate(settings.satellite):
        own = np.flatnonzero(observations.satellite == index)
        own = own[np.argsort(observations.time_s[own], kind="stable")]
        time_s = observations.time_s[own]
        rows = np.column_stack([time_s, observations.points[own], observations.observed[own]])
        found[f"satellite {satellite.name}"] = _by_period(time_s, rows, start_s, settings.end_s)
    return found


def _by_period(
    time_s: np.ndarray, values: np.ndarray, first_s: float, end_s: float
) -> dict[str, str]:
    """For each period that ends by `end_s`, with or without samples."""
    starts_s = np.arange(first_s, end_s - _PERIOD_S + 1, _PERIOD_S)
    edges = np.searchsorted(time_s, [starts_s, starts_s + _PERIOD_S], "right").T
    values = np.nan_to_num(values, nan=-1.0)
    return {
        stamp(start_s): hashlib.sha256(values[first:stop].tobytes()).hexdigest()[:12]
        for start_s, (first, stop) in zip(starts_s, edges, strict=True)
    }


class Revisions:
    """The checkpoints that were kept, and what the run was given up to the last."""

    def __init__(self, folder: Path, run: Path) -> None:
        self._folder, self._run, self._record = folder, run, folder / "given.json"

    def go_back(self, now: Digests, log: Callable[[str], object]) -> None:
        """If anything that the run has used has changed, make an earlier checkpoint its latest."""
        before = json.loads(self._record.read_bytes()) if self._record.exists() else {}
        changed = {
            name: min(times)
            for name, periods in before.items()
            if (
                times := [
                    at for at, was in periods.items() if now.get(name, {}).get(at, was) != was
                ]
            )
        }
        kept = sorted(self._folder.glob("*.h5"))
        if not changed or not kept:
            return
        first = name_of(datetime.fromisoformat(min(changed.values())).timestamp())
        target = max((path for path in kept if path.stem <= first), default=kept[0])
        log(f"Late or revised: {', '.join(f'{name} from {at}' for name, at in changed.items())}")
        too_old = ", the oldest that is kept; what is before it stays" * (target.stem > first)
        log(f"Going back to the checkpoint {target.stem}{too_old}")
        with writing(self._run):
            (self._run / PREVIOUS).unlink(missing_ok=True)
            write_atomically(self._run / LATEST, target.read_bytes())
            for path in kept[kept.index(target) + 1 :]:
                path.unlink()

    def keep(self, time_s: float, given: Digests) -> None:
        """Remember the run's latest checkpoint, which is of this time."""
        write_atomically(self._folder / f"{name_of(time_s)}.h5", (self._run / LATEST).read_bytes())
        write_atomically(self._record, json.dumps(given).encode())
        with writing(self._folder):
            for path in sorted(self._folder.glob("*.h5"))[:-KEPT]:
                path.unlink()
