"""A satellite's positions and measured densities, screened and merged from its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rcaise_gitm.compatibility.moved import names_that_left
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.hints import setting
from rcaise_gitm.inputs.records import Remarks, TrackRows, is_fill, usual_spacing_s
from rcaise_gitm.inputs.times import HOUR_S, IN_LEAP_SECOND, show

LOWEST_KM, HIGHEST_KM = 80.0, 2000.0
_HIGHEST_POINT_KM = 10_000.0

# Altitude (km) and the least and most density (kg m-3) that a track's median can have there:
# several times wider than solar minimum and a great storm, and too narrow for another unit.
_ENVELOPE = np.array(
    [
        (LOWEST_KM, 2e-6, 1e-4),
        (100, 5e-8, 3e-6),
        (120, 3e-9, 2e-7),
        (150, 3e-10, 2e-8),
        (200, 2e-11, 3e-9),
        (300, 6e-13, 5e-10),
        (400, 4e-14, 1.5e-10),
        (500, 5e-15, 6e-11),
        (600, 1e-15, 3e-11),
        (1000, 1e-16, 2e-12),
        (HIGHEST_KM, 1e-17, 1e-13),
    ]
)
_IN_METRES = f"; for metres, add {setting('units', {'alt': 'm'})} to the settings"
_OUTLIER_FACTOR = 100.0
_GAP_S = 600.0
# The angle that a satellite covers over the ground, from 2000 km down to the lowest orbit.
_SLOWEST_RAD_S, _FASTEST_RAD_S = 7e-4, 1.35e-3
_QUARTER_ORBIT_S = 1400.0

__getattr__ = names_that_left(__name__)


@dataclass(frozen=True, eq=False)
class Track:
    """Samples in time order. Positions are geodetic, and longitude runs from 0 to 360."""

    time_s: np.ndarray
    lon_deg: np.ndarray
    lat_deg: np.ndarray
    alt_km: np.ndarray
    density: np.ndarray  # kg m-3; NaN where the file gives none
    density_error: np.ndarray  # one sigma; NaN if unknown
    notes: tuple[str, ...] = ()
    orbit_means: bool = False  # each density is the mean of the orbit around its time
    accounts: tuple[str, ...] = ()  # how each file was understood
    # Further columns that the reader was asked for and found, with NaN where a file lacks one.
    others: Mapping[str, np.ndarray] = field(default_factory=dict)

    def between(self, start_s: float, end_s: float) -> "Track":
        """The samples from `start_s` to `end_s`, both included."""
        keep = (self.time_s >= start_s) & (self.time_s <= end_s)
        kept: dict[str, Any] = {
            name: value[keep] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **kept, others={name: v[keep] for name, v in self.others.items()})

    def measured(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The density or one of `others`, and its standard deviation. NaN where there is none."""
        if name == "density":
            return self.density, self.density_error
        absent = np.full(self.time_s.size, np.nan)
        return self.others.get(name, absent), self.others.get(f"{name}_error", absent)

    def with_measured(self, name: str, values: np.ndarray, error: np.ndarray) -> "Track":
        """The same samples, for which `measured(name)` gives these."""
        if name == "density":
            return replace(self, density=values, density_error=error)
        return replace(self, others={**self.others, name: values, f"{name}_error": error})


def wrap_longitude(lon_deg: np.ndarray) -> np.ndarray:
    # Twice, because a tiny negative number wraps to exactly 360.
    return lon_deg % 360 % 360


