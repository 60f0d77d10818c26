"""One window's samples against the members' predictions. Every rank repeats this small part."""

from typing import NamedTuple

import numpy as np

from rcaise_gitm.config.ensemble import EnsembleSettings
from rcaise_gitm.estimators.eakf import Analysis, analyse, regress
from rcaise_gitm.estimators.inflation import inflate, moments
from rcaise_gitm.estimators.localisation import gaspari_cohn, great_circle_deg
from rcaise_gitm.methods.simulation import Results
from rcaise_gitm.observing.kind import LONGEST_ORBIT_MEAN_S
from rcaise_gitm.observing.table import Observations
from rcaise_gitm.times import CYCLE_S

# No error of the model is this large a factor, so such a sample is a fault of the data.
_ABSURD_RATIO = 30.0
_ORBIT_MEAN_ERROR = 1 / 3  # of a point's: the shape along the orbit averages out


class Reach(NamedTuple):
    """The localisation around observations at these places."""

    settings: EnsembleSettings
    lon_deg: np.ndarray
    lat_deg: np.ndarray
    alt_km: np.ndarray
    everywhere: np.ndarray  # a mean around an orbit has no one place

    def across(self, lon_deg: np.ndarray, lat_deg: np.ndarray) -> np.ndarray:
        """Horizontal weights, as (observation, place)."""
        angle = great_circle_deg(self.lon_deg[:, None], self.lat_deg[:, None], lon_deg, lat_deg)
        angle[self.everywhere] = 0.0
        return gaspari_cohn(angle, self.settings.half_width_deg)

    def up(self, alt_km: np.ndarray) -> np.ndarray:
        """Vertical weights, as (observation, altitude). They taper only above the observation.

        In balance, a density is set by the whole column under it. With a taper there too, the
        members would not get the change that the analysis assumes, and the flux would swing.
        """
        above_km = np.maximum(alt_km - self.alt_km[:, None], 0.0)
        return gaspari_cohn(above_km, self.settings.half_width_km)


class Window:
    """`predicted` is (members, rows): each member's value in the minute of each sample.

    `compared` is the same, with the member's mean where the observation is one.
    """

    def __init__(
        self,
        settings: EnsembleSettings,
        observations: Observations,
        rows: slice,
        predicted: np.ndarray,
        compared: np.ndarray,
    ) -> None:
        self._settings, self._observations, self._rows = settings, observations, rows
        self._predicted, self._compared = predicted, compared
        self._mean, _, self._variance = moments(compared)
        satellites = observations.satellite[rows].tolist()
        self._of_mean = np.array([not observations.is_pointwise(each) for each in satellites], bool)
        self._observed = observations.observed[rows]
        stated = observations.error[rows]
        measurement = np.where(stated > 0, stated, settings.observation_error)
        self._error = np.hypot(measurement, settings.relative_error * self._mean)
        for at in np.flatnonzero(self._of_mean & np.isfinite(self._observed)):
            mean = observations.spanned(rows.start + at)
            if mean.to_s - mean.from_s <= LONGEST_ORBIT_MEAN_S:
                self._error[at] *= _ORBIT_MEAN_ERROR

    def record_prior(self, results: Results, cycle: int) -> None:
        """Write the mean, the spread and the observation's rank."""
        mean, _, variance = moments(self._predicted)
        results["model"][self._rows] = mean
        results["spread"][self._rows] = np.sqrt(variance)
        # Without the observation's own error, even a perfect ensemble's histogram is a U.
        stream = np.random.default_rng([self._settings.seed, cycle, 1])
        noisy = self._compared + self._error * stream.standard_normal(self._predicted.T.shape).T
        below = (noisy < self._observed).sum(axis=0)
        results["rank"][self._rows] = np.where(np.isfinite(self._observed), below, np.nan)

    def assimilate(
        self, offered: np.ndarray, drivers: np.ndarray, results: Results
    ) -> tuple[Analysis, Reach] | None:
        """Analyse the `offered` samples, if any is usable, and write every sample's posterior."""
        settings, ratio = self._settings, self._observed / self._mean
        usable = offered & (ratio > 1 / _ABSURD_RATIO) & (ratio < _ABSURD_RATIO)
        results["rejected"][self._rows] = offered & ~usable
        if not usable.any():
            return None
        # Limited and not rejected, so that a storm cannot lock the filter out.
        limit = settings.innovation_limit * np.sqrt(self._variance + self._error**2)
        observed = np.clip(self._observed, self._mean - limit, self._mean + limit)
        predicted, compared = (
            inflate(each, settings.inflation) for each in (self._predicted, self._compared)
        )
        groups = self._groups(np.flatnonzero(usable))

        def averaged(values: np.ndarray) -> np.ndarray:
            return np.stack([values[..., group].mean(axis=-1) for group in groups], axis=-1)

        lon_deg, lat_deg, alt_km = self._observations.place(self._rows)
        middles = [group[len(group) // 2] for group in groups]
        reach = Reach(
            settings, lon_deg[middles], lat_deg[middles], alt_km[middles], self._of_mean[middles]
        )
        weights = reach.across(lon_deg, lat_deg)  # a column's densities move together
        analysis = analyse(
            averaged(compared),
            averaged(observed),
            averaged(self._error) ** 2,  # neighbouring errors are alike, and do not average out
            drivers=drivers,
            weights=weights[:, middles],
        )
        posterior = regress(predicted, analysis, lambda k: weights[k])
        results["posterior"][self._rows] = moments(posterior)[0]
        return analysis, reach

    def _groups(self, usable: np.ndarray) -> list[np.ndarray]:
        """The samples that make each observation, in order of time."""
        observations, latest = self._observations, {}
        # Means of one window overlap almost wholly, so each source's latest stands for them all.
        for at in usable[self._of_mean[usable]]:
            row = self._rows.start + at
            latest[observations.satellite[row], observations.spanned(row).source] = np.array([at])
        usable = usable[~self._of_mean[usable]]
        if not self._settings.average_min or not usable.size:
            return [*usable[:, None], *latest.values()]
        time_s = observations.time_s[self._rows][usable]
        stretch = (time_s - time_s.min()) // (self._settings.average_min * CYCLE_S)
        satellite = observations.satellite[self._rows][usable]
        keys = stretch * (satellite.max() + 1) + satellite
        return [*(usable[keys == each] for each in np.unique(keys)), *latest.values()]
