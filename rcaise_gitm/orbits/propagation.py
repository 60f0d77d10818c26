"""From one object's element sets to the rows of a track."""

from collections.abc import Sequence

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import frames
from rcaise_gitm.inputs.hints import setting
from rcaise_gitm.inputs.records import TrackRows
from rcaise_gitm.inputs.times import DAY_S, show
from rcaise_gitm.orbits.elements import History

EVERY_S = 60.0
DOUBTFUL_DAYS, STALE_DAYS = 7, 30  # from the set in use
REENTRY_KM = 90.0


def chosen(objects: Sequence[History], select: str | None, name: str) -> History:
    """The one object that a track is of."""
    listed = ", ".join(str(each.number) for each in objects[:8]) + ", …" * (len(objects) > 8)
    if select is None and len(objects) > 1:
        raise InputError(
            f"{name} has element sets of {len(objects)} objects ({listed}), and a track is one. "
            f"Add {setting('select', objects[0].number)} to the settings, or `ballistic` to use "
            "the decay of them all"
        )
    for each in objects:
        if select is None or select.lstrip("0") == str(each.number):
            return each
    raise InputError(f"select = {select!r}, but {name} has the catalogue numbers {listed}")


def flown(history: History, span_s: tuple[float, float] | None) -> TrackRows:
    """Every minute of the span, or else from the first epoch to a day after the last."""
    label = f"object {history.number}"
    start_s, end_s = span_s or (history.epoch_s[0] // 60 * 60, history.epoch_s[-1] + DAY_S)
    time_s = np.arange(start_s, end_s + 1e-3, EVERY_S)
    age_days = abs(time_s - history.epoch_s[history.latest(time_s)]) / DAY_S
    notes, oldest = [], int(age_days.argmax())
    stale = (
        f"{label} is {age_days[oldest]:.0f} days from its element set of "
        f"{show(history.epoch_s[history.latest(time_s[oldest])])} at {show(time_s[oldest])}"
    )
    if span_s and age_days[oldest] > STALE_DAYS:
        raise InputError(f"{stale}: a set is stale after {STALE_DAYS} days; give newer ones")
    if age_days[oldest] > DOUBTFUL_DAYS:
        notes.append(f"{stale}: a set this stale may be far off along the orbit")
    time_s = time_s[age_days <= STALE_DAYS]
    lon, lat, alt = frames.from_cartesian(time_s, history.states(time_s)[0], "teme")
    down = ~(alt > REENTRY_KM)
    # A later set shows that the object was still up.
    down |= np.cumsum(down & (time_s > history.epoch_s[-1])) > 0
    if down.any():
        decayed = f"{label} has decayed by {show(time_s[down][0])}, going by its element sets"
        if down.all():
            raise InputError(decayed)
        notes.append(decayed)
    place = time_s[~down], lon[~down], lat[~down], alt[~down]
    return TrackRows(
        lambda row, cause: InputError(f"{label}: {cause}"), *place, notes=notes, of_orbit=True
    )