def joined_track(
    found: Sequence[tuple[str, TrackRows]], remarks: Remarks, angles_stated: bool, loose: bool
) -> Track:
    """Screen each file's rows, and merge them."""
    files: list[TrackRows] = []
    blocks, origins = [], []
    satellites: dict[str, str] = {}
    others = sorted({key for _, rows in found for key in rows.others})
    for name, rows in found:
        block, kept, screened = _screen(name, rows, angles_stated, loose)
        absent = np.full(rows.time_s.size, np.nan)
        block = np.vstack([block, *(rows.others.get(key, absent)[kept] for key in others)])
        if rows.satellite:
            satellites.setdefault(rows.satellite.casefold(), f"{rows.satellite} in {name}")
        if len(satellites) > 1:
            both = " and ".join(satellites.values())
            raise InputError(f"one track is one satellite, but its files name {both}")
        origins.append(np.column_stack([np.full(len(kept), len(files)), kept]))
        files.append(rows)
        blocks.append(block)
        remarks.add(name, rows.account, rows.notes + screened)
    notes = list(remarks.notes)
    samples, origin = np.hstack(blocks), np.vstack(origins)
    # Of repeated rows the first stays, and NaN sorts last: a measured density is preferred.
    order = np.lexsort(samples[::-1]) if (np.diff(samples[0]) <= 0).any() else slice(None)
    samples, origin = samples[:, order], origin[order]

    same = np.diff(samples[: 4 if loose else 1]) == 0
    repeats = np.flatnonzero(same.all(axis=0)) + 1
    compared = np.delete(np.arange(len(samples)), [0, 5])  # all but the time and the error
    this, before = (samples[np.ix_(compared, at)] for at in (repeats, repeats - 1))
    conflicts = repeats[(np.abs(this - before) > 1e-9 * np.abs(before)).any(axis=0)]
    if len(conflicts):
        (file_a, row_a), (file_b, row_b) = origin[conflicts[0] - 1 : conflicts[0] + 1]
        other = files[file_a].blame(row_a, "one track is one satellite, with times to the second")
        time = show(samples[0, conflicts[0]])
        raise files[file_b].blame(row_b, f"{time} has different values in {other}")
    if len(repeats):
        notes.append(f"dropped {len(repeats)} repeated rows")
    samples = np.ascontiguousarray(np.delete(samples, repeats, 1))
    time_s, lon, lat, alt, density, error, *further = samples
    notes += _gap_notes(time_s) + _jump_notes(time_s, lon, lat)
    means = {rows.orbit_means for rows in files if rows.density is not None}
    if len(means) > 1:
        raise InputError("a satellite's files mix densities with orbit means: list it twice")
    track = Track(time_s, lon, lat, alt, density, error, tuple(notes), any(means), remarks.accounts)
    return replace(track, others=dict(zip(others, further, strict=True)))


