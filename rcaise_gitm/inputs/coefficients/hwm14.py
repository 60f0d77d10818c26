"""hwm123114.bin: the quiet-time part of HWM14 (Drob et al. 2015), a little-endian stream.

Eight int32 sizes and the float64 knots of a cubic B-spline in altitude come first. Each of the
spline's levels then has ten int32 sizes and 800 float64 coefficients: the zonal mean's, the
stationary waves' and the tides'.
"""

from pathlib import Path

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.document import read_bytes

_SIZES = [800, 2, 4, 3, 8, 9, 33, 3]
_LEVEL_SIZES = [2, 8, 2, 2, 8, 3, 2, 8, 0, 800]
_DEGREE, _WAVES, _TIDES = 8, 2, 3
_LEVEL = np.dtype([("sizes", "<i4", 10), ("coefficients", "<f8", 800)])
_FILE = np.dtype(
    [("sizes", "<i4", 8), ("knots_km", "<f8", 37), ("levels", _LEVEL, 30), ("top", "<f8", 10)]
)


def read_hwm14(path: Path, alt_km: float) -> dict[str, np.ndarray]:
    """The coefficients at one altitude below 150 km, where the spline alone describes them.

    The first axis of each is the season's term: 1, cos d, sin d, cos 2d, sin 2d. `mean` goes on
    (east or north, n - 1); `waves` and `tides`, which are complex, on (C or B, n, m).
    """
    content = read_bytes(path)
    refusal = f"{path} does not hold the quiet-time HWM14 (hwm123114.bin)"
    if len(content) != _FILE.itemsize:
        raise InputError(f"{refusal}: it has {len(content)} bytes, not {_FILE.itemsize}")
    (file,) = np.frombuffer(content, _FILE)
    levels, knots_km = file["levels"], file["knots_km"]
    if file["sizes"].tolist() != _SIZES or (levels["sizes"] != _LEVEL_SIZES).any():
        raise InputError(f"{refusal}: its array sizes are different")
    if not (np.isfinite(levels["coefficients"]).all() and (np.diff(knots_km) >= 0).all()):
        raise InputError(f"{refusal}: its numbers are damaged")
    from scipy.interpolate import BSpline  # slow to import, and few runs choose this model

    values = BSpline(knots_km[: len(levels) + 4], levels["coefficients"], 3)(alt_km)

    steady, seasonal, values = np.split(values, [2 * _DEGREE, 10 * _DEGREE])
    # (harmonic, n, east or north, cosine or minus sine)
    seasonal = seasonal.reshape(2, _DEGREE, 2, 2) * [1.0, -1.0]
    mean = [steady.reshape(_DEGREE, 2).T, *seasonal.transpose(0, 3, 2, 1).reshape(4, 2, _DEGREE)]
    arrays = {"mean": np.array(mean)}
    for name, orders in ("waves", _WAVES), ("tides", _TIDES):
        arrays[name] = np.zeros((5, 2, _DEGREE + 1, _DEGREE + 1), complex)
        for m in range(1, orders + 1):
            count = _DEGREE + 1 - m
            steady, seasonal, values = np.split(values, [4 * count, 20 * count])
            arrays[name][0, :, m:, m] = steady.view(complex).reshape(count, 2).T
            # (harmonic, n, cosine or sine, C or B)
            seasonal = seasonal.view(complex).reshape(2, count, 2, 2)
            arrays[name][1:, :, m:, m] = seasonal.transpose(0, 2, 3, 1).reshape(4, 2, count)
    return arrays
