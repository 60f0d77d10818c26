"""Telling bad element sets and manoeuvres from drag, by what was known at each epoch.

Drag raises the mean motion at a rate that changes within limits. A set that breaks them is held
back. If the next agrees with those before, it was a bad set; if not, the orbit has been changed.
"""

from statistics import median
from typing import NamedTuple

import numpy as np

from rcaise_gitm.orbits.elements import History

_REMEMBERED = 20  # steps from one set to the next
_LEAST = 5  # of them, before the object's own rate and noise are trusted
_DEVIATIONS = 10.0
_STORM = 15.0  # the most that the rate can be of its usual value
_LEAST_NOISE = 3e-8  # of the mean motion: 15 cm of height
_FIRST_NOISE = 1e-6


class Screened(NamedTuple):
    """One object's good sets."""

    history: History
    stretch: np.ndarray  # counts the manoeuvres before each set
    bad_s: np.ndarray  # epochs
    moved_s: np.ndarray


def screen(history: History) -> Screened:
    """No set's verdict depends on a later one, but for the held one, which is never used."""
    time_s, motion = history.epoch_s.tolist(), np.log(history.mean_motion_rad_s).tolist()
    good, stretch, bad_s, moved_s = [0], [0], [], []
    steps: list[tuple[float, float]] = []  # seconds, and the rise
    held: int | None = None

    def step(earlier: int, later: int) -> tuple[float, float]:
        return time_s[later] - time_s[earlier], motion[later] - motion[earlier]

    for index in range(1, len(time_s)):
        if _is_drag(*step(good[-1], index), steps[-_REMEMBERED:]):
            steps.append(step(good[-1], index))
            bad_s += [] if held is None else [time_s[held]]
        elif held is None:
            held = index
            continue
        else:
            moved_s.append(time_s[held])
        good.append(index)
        stretch.append(len(moved_s))
        held = None
    bad_s += [] if held is None else [time_s[held]]
    return Screened(history.take(np.array(good)), *map(np.array, (stretch, bad_s, moved_s)))


def _is_drag(seconds: float, rise: float, steps: list[tuple[float, float]]) -> bool:
    if len(steps) < _LEAST:
        return rise > -_DEVIATIONS * _FIRST_NOISE
    rate = max(median(each / length for length, each in steps), 0.0)
    noise = 1.5 * median(abs(each - rate * length) for length, each in steps)
    slack = _DEVIATIONS * max(noise, _LEAST_NOISE)
    return -slack < rise < _STORM * rate * seconds + slack
