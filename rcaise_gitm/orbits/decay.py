"""The paths and mean motions of objects whose decay is to be measured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rcaise_gitm.constants import EARTH_GM, EARTH_ROTATION
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import frames
from rcaise_gitm.inputs.times import DAY_S, show
from rcaise_gitm.inputs.track import HIGHEST_KM, Track, wrap_longitude
from rcaise_gitm.orbits.elements import History
from rcaise_gitm.orbits.propagation import REENTRY_KM, STALE_DAYS
from rcaise_gitm.orbits.screening import Screened, screen

EVERY_S = 240.0  # over days, the samples cover even an eccentric orbit's perigee evenly


@dataclass(frozen=True, eq=False)
class DecayingTrack(Track):
    """The samples of several objects, whose element sets measure the density."""

    source: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # in `objects`
    drag: np.ndarray = field(default_factory=lambda: np.empty(0))  # rad s-2 per kg m-3
    objects: tuple[Screened, ...] = ()
    refine: bool = True  # whether their coefficients are to be refined


def decaying_track(
    objects: Sequence[History], ballistic: Mapping[int, float], span_s: tuple[float, float]
) -> DecayingTrack:
    """Every object that has a coefficient, from its first set on, and while its sets are fresh."""
    notes = []
    if lacking := [str(each.number) for each in objects if each.number not in ballistic]:
        notes.append(
            f"left out {len(lacking)} objects with no coefficient: {', '.join(lacking[:8])}"
        )
    screened = [screen(each) for each in objects if each.number in ballistic]
    if not screened:
        raise InputError(
            f"no object has a ballistic coefficient; they are {', '.join(lacking[:8])}"
        )
    paths = [
        _path(each, index, len(screened), ballistic[each.history.number], span_s, notes)
        for index, each in enumerate(screened)
    ]
    rows = np.hstack(paths)
    if not rows.size:
        raise InputError(f"no object has a position during the run: {'; '.join(notes[:3])}")
    time_s, lon, lat, alt, source, drag = rows[:, np.argsort(rows[0], kind="stable")]
    notes[:0] = _counts(screened, span_s)
    nothing = np.full(time_s.size, np.nan)
    track = DecayingTrack(time_s, wrap_longitude(lon), lat, alt, nothing, nothing, tuple(notes))
    return replace(track, source=source.astype(int), drag=drag, objects=tuple(screened))


def _path(
    found: Screened,
    index: int,
    count: int,
    ballistic_m2_kg: float,
    span_s: tuple[float, float],
    notes: list[str],
) -> np.ndarray:
    """Rows of time, position, the index, and the rise of mean motion per second and density."""
    history, label = found.history, f"object {found.history.number}"
    # Staggered, so that no two samples of a track have one time.
    time_s = np.arange(span_s[0] + EVERY_S * (index + 1) / count, span_s[1] + 1e-3, EVERY_S)
    age_s = time_s - history.epoch_s[history.latest(time_s)]
    if not ((age_s >= 0) & (age_s <= STALE_DAYS * DAY_S)).any():
        first, last = map(show, history.epoch_s[[0, -1]])
        notes.append(f"{label} has only stale or later sets, from {first} to {last}")
    elif (stale := age_s > STALE_DAYS * DAY_S).any():
        notes.append(f"{label} is left out from {show(time_s[stale][0])}, while its set is stale")
    time_s = time_s[(age_s >= 0) & (age_s <= STALE_DAYS * DAY_S)]
    position_km, velocity_km_s = history.states(time_s)
    lon, lat, alt = frames.from_cartesian(time_s, position_km, "teme")
    if (down := ~(alt > REENTRY_KM)).any():
        notes.append(f"{label} has decayed by {show(time_s[down][0])}, going by its element sets")
    # Picone et al. (2005), with air that turns with the Earth.
    velocity = 1e3 * velocity_km_s
    through_air = velocity - np.cross([0.0, 0.0, EARTH_ROTATION], 1e3 * position_km)
    power = np.linalg.norm(through_air, axis=1) * (through_air * velocity).sum(axis=1)
    motion = history.mean_motion_rad_s[history.latest(time_s)]
    drag = 1.5 * EARTH_GM ** (-2 / 3) * motion ** (1 / 3) * ballistic_m2_kg * power
    rows = np.array([time_s, lon, lat, np.minimum(alt, HIGHEST_KM), 0 * time_s + index, drag])
    return rows[:, ~down]


def _counts(screened: Sequence[Screened], span_s: tuple[float, float]) -> Iterator[str]:
    def within(times_s: Iterator[np.ndarray]) -> int:
        return sum(int(((each >= span_s[0]) & (each <= span_s[1])).sum()) for each in times_s)

    sets = within(each.history.epoch_s for each in screened)
    bad, moved = (within(getattr(each, name) for each in screened) for name in ("bad_s", "moved_s"))
    yield (
        f"{sets:,} element sets of {len(screened)} objects are in the run; {bad} bad ones are "
        f"left out, and no decay is measured across {moved} manoeuvres"
    )
