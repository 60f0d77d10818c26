"""The quiet-time vertical plasma drift at the dip equator (Scherliess and Fejer 1999).

    w = Σ season(day) T_i(local time) L_k(longitude) [a_ik + b_ik (F10.7 - 140)]

over three seasons and periodic cubic B-splines T and L. At the solstices the flux is held up
towards 95 SFU over the Pacific. The authors' program drops that correction halfway through each
change of season; here it fades with the season, so that the drift is continuous.
"""

import numpy as np

from rcaise_gitm.model.tables import read_table
from rcaise_gitm.times import day_of_year

F107_RANGE = (75.0, 230.0)  # of the fit; the nearer end stands in beyond it

_REFERENCE_F107, _PACIFIC_F107 = 140.0, 95.0
_PACIFIC_DEG, _PACIFIC_WIDTHS_DEG = 170.0, (60.0, 40.0)  # June, December
_SEASONS = ("june", "december", "equinox")
# One season gives way to the next linearly over thirty days.
_DAYS = (45, 75, 105, 135, 230, 260, 290, 320)
_JUNE, _DECEMBER = (0, 0, 0, 1, 1, 0, 0, 0), (1, 0, 0, 0, 0, 0, 0, 1)


class EquatorialDrift:
    """The drift at the given geographic longitudes of the dip equator, in an array of any shape."""

    def __init__(self, lon_deg: np.ndarray) -> None:
        self._shape = np.shape(lon_deg)
        lon_deg = np.ravel(lon_deg) % 360.0
        rows = read_table("equatorial_drift.csv")
        knots_h, knots_deg = (
            np.unique([float(row[name]) for row in rows]) for name in ("from_h", "from_deg")
        )
        names = [*_SEASONS, *(f"{season}_per_sfu" for season in _SEASONS)]
        table = np.array([[float(row[name]) for row in rows] for name in names])
        table = table.reshape(len(names), knots_h.size, knots_deg.size)

        # Between two knots each term is a cubic in local time: (term, power, interval, L_k).
        self._starts_h = np.sort(knots_h % 24.0)
        powers = [
            periodic_splines(knots_h, 24.0, self._starts_h, n) / factorial
            for n, factorial in enumerate((1, 1, 2, 6))
        ]
        pieces = np.einsum("pji,tik->tpjk", powers, table)
        # Added one spline at a time, so that no longitude's sum depends on the others.
        cubics = np.zeros((*pieces.shape[:3], lon_deg.size))
        for k, spline in enumerate(periodic_splines(knots_deg, 360.0, lon_deg).T):
            cubics += pieces[..., k, None] * spline
        away_deg = (lon_deg - _PACIFIC_DEG + 180.0) % 360.0 - 180.0
        pacific = [
            slope * np.exp(-0.5 * np.square(away_deg / width_deg))
            for slope, width_deg in zip(cubics[3:5], _PACIFIC_WIDTHS_DEG, strict=True)
        ]
        self._cubics = np.concatenate([cubics, pacific]).reshape(8, 4, -1)
        self._ahead_h = lon_deg / 15.0
        self._index = np.arange(lon_deg.size)

    def at(self, time_s: float, f107: float) -> np.ndarray:
        """The upward drift in m s-1, in the shape of the longitudes."""
        local_h = (time_s % 86400.0 / 3600.0 + self._ahead_h) % 24.0
        interval = np.searchsorted(self._starts_h, local_h, side="right") - 1
        where = interval * self._index.size + self._index
        cubic = np.zeros((4, where.size))
        for weight, term in zip(_weights(time_s, f107), self._cubics, strict=True):
            if weight:
                cubic += weight * term.take(where, axis=1)
        h = local_h - self._starts_h[interval]
        return (cubic[0] + h * (cubic[1] + h * (cubic[2] + h * cubic[3]))).reshape(self._shape)


def _weights(time_s: float, f107: float) -> list[float]:
    """Of the three seasons' drifts, their slopes, and the solstices' slopes over the Pacific."""
    day = day_of_year(time_s)
    june, december = float(np.interp(day, _DAYS, _JUNE)), float(np.interp(day, _DAYS, _DECEMBER))
    seasons = [june, december, 1.0 - june - december]
    flux = min(max(f107, F107_RANGE[0]), F107_RANGE[1])
    excess, shortfall = flux - _REFERENCE_F107, max(_PACIFIC_F107 - flux, 0.0)
    return [*seasons, *(excess * s for s in seasons), shortfall * june, shortfall * december]


def periodic_splines(
    knots: np.ndarray, period: float, at: np.ndarray, derivative: int = 0
) -> np.ndarray:
    """As (position, knot), the cubic B-spline that begins at each knot, by de Boor's recursion.

    Loading scipy for this would add a quarter to the start of every rank.
    """
    t = np.concatenate([knots - 2.0 * period, knots - period, knots, knots + period])
    x = at[:, None]
    values = ((t[:-1] <= x) & (x < t[1:])).astype(float)
    for degree in (1, 2, 3):
        start, end = t[:-degree], t[degree:]
        if degree > 3 - derivative:
            rising = degree * values / (end - start)
            falling = -rising
        else:
            share = values / (end - start)
            rising, falling = share * (x - start), share * (end - x)
        values = rising[:, :-1] + falling[:, 1:]
    return values @ np.tile(np.eye(knots.size), (4, 1))[:-4]
