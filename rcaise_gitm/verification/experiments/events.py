"""Free runs on measured drivers, and their sensitivity to the step and the grid."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rcaise_gitm.model.grid import Grid
from rcaise_gitm.scoring.measures import orbit_mean
from rcaise_gitm.verification.experiments.jobs import read, run

_FREE_2002 = "champ-2002-free"


def _curves(track: Path) -> dict[str, list[float]]:
    names = ("density_model", "density_observed", "density_msis")
    time_s, *densities = read(track, "time", *names)
    kept = np.isfinite(densities[1]) | np.isnan(densities[1]).all()
    curves = {"time": time_s[kept]} | {
        name: orbit_mean(time_s[kept], values[kept])
        for name, values in zip(names, densities, strict=True)
    }
    return {name: values[::10].tolist() for name, values in curves.items()}


def _extremes(folder: Path) -> dict[str, float]:
    names = ("temperature", "wind_east", "wind_north", "wind_up", "electron_density")
    fields = read(folder / "fields.nc", *names)
    temperature, east, north, up, _ = fields
    return {
        "finite": all(np.isfinite(field).all() for field in fields),
        "hottest_k": float(temperature.max()),
        "fastest_m_s": float(np.hypot(east, north).max()),
        "fastest_up_m_s": float(np.abs(up).max()),
    }


def champ(out: Path, ranks: int, grid: Grid) -> dict:
    """The 2002 window, with the density rise of 27 November over the day before."""
    summary = run(_FREE_2002, out / _FREE_2002, ranks, grid)
    curves = _curves(out / _FREE_2002 / "tracks" / "champ.nc")
    day = (np.array(curves["time"]) - datetime(2002, 11, 27, tzinfo=UTC).timestamp()) // 86400
    rise = {
        name: float(
            np.array(curves[name])[day == 0].max() / np.array(curves[name])[day == -1].mean()
        )
        for name in ("density_model", "density_observed")
    }
    return {"satellites": summary["satellites"], "rise": rise, "curves": curves}


def may_2024(out: Path, ranks: int, grid: Grid) -> dict:
    """The storm of 10 and 11 May, scored from 8 May."""
    folder = out / "swarm-2024-05-free"
    summary = run("swarm-2024-05-free", folder, ranks, grid)
    curves = _curves(folder / "tracks" / f"{next(iter(summary['satellites']))}.nc")
    return {"satellites": summary["satellites"], "curves": curves, **_extremes(folder)}


def halloween(out: Path, ranks: int, grid: Grid) -> dict:
    """The storms of October 2003, for stability alone."""
    folder = out / "halloween-2003-free"
    run("halloween-2003-free", folder, ranks, grid, "output.fields_every_s=7200")
    return {"curves": _curves(folder / "tracks" / "polar.nc"), **_extremes(folder)}


def _differences(first: Path, second: Path) -> dict[str, float]:
    (time_s, ours), (_, theirs) = (
        read(folder / "tracks" / "champ.nc", "time", "density_model") for folder in (first, second)
    )
    means = orbit_mean(time_s, ours) / orbit_mean(time_s, theirs)
    return {
        "orbit_mean_percent": float(100 * np.nanmax(np.abs(means - 1))),
        "along_track_percent": float(100 * np.sqrt(np.mean((ours / theirs - 1) ** 2))),
    }


def _start_of_2002(folder: Path, ranks: int, grid: Grid, end: str, step_s: int = 60) -> Path:
    window = (f"time.end={end}", "scores.start=2002-11-21T00:00:00Z")
    run(_FREE_2002, folder, ranks, grid, *window, f"time.step_s={step_s}")
    return folder


def step(out: Path, ranks: int, grid: Grid) -> dict:
    """60 s against 2 s, over the first six hours of the storm of 21 November 2002."""
    end = "2002-11-21T06:00:00Z"
    return _differences(*(_start_of_2002(out / f"step-{s}", ranks, grid, end, s) for s in (60, 2)))


def resolution(out: Path, ranks: int, grid: Grid) -> dict:
    """The grid against one twice as fine, over the whole of that day."""
    grids = (grid, replace(grid, lon=2 * grid.lon, lat=2 * grid.lat))
    end = "2002-11-22T00:00:00Z"
    return _differences(*(_start_of_2002(out / f"grid-{g.lon}", ranks, g, end) for g in grids))