def _angular_speeds(time_s: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Between samples that are close in time, from angles in radians."""
    steps_s = np.abs(np.diff(time_s))
    chord = np.sin(np.diff(lat) / 2) ** 2
    chord += np.cos(lat[1:]) * np.cos(lat[:-1]) * np.sin(np.diff(lon) / 2) ** 2
    close = (steps_s > 0) & (steps_s < _QUARTER_ORBIT_S)
    return 2 * np.arcsin(np.sqrt(np.clip(chord[close], 0, 1))) / steps_s[close]


def _jump_notes(time_s: np.ndarray, lon_deg: np.ndarray, lat_deg: np.ndarray) -> list[str]:
    speeds = _angular_speeds(time_s, np.radians(lon_deg), np.radians(lat_deg))
    # With room for rounding, and for times that are given only to the second.
    jumps = (speeds > 3 * _FASTEST_RAD_S).sum()
    if jumps <= 0.01 * len(speeds):
        return []
    return [f"{jumps} steps are faster than any orbit: do the files hold several satellites?"]


def _in_radians(time_s: np.ndarray, lon: np.ndarray, lat: np.ndarray) -> bool:
    """As degrees the samples would all lie off West Africa, and as radians they are an orbit."""
    if np.abs(lon).max() > 6.3 or np.abs(lat).max() > 1.58:
        return False
    order = np.argsort(time_s)
    speeds = _angular_speeds(time_s[order], lon[order], lat[order])
    orbital = len(speeds) and _SLOWEST_RAD_S < np.median(speeds) < _FASTEST_RAD_S
    return bool(orbital or (np.ptp(time_s) > HOUR_S and len(time_s) > 10 and np.ptp(lon) > np.pi))


def _gap_notes(time_s: np.ndarray) -> list[str]:
    steps_s = np.diff(time_s)
    gaps = steps_s > max(_GAP_S, 5 * usual_spacing_s(time_s))
    if not gaps.any():
        return []
    longest = f"{steps_s.max() / 60:.0f} min from {show(time_s[steps_s.argmax()])}"
    return [f"gaps in the files: {gaps.sum()}, the longest {longest}"]


def _screen(
    name: str, rows: TrackRows, angles_stated: bool, loose: bool
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The columns of a Track for the usable rows, those rows, and remarks on the others."""
    heights_km = (0.0, _HIGHEST_POINT_KM) if loose else (LOWEST_KM, HIGHEST_KM)
    high_up = rows.of_orbit & (rows.alt_km > heights_km[1])
    if high_up.all():
        raise InputError(f"{name or 'the orbit'} stays above {heights_km[1]:,.0f} km")
    usable = np.isfinite(rows.time_s) & ~high_up
    for label, values, low, high, unit in (
        ("longitude", rows.lon_deg, -360, 360, "degrees"),
        ("latitude", rows.lat_deg, -90, 90, "degrees"),
        ("altitude", rows.alt_km, *heights_km, "km"),
    ):
        inside = (values >= low) & (values <= high)
        if len(wrong := np.flatnonzero(~inside & ~is_fill(values) & ~high_up)):
            raise rows.blame(
                wrong[0],
                f"{label} {values[wrong[0]]:g} is outside {low:g} to {high:g} {unit}; check the "
                "units and the order of the columns"
                + (_IN_METRES if unit == "km" and low < values[wrong[0]] / 1e3 < high else ""),
            )
        usable &= inside
    kept = np.flatnonzero(usable)
    if not len(kept):
        raise InputError(f"{name} has no row with a time and a position")
    remarks = []
    if leaping := (rows.time_s == IN_LEAP_SECOND).sum():
        remarks.append(f"dropped {leaping} rows within a leap second")
    if high_up.any():
        remarks.append(f"dropped {high_up.sum()} rows above {heights_km[1]:,.0f} km")
    if dropped := len(usable) - len(kept) - leaping - high_up.sum():
        remarks.append(f"dropped {dropped} rows without a time or position")

    time_s, lon, lat = rows.time_s[kept], rows.lon_deg[kept], rows.lat_deg[kept]
    if not angles_stated and _in_radians(time_s, lon, lat):
        raise InputError(
            f"{name}: longitude and latitude look like radians; give degrees, or add "
            f"{setting('units', {'lon': 'rad', 'lat': 'rad'})} to the settings"
        )

    density = error = np.full(len(usable), np.nan)
    if rows.density is not None:
        density = _screen_density(rows, rows.density, usable)
        if (missing := np.isnan(density[kept]).sum()) and not rows.orbit_means:
            remarks.append(f"{missing} of {len(kept)} densities are missing or unusable")
    if rows.density_error is not None:
        known = (rows.density_error > 0) & (rows.density_error < _OUTLIER_FACTOR * density)
        error = np.where(known, rows.density_error, np.nan)
        if unknown := (np.isfinite(density) & ~known).sum():
            remarks.append(f"{unknown} density errors are missing or implausible")
    # To the microsecond, so that one instant is one number however it was written.
    time_s = np.floor(time_s) + np.round(time_s % 1, 6)
    columns = [time_s, wrap_longitude(lon), lat, rows.alt_km[kept], density[kept], error[kept]]
    return np.array(columns), kept, remarks


def _screen_density(rows: TrackRows, density: np.ndarray, usable: np.ndarray) -> np.ndarray:
    least, most = (
        np.exp(np.interp(rows.alt_km, _ENVELOPE[:, 0], np.log(bound))) for bound in _ENVELOPE.T[1:]
    )
    given = usable & (density > 1e-29) & ~is_fill(density)
    odd = given & ((density < least) | (density > most))
    if odd.sum() > given.sum() / 2:
        row = int(odd.argmax())
        raise rows.blame(
            row,
            f"density {density[row]:g} is implausible at {rows.alt_km[row]:.0f} km, where "
            f"{least[row]:.0e} to {most[row]:.0e} kg/m3 is possible; check the units, "
            f"which a line such as {setting('units', {'density': 'g/cm3'})} can name",
        )
    plausible = (density > least / _OUTLIER_FACTOR) & (density < most * _OUTLIER_FACTOR)
    return np.where(given & plausible, density, np.nan)
