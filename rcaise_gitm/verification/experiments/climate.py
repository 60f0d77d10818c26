"""Free runs at constant drivers, against NRLMSISE-00 and IRI."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
import pymsis

from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.diagnostics import f_peak
from rcaise_gitm.model.drivers import Activity, Controls
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.initial.empirical import electron_density
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.parallel.comm import Comm

DAY_S, STEP_S = 86400.0, 300.0
SEASONS = {"March": (3, 21), "June": (6, 21), "December": (12, 21)}
FLUXES = (70.0, 150.0, 220.0)
KP, AP = 2.0, 7.0
MIDLATITUDES_DEG = (45.0, -45.0)
_NIGHT_NMF2_M3 = 1e10  # an F layer has survived the night if it is denser than this
_SNAPSHOTS = 4  # through the day after the spin-up
_LOCAL_TIMES_H = np.arange(0, 24, 0.25)


def quiet_model(grid: Grid, physics: Physics, start_s: float, f107: float, step_s: float) -> Model:
    """One process at constant Kp."""
    return Model(grid, physics, Comm(), start_s, lambda time_s: Activity(KP), f107, step_s)


def at_height(grid: Grid, values: np.ndarray, alt_km: float) -> np.ndarray:
    """A positive field on one height, interpolated in its logarithm."""
    k, share = divmod(float(np.interp(alt_km, grid.alt_km, np.arange(grid.alt))), 1)
    return values[int(k)] ** (1 - share) * values[int(k) + 1] ** share


def global_mean(grid: Grid, values: np.ndarray) -> float:
    """Weighted by area."""
    return float(np.average(values.mean(axis=-1), weights=np.cos(np.radians(grid.lat_deg))))


def msis(grid: Grid, time_s: float, f107: float) -> tuple[np.ndarray, np.ndarray]:
    """NRLMSISE-00 density and temperature on the grid."""
    when = np.datetime64(int(time_s), "s")
    out = pymsis.calculate(
        when, grid.lon_deg, grid.lat_deg, grid.alt_km, f107, f107, [[AP] * 7], version=0
    )[0].transpose(3, 2, 1, 0)
    return out[pymsis.Variable.MASS_DENSITY].astype(float), out[pymsis.Variable.TEMPERATURE]


def _by_local_time(grid: Grid, values: np.ndarray, lat_deg: float, time_s: float) -> np.ndarray:
    ring = [np.interp(lat_deg, grid.lat_deg, column) for column in values.T]
    hours = grid.lon_deg / 15 + time_s % DAY_S / 3600
    return np.interp(_LOCAL_TIMES_H, hours, ring, period=24)


def _measure(
    grid: Grid, time_s: float, density: np.ndarray, temperature: np.ndarray, electrons: np.ndarray
) -> dict[str, np.ndarray]:
    nmf2, hmf2 = f_peak(grid.alt_km, electrons)
    upper = at_height(grid, density, 400)
    return {
        "t400": np.array(global_mean(grid, at_height(grid, temperature, 400))),
        "rho200": np.array(global_mean(grid, at_height(grid, density, 200))),
        "rho400": np.array(global_mean(grid, upper)),
        "equator": _by_local_time(grid, upper, 0.0, time_s),
        "nmf2": np.array([_by_local_time(grid, nmf2, lat, time_s) for lat in MIDLATITUDES_DEG]),
        "hmf2": np.array([_by_local_time(grid, hmf2, lat, time_s) for lat in MIDLATITUDES_DEG]),
        "profile": np.array([global_mean(grid, level) for level in temperature]),
    }


@cache
def _reference(grid: Grid, time_s: float, f107: float) -> dict[str, np.ndarray]:
    lon, lat = (axis.ravel() for axis in np.meshgrid(grid.lon_deg, grid.lat_deg))
    iri = electron_density(lon, lat, grid.alt_km, time_s, f107).reshape(-1, grid.lat, grid.lon)
    return _measure(grid, time_s, *msis(grid, time_s, f107), iri)


def run_case(
    grid: Grid, physics: Physics, season: str, f107: float, days: float = 15, step_s: float = STEP_S
) -> dict:
    """Figures from the day after `days` free days, beside the references at the same times."""
    end_s = datetime(2002, *SEASONS[season], tzinfo=UTC).timestamp()
    model = quiet_model(grid, physics, end_s - days * DAY_S, f107, step_s)
    ours, theirs = [], []
    for snapshot in range(_SNAPSHOTS):
        now_s = end_s + snapshot * DAY_S / _SNAPSHOTS
        model.advance(now_s - model.time_s, Controls(f107))
        fields = map(model.field, ("density", "temperature", "electron_density"))
        ours.append(_measure(grid, now_s, *fields))
        theirs.append(_reference(grid, now_s, f107))
    mean, reference = (
        {key: np.mean([one[key] for one in many], axis=0) for key in many[0]}
        for many in (ours, theirs)
    )
    noon, darkest = len(_LOCAL_TIMES_H) // 2, mean["nmf2"].argmin(axis=1)
    return {
        "season": season,
        "f107": f107,
        **{key: float(mean[key] / reference[key]) for key in ("t400", "rho200", "rho400")},
        "peak_lt": float(_LOCAL_TIMES_H[mean["equator"].argmax()]),
        "contrast": float(mean["equator"].max() / mean["equator"].min()),
        "nmf2": (mean["nmf2"] / reference["nmf2"])[:, noon].tolist(),
        "hmf2_km": (mean["hmf2"] - reference["hmf2"])[:, noon].tolist(),
        "night_nmf2": float(mean["nmf2"].min()),
        "night_hmf2_km": float(mean["hmf2"][[0, 1], darkest].min()),
        "curves": {
            name: {key: curves[key].tolist() for key in ("equator", "profile", "nmf2")}
            for name, curves in (("model", mean), ("reference", reference))
        },
    }


def shares(case: dict) -> dict[str, np.ndarray]:
    """Each departure from MSIS or IRI over its limit: 10%, a factor of 2, and 50 km."""
    return {
        "t400": np.array([case["t400"] - 1]) / 0.1,
        "nmf2": np.log2(case["nmf2"]),
        "hmf2": np.array(case["hmf2_km"]) / 50,
    }


def misses(case: dict) -> list[str]:
    """The figures of one case that are outside their limits."""
    holds = {name: (abs(share) <= 1).all() for name, share in shares(case).items()}
    holds["peak_lt"] = 13 <= case["peak_lt"] <= 17
    holds["night"] = case["night_nmf2"] > _NIGHT_NMF2_M3 and case["night_hmf2_km"] > 200
    return [name for name, held in holds.items() if not held]


def drift(grid: Grid, physics: Physics, days: int = 60) -> dict:
    """Daily global means in a long run centred on the March equinox, as ratios to MSIS.

    MSIS takes out the season, which changes meanwhile.
    """
    start_s = datetime(2002, *SEASONS["March"], tzinfo=UTC).timestamp() - days // 2 * DAY_S
    model = quiet_model(grid, physics, start_s, 150.0, STEP_S)
    series: dict[str, list[float]] = {}
    for _ in range(days):
        model.advance(DAY_S, Controls(150.0))
        ours = (model.field("density"), model.field("temperature"))
        theirs = msis(grid, model.time_s, 150.0)
        for name, index, alt_km in (("t400", 1, 400), ("rho200", 0, 200), ("rho400", 0, 400)):
            mean, reference = (
                global_mean(grid, at_height(grid, fields[index], alt_km))
                for fields in (ours, theirs)
            )
            series.setdefault(name, []).append(mean)
            series.setdefault(f"{name}_ratio", []).append(mean / reference)
    return series
