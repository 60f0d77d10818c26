"""Each member's recent values along the tracks whose observations are means."""

import numpy as np

from rcaise_gitm.estimators.eakf import Analysis, regress
from rcaise_gitm.methods.ensemble.window import Reach
from rcaise_gitm.observing.table import Observations


class Past:
    """Analyses correct these too, or a mean would ask again for a change that has been made."""

    def __init__(self, observations: Observations, members: int) -> None:
        self._observations = observations
        self.rows, self.values = np.empty(0, int), np.empty((members, 0))

    def add(self, rows: slice, predicted: np.ndarray, time_s: float) -> np.ndarray:
        """Take a window's samples, and return what each member would have measured in them."""
        observations = self._observations
        if observations.pointwise:
            return predicted
        known = np.append(self.rows, np.arange(rows.start, rows.stop))
        values, compared = np.hstack([self.values, predicted]), predicted.copy()
        for row in rows.start + np.flatnonzero(np.isfinite(observations.observed[rows])):
            if not observations.is_pointwise(observations.satellite[row]):
                mean = observations.spanned(row)
                own = values[:, np.searchsorted(known, mean.rows)]
                compared[:, row - rows.start] = (own * mean.weights).sum(axis=1)
        self.rows = observations.recent_means(time_s, rows.stop)
        self.values = values[:, np.searchsorted(known, self.rows)]
        return compared

    def correct(self, analysis: Analysis, reach: Reach) -> None:
        """Give them an analysis."""
        if self.rows.size:
            weights = reach.across(*self._observations.place(self.rows)[:2])
            self.values = np.exp(regress(np.log(self.values), analysis, lambda k: weights[k]))
