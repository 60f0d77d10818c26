"""From a `[[satellite]]` table to its observations, and to which of them an estimator may see."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from rcaise_gitm.config import Settings
from rcaise_gitm.config.settings import SatelliteSettings
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, Track, resolve_paths
from rcaise_gitm.inputs.ballistic import check_coefficient, read_coefficients
from rcaise_gitm.methods import method_of
from rcaise_gitm.model.grid import BOTTOM_KM
from rcaise_gitm.observing import kind_of
from rcaise_gitm.observing.kind import Kind
from rcaise_gitm.observing.quantity import wanted_columns
from rcaise_gitm.observing.subsolar import over_subsolar_point
from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.orbits.decay import decaying_track
from rcaise_gitm.orbits.propagation import chosen
from rcaise_gitm.orbits.tracks import read_objects, read_track
from rcaise_gitm.times import stamp


def files_of(satellite: SatelliteSettings) -> list[str]:
    """The names of all that it reads."""
    table = [satellite.ballistic] if isinstance(satellite.ballistic, str) else []
    return [*(satellite.file or []), *table]


def read_satellite(satellite: SatelliteSettings, settings: Settings, beside: Path) -> Kind:
    """Also makes its paths absolute."""
    if satellite.file:
        satellite.file = [os.path.abspath(path) for path in resolve_paths(satellite.file, beside)]
    if isinstance(satellite.ballistic, str):
        satellite.ballistic = os.path.abspath(resolve_paths([satellite.ballistic], beside)[0])
    track = _read_track(satellite, settings)
    kind = kind_of(track)
    kind.notes = [*track.notes, *kind.notes, *_outside_model(track, settings.grid.top_km)]
    return kind


def _read_decay(satellite: SatelliteSettings, paths: list[Path], settings: Settings) -> Track:
    hints = Hints.of(satellite)
    _, objects, remarks = read_objects(paths, hints)
    if not objects:
        raise InputError(f"satellite {satellite.name!r} has ballistic, and no element sets")
    if hints.select:
        objects = [chosen(objects, hints.select, paths[0].name)]
    if isinstance(satellite.ballistic, str):
        ballistic = read_coefficients(Path(satellite.ballistic))
    else:
        ballistic = {each.number: check_coefficient(satellite.ballistic or 0) for each in objects}
    track = decaying_track(objects, ballistic, (settings.start_s, settings.end_s))
    notes = remarks.notes + track.notes
    return replace(track, notes=notes, accounts=remarks.accounts, refine=satellite.refine_ballistic)


def _read_track(satellite: SatelliteSettings, settings: Settings) -> Track:
    start_s, end_s = settings.start_s, settings.end_s
    if satellite.orbit:
        orbit = circular_orbit(start_s, end_s, **satellite.orbit.model_dump(exclude={"subsolar"}))
        return over_subsolar_point(orbit) if satellite.orbit.subsolar else orbit
    paths = [Path(name) for name in satellite.file or []]
    if satellite.ballistic is not None:
        return _read_decay(satellite, paths, settings)
    whole = read_track(paths, Hints.of(satellite), (start_s, end_s), others=wanted_columns())
    track = whole.between(start_s, end_s)
    if not track.time_s.size:
        raise InputError(
            f"satellite {satellite.name!r} has no sample from time.start to time.end: its "
            f"files cover {stamp(whole.time_s[0])} to {stamp(whole.time_s[-1])}"
        )
    # A twin takes only the positions, and makes its own values at them.
    return replace(track, orbit_means=False) if settings.twin else track


def _outside_model(track: Track, top_km: float) -> list[str]:
    outside = (track.alt_km < BOTTOM_KM) | (track.alt_km > top_km)
    if not outside.any():
        return []
    return [
        f"{outside.sum():,} of {outside.size:,} samples are outside the model's "
        f"{BOTTOM_KM:g} to {top_km:g} km (grid.top_km). Their model value is extrapolated, "
        "and flagged"
    ]


def visible(satellite: SatelliteSettings, kind: Kind, settings: Settings) -> np.ndarray:
    """Which samples an estimator may see: the one place where `role` takes effect."""
    track = kind.samples
    if satellite.role != "assimilate":
        return np.zeros(track.time_s.size, bool)
    method = method_of(settings.estimator)
    if method.assimilates and kind.quantity.name not in method.quantities:
        raise InputError(
            f"satellite {satellite.name!r} observes {kind.quantity.name}, which estimator.method = "
            f'"{settings.estimator.method}" cannot assimilate: set its role = "validate"'
        )
    measured = np.isfinite(kind.measured[0]) | bool(settings.twin)
    # A decay takes days to measure, and a run that is carried on from day to day may be young.
    if not measured.any() and method.assimilates and not satellite.ballistic:
        raise InputError(
            f"satellite {satellite.name!r} has no density to assimilate: give a file that has "
            'it, add `ballistic` to element sets, add a [twin] table, or set role = "validate"'
            + "".join(f". {note}" for note in kind.notes)
        )
    until = settings.estimator.observe_until
    return measured & (track.time_s <= (until.timestamp() if until else np.inf))
