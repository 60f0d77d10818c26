"""Density, temperature, wind and the ionosphere at any points, from a run's saved fields."""

import logging
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from rcaise_gitm.atmosphere import beyond
from rcaise_gitm.atmosphere.snapshots import Points, Snapshots
from rcaise_gitm.atmosphere.stored_uncertainty import StoredUncertainty
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.columns import DENSITY_FILE
from rcaise_gitm.output.folder import claimed_files
from rcaise_gitm.output.reading import iso_time
from rcaise_gitm.output.records import count_records
from rcaise_gitm.output.sample_files import write_samples
from rcaise_gitm.times import posix_seconds
from rcaise_gitm.variables import TOP_FIELDS

__all__ = ["StoredAtmosphere", "sample_run", "write_samples"]

HIGHEST_KM = 10_000.0
_WINDS = ("wind_east", "wind_north", "wind_up")
_OTHERS = ("temperature", *_WINDS, "tec", "fof2", "hmf2")
_NEEDED_ABOVE_TOP = ("temperature", "n_o", "n_n2", "n_he")
_COARSE_S = 3600.0
_log = logging.getLogger(__name__)


class StoredAtmosphere:
    """A run's air from the ground up, as its files stood when they were opened.

    Times are in any usual form, places in degrees and km, and the arguments broadcast.
    """

    def __init__(self, folder: Path | str) -> None:
        self._folder = folder = Path(folder)
        self._fields = self._density = Snapshots(folder / "fields.nc")
        if not len(self._fields.axes["time"]) or "density" not in self._fields.names:
            self.close()
            raise InputError(f"{folder} has no saved density field to sample")
        claimed = claimed_files(folder)
        if (claimed is None or DENSITY_FILE in claimed) and count_records(folder / DENSITY_FILE):
            self._density = Snapshots(folder / DENSITY_FILE)
        self._bottom_km, self._top_km = map(float, self._fields.axes["alt"][[0, -1]])
        # They differ while a run is going.
        last_s = min(each.axes["time"][-1] for each in (self._fields, self._density))
        self.span_s = float(self._fields.axes["time"][0]), float(last_s)
        if (gap_s := np.diff(self._density.axes["time"]).max(initial=0)) > _COARSE_S:
            _log.warning(
                f"{folder} saved density only every {gap_s / 3600:.3g} h. In a storm, values "
                "between those times can be off by tens of percent: see output.density_every_s"
            )

    @cached_property
    def uncertainty(self) -> StoredUncertainty:
        """That of the density."""
        return StoredUncertainty(self._folder)

    @property
    def band(self) -> StoredUncertainty:
        """Another name for `uncertainty`."""
        return self.uncertainty

    def density(self, time: Any, lon: ArrayLike, lat: ArrayLike, alt: ArrayLike) -> np.ndarray:
        """Mass density in kg m-3."""
        points, shape = self._points(time, lon, lat, alt)
        return self._density_at(points).reshape(shape)[()]

    def wind(
        self, time: Any, lon: ArrayLike, lat: ArrayLike, alt: ArrayLike
    ) -> tuple[np.ndarray, ...]:
        """Eastward, northward and upward, in m/s, relative to the turning Earth."""
        points, shape = self._points(time, lon, lat, alt)
        return tuple(each.reshape(shape)[()] for each in self._others_at(_WINDS, points).values())

    def outside(self, lon: ArrayLike, lat: ArrayLike, alt: ArrayLike) -> np.ndarray:
        """Above or below the model's levels, or over a degree from a single column."""
        lon, lat, alt = np.broadcast_arrays(*(np.asarray(v, float) for v in (lon, lat, alt)))
        outside, axes = (alt < self._bottom_km) | (alt > self._top_km), self._fields.axes
        if len(axes["lat"]) > 1:
            return outside
        east_deg = (lon - axes["lon"][0] + 180) % 360 - 180
        return outside | (np.hypot(east_deg * np.cos(np.radians(lat)), lat - axes["lat"][0]) > 1)

    def sample(
        self, time: Any, lon: ArrayLike, lat: ArrayLike, alt: ArrayLike
    ) -> dict[str, np.ndarray]:
        """All that `sample_run` returns."""
        points, shape = self._points(time, lon, lat, alt)
        if len(shape) > 1:
            raise InputError("points must be one-dimensional arrays")
        others = self._others_at([name for name in _OTHERS if name in self._fields.names], points)
        flag = self.outside(points["lon"], points["lat"], points["alt"])
        density = self._density_at(points)
        spread = density * self.uncertainty.relative_sd(points["time"], points["alt"])
        return points | {"density": density, "density_sd": spread} | others | {"extrapolated": flag}

    def close(self) -> None:
        """Let go of the files."""
        self._fields.close()
        self._density.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return type(self), (self._folder,)  # another process opens the files for itself

    def _density_at(self, points: Points) -> np.ndarray:
        above = points["alt"] > self._top_km
        density = self._density.interpolate(["density"], points)["density"]
        if above.any():
            high = {name: values[above] for name, values in points.items()}
            density[above] *= beyond.thinning(self._top(high), self._top_km, high["alt"])
        self._continue_below("density", density, points)
        return density

    def _others_at(self, names: Sequence[str], points: Points) -> dict[str, np.ndarray]:
        if absent := [name for name in names if name not in self._fields.names]:
            raise InputError(f"{self._folder} did not save {', '.join(absent)}")
        found = self._fields.interpolate(names, points)
        for name in found.keys() & _WINDS:
            found[name] *= beyond.model_share(self._bottom_km, points["alt"])
        if "temperature" in found:
            self._continue_below("temperature", found["temperature"], points)
        return found

    def _continue_below(self, name: str, values: np.ndarray, points: Points) -> None:
        if (low := points["alt"] < self._bottom_km).any():
            place = (each[low] for each in points.values())
            values[low] = beyond.below(name, values[low], self._bottom_km, *place)

    def _top(self, points: Points) -> dict[str, np.ndarray]:
        prefix = "" if self._density is self._fields else "top_"
        saved = [name for name in TOP_FIELDS if prefix + name in self._density.names]
        if absent := [name for name in _NEEDED_ABOVE_TOP if name not in saved]:
            raise InputError(
                f"points above the model top, {self._top_km:g} km, need fields that this run "
                f"did not save: {', '.join(absent)}"
            )
        found = self._density.interpolate([prefix + name for name in saved], points)
        return dict(zip(saved, found.values(), strict=True))

    def _points(self, time: Any, *place: ArrayLike) -> tuple[Points, tuple[int, ...]]:
        """Checked and flattened, with the shape that they had."""
        time_s = posix_seconds(time)
        try:
            arrays = np.broadcast_arrays(time_s, *(np.asarray(each, float) for each in place))
        except (TypeError, ValueError) as error:
            raise InputError(f"points must be numbers, in arrays of one length: {error}") from error
        limits = {
            "time": self.span_s,
            "lon": (-360, 360),
            "lat": (-90, 90),
            "alt": (0, HIGHEST_KM),
        }
        points = {name: values.flatten() for name, values in zip(limits, arrays, strict=True)}
        for name, (low, high) in limits.items():
            if not (inside := (points[name] >= low) & (points[name] <= high)).all():
                raise InputError(_refusal(name, points[name], inside, low, high))
        return points, arrays[0].shape


