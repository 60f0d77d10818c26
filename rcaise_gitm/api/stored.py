"""`rcaise_gitm.open_run`: a run's folder as xarray datasets."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from rcaise_gitm.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    import xarray
    from numpy.typing import ArrayLike

    from rcaise_gitm.atmosphere.stored import StoredAtmosphere
    from rcaise_gitm.config import Settings


@dataclass(frozen=True)
class RunResult:
    """A stored run. Its files are opened on first use, and read only where they are indexed.

    `summary` is the contents of summary.json. A run that is going, or was killed, has none yet.
    """

    folder: Path
    summary: dict[str, Any]
    _opened: dict[str, "xarray.Dataset"] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def complete(self) -> bool:
        """False if a signal or the wall-time limit stopped the run; it can then be resumed."""
        return self.summary.get("status") == "complete"

    @property
    def settings(self) -> "Settings":
        """As they were resolved."""
        from rcaise_gitm.runs.settings import load_settings

        return load_settings(self.folder / "config.toml")

    @property
    def fields(self) -> "xarray.Dataset":
        """fields.nc."""
        return self.open("fields.nc")

    @property
    def drivers(self) -> "xarray.Dataset":
        """drivers.nc."""
        return self.open("drivers.nc")

    @property
    def tracks(self) -> Mapping[str, "xarray.Dataset"]:
        """Each satellite's samples, by its name."""
        return _Tracks(self)

    def open(self, name: str) -> "xarray.Dataset":
        """Any of the run's NetCDF files, such as `hindcasts.nc` or a twin's `probe.nc`."""
        from rcaise_gitm.output.datasets import open_dataset

        if name not in self._opened:
            self._opened[name] = open_dataset(self.folder / name)
        return self._opened[name]

    def sample(self, points: str | os.PathLike[str] | Mapping[str, Any]) -> "xarray.Dataset":
        """`rcaise_gitm.sample`, as a dataset along the dimension `sample`."""
        from rcaise_gitm.api.sampling import sample
        from rcaise_gitm.output.datasets import samples_dataset

        return samples_dataset(sample(self.folder, points))

    @property
    def span_s(self) -> tuple[float, float]:
        """The first and last time that `density` and `wind` can give, in POSIX seconds."""
        return self._air.span_s

    def density(
        self,
        time: Any,
        lon: "ArrayLike",
        lat: "ArrayLike",
        alt: "ArrayLike",
        *,
        with_flag: bool = False,
    ) -> Any:
        """Mass density in kg m-3, at degrees and km from the ground up. The arguments broadcast.

        `with_flag` gives a pair, whose second is true outside the model's levels.
        """
        import numpy as np

        density = self._air.density(time, lon, lat, alt)
        if not with_flag:
            return density
        return density, self._air.outside(lon, lat, alt) | np.zeros(density.shape, bool)

    def wind(
        self, time: Any, lon: "ArrayLike", lat: "ArrayLike", alt: "ArrayLike"
    ) -> tuple["np.ndarray", ...]:
        """Eastward, northward and upward wind in m/s, relative to the turning Earth."""
        return self._air.wind(time, lon, lat, alt)

    @cached_property
    def _air(self) -> "StoredAtmosphere":
        from rcaise_gitm.atmosphere.stored import StoredAtmosphere

        return StoredAtmosphere(self.folder)

    def close(self) -> None:
        """Let go of the files. They are opened again when next used."""
        if air := vars(self).pop("_air", None):
            air.close()
        while self._opened:
            self._opened.popitem()[1].close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __fspath__(self) -> str:
        return str(self.folder)


class _Tracks(Mapping[str, "xarray.Dataset"]):
    def __init__(self, run: RunResult) -> None:
        from rcaise_gitm.output.reading import track_paths

        self._run, self._names = run, [path.stem for path in track_paths(run.folder)]

    def __getitem__(self, name: str) -> "xarray.Dataset":
        if name not in self._names:
            raise KeyError(f"no satellite is called {name!r}; the run has {self._names}")
        return self._run.open(f"tracks/{name}.nc")

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<tracks {self._names}>"


def open_run(folder: str | os.PathLike[str]) -> RunResult:
    """What `run` returned, for any run's folder."""
    from rcaise_gitm.output.reading import read_summary

    path = Path(folder)
    if (path / "summary.json").exists():
        return RunResult(path, read_summary(path))
    if not (path / "drivers.nc").exists():
        raise InputError(f"{path} is not a run's folder: it has no summary.json or drivers.nc")
    return RunResult(path, {})
