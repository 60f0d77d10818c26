"""What the fit minimises, from ln(density) at every training sample and the climate's figures."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from rcaise_gitm.scoring.measures import density_scores
from rcaise_gitm.scoring.points import DailyPoints
from rcaise_gitm.verification.fitting.cases import FORTNIGHT, Case

# On the logarithm of each score. Those of single points are mostly noise, so they move less.
WEIGHTS = {
    "points": 3.0,
    "monthly": 1.0,
    "yearly": 0.4,
    "raw": 0.6,
    "scaled": 0.8,
    "scatter": 3.0,
    "fortnight": 0.4,
}
_AT_AN_END = 0.015  # the cost of a parameter at an end of its range
_OUTSIDE = 4.0  # that of a climate figure at twice its limit


class Scores:
    """The scoreboard's measures on vectors that hold the cases' rows one after another."""

    def __init__(self, cases: list[Case]) -> None:
        self.rows = rows = pd.concat([case.rows for case in cases], ignore_index=True)
        self._time_s, self._observed = rows.time_s.to_numpy(), rows.density.to_numpy()
        ends = np.cumsum([len(case.rows) for case in cases])
        self.parts = {
            case.name: slice(end - len(case.rows), end)
            for case, end in zip(cases, ends, strict=True)
        }
        self.daily = np.concatenate([np.full(len(case.rows), case.is_year) for case in cases])
        self._storms = [c.name for c in cases if not c.is_year and c.name != FORTNIGHT]
        points = rows[self.daily]
        self._points = DailyPoints(points.satellite.to_numpy(), points.time_s.to_numpy())

    def __call__(self, logs: np.ndarray) -> dict[str, float]:
        """Those of storms are means over storms, which are smoother than medians."""
        errors = logs[self.daily] - np.log(self._observed[self.daily])
        scores = self._points.scores(errors)
        storms = np.mean([self._track(logs, name) for name in self._storms], axis=0)
        scores |= dict(zip(("raw", "scaled", "scatter"), map(float, storms), strict=True))
        return scores | {"fortnight": self._track(logs, FORTNIGHT)[1]}

    def _track(self, logs: np.ndarray, name: str) -> list[float]:
        part = self.parts[name]
        found = density_scores(self._time_s[part], np.exp(logs[part]), self._observed[part], 0.0)
        keys = ("orbit_error_percent", "scaled_orbit_error_percent", "point_scatter")
        return [found[key] or 0.0 for key in keys]


def cost(scores: dict[str, float], climate: np.ndarray, places: np.ndarray) -> float:
    """`climate` is each figure over its limit. Parameters are drawn gently to the middle."""
    misfit = sum(WEIGHTS[name] * np.log(value) for name, value in scores.items())
    outside = np.maximum(abs(climate) - 1.0, 0.0)
    return float(misfit + _OUTSIDE * sum(outside**2) + _AT_AN_END * sum((2 * places - 1) ** 2))


def best(
    scores: Scores, evidence: np.ndarray, slopes: np.ndarray, start: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """The places of least cost within `reach` of `start`, and the evidence expected there.

    `evidence` is ln(density) at each row, and then the climate. It is taken as linear.
    """
    count = len(scores.rows)

    def expected(places: np.ndarray) -> float:
        moved = evidence + slopes @ (places - start)
        return cost(scores(moved[:count]), moved[count:], places)

    bounds = np.clip([start - reach, start + reach], 0.0, 1.0).T
    found = minimize(expected, start, method="SLSQP", bounds=bounds, options={"ftol": 1e-5}).x
    return found, evidence + slopes @ (found - start)