def _refusal(name: str, values: np.ndarray, inside: np.ndarray, low: float, high: float) -> str:
    first = int(inside.argmin())
    text = f"{values[first]:g}"
    allowed = f"{low:g} to {high:g} {'km' if name == 'alt' else 'degrees'}"
    if name == "time":
        text = iso_time(values[first]) if 0 <= values[first] < 1e11 else text
        allowed = f"the saved fields, {iso_time(low)} to {iso_time(high)}"
    return (
        f"point {first + 1} has {name} {text}, outside {allowed} "
        f"({(~inside).sum()} of {len(values)} points are)"
    )


def sample_run(
    folder: Path | str,
    time_s: ArrayLike,
    lon_deg: ArrayLike,
    lat_deg: ArrayLike,
    alt_km: ArrayLike,
) -> dict[str, np.ndarray]:
    """Sample a run at points in any order. Times are in any usual form; scalars are repeated.

    Returns `time`, `lon`, `lat` and `alt` as given; `density` and its standard deviation
    for an orbit's mean, `density_sd` (kg m-3), `temperature` (K) and
    `wind_east`, `wind_north`, `wind_up` (m/s), and the whole column's `tec` (TECU), `fof2` (MHz)
    and `hmf2` (km), as far as the run saved them; and `extrapolated`, true outside the model's
    levels or away from a single column. Points outside the run's times are refused.
    """
    with StoredAtmosphere(folder) as air:
        return air.sample(time_s, lon_deg, lat_deg, alt_km)
