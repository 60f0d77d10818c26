"""Scores of one density a day from several satellites, in ln(model / observed)."""

import numpy as np

from rcaise_gitm.scoring.measures import mean, rms

# A mean is of one satellite's points. The calendar unit of each, and the points that it needs.
_MEANS = {"monthly": ("M", 6), "yearly": ("Y", 30)}


class DailyPoints:
    """The months and years into which some points fall. Errors come in the points' order."""

    def __init__(self, satellite: np.ndarray, time_s: np.ndarray) -> None:
        number = np.unique(np.asarray(satellite, str), return_inverse=True)[1]
        dates = np.floor(time_s).astype("int64").astype("datetime64[s]")
        self._groups = {}
        # For each level, one point of each of its means.
        self.examples: dict[str, np.ndarray] = {}
        for level, (unit, least) in _MEANS.items():
            keys = np.column_stack([dates.astype(f"datetime64[{unit}]").astype(int), number])
            _, first, group, count = np.unique(
                keys, axis=0, return_index=True, return_inverse=True, return_counts=True
            )
            self._groups[level] = group.ravel(), count, count >= least
            self.examples[level] = first[count >= least]

    def means(self, level: str, errors: np.ndarray) -> np.ndarray:
        """The "monthly" or "yearly" means that have enough points, in order of time."""
        group, count, enough = self._groups[level]
        return (np.bincount(group, errors) / count)[enough]

    def scores(self, errors: np.ndarray) -> dict[str, float]:
        """The RMS of the points and of their means, with the bias left in."""
        return {"points": rms(errors)} | {level: rms(self.means(level, errors)) for level in _MEANS}


def calibration(errors: np.ndarray) -> float:
    """The one factor on a model's densities that removes its mean error."""
    return float(np.exp(-mean(errors)))
