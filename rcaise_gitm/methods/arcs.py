"""Each satellite's screened samples, gathered into arcs of one period for an estimator."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from rcaise_gitm.config import Settings
from rcaise_gitm.constants import EARTH_ROTATION
from rcaise_gitm.estimators.auto_screen import Screen
from rcaise_gitm.methods.state import State, nested, part
from rcaise_gitm.model.forcing.harmonics import unit_vector
from rcaise_gitm.observing.kind import LONGEST_ORBIT_MEAN_S
from rcaise_gitm.observing.table import Batch, Observations

PERIOD_S = 600.0
HARMONICS = 2
_LEVEL_S = 6 * 3600.0  # memory of a satellite's typical density: a few orbits
# Samples that are sparser, or move slower, do not trace an orbit.
_SPARSEST_S, _SLOWEST_RAD_S = 1800.0, 1e-4
_LEAST_NOISE = 0.005
_COLUMNS = 9  # of a sample that waits


class Arc(NamedTuple):
    """`error` is the mean of `weights` times ln(model / observed)."""

    satellite: int
    stream: int  # counts each source of each satellite
    error: float
    variance: float
    weights: np.ndarray  # of the samples: density over its typical value, as drag feels it
    place: np.ndarray  # of the samples: lon, lat and alt
    time_s: np.ndarray  # of the samples
    harmonics: np.ndarray  # of the angle from the ascending node, as means
    # For an observation that is itself a mean: the length of time that it covers, and its end.
    span_s: float = 0.0
    end_s: float = 0.0

    @property
    def is_decay(self) -> bool:
        """Whether it is a mean over too long to pin the density of the present orbit."""
        return self.span_s > LONGEST_ORBIT_MEAN_S


class Arcs:
    """`add` every cycle's batch, and `take` the arcs at the end of each period."""

    def __init__(self, settings: Settings, observations: Observations) -> None:
        self._observations = observations
        self._factors = [satellite.calibration for satellite in settings.satellite]
        kinds = observations.kinds
        # The satellite and the name of each stream.
        self.streams = [(index, name) for index, kind in enumerate(kinds) for name in kind.sources]
        self._first_stream = [0, *accumulate(len(kind.sources) for kind in kinds)]
        self._screens = [Screen() for _ in self.streams]
        self._levels = np.zeros((len(kinds), 2))  # fading sums of density, and of one
        self._last = np.zeros((len(kinds), 4))  # time, and direction in space
        self._waiting: list[tuple[float, ...]] = []

    def add(self, batch: Batch) -> np.ndarray:
        """Returns which samples were rejected."""
        rejected = np.zeros(len(batch.time_s), bool)
        for index, row in enumerate(zip(*(column.tolist() for column in batch), strict=True)):
            time_s, satellite, observed, stated, prior, *place, number = row
            stream = self._first_stream[satellite]
            if not self._observations.is_pointwise(satellite):
                stream += self._observations.spanned(number).source
            density = observed * self._factors[satellite]
            error = math.log(prior / density) if density > 0 and prior > 0 else math.nan
            if self._screens[stream].accepts(time_s, error):
                middle = math.sqrt(prior * density)
                sample = stream, time_s, error, stated / observed, middle, *place, number
                self._waiting.append(sample)
            else:
                rejected[index] = True
        return rejected

    def take(self) -> list[Arc]:
        """One arc for each stream that has had samples since the last call."""
        rows = np.array(self._waiting).reshape(-1, _COLUMNS)
        self._waiting = []
        present = sorted(set(rows[:, 0].astype(int).tolist()))
        return [self._arc(each, rows[rows[:, 0] == each, 1:].T) for each in present]

    def _arc(self, stream: int, columns: np.ndarray) -> Arc:
        (time_s, errors, stated, density), place = columns[:4], columns[4:7]
        satellite = self.streams[stream][0]
        # A file's stated error counts where it exceeds the scatter that its samples show.
        noise = np.fmax(stated**2, max(self._screens[stream].variance, _LEAST_NOISE**2))
        if not self._observations.is_pointwise(satellite):
            # Means of one period overlap almost wholly, so the latest stands for them all.
            return self._mean(stream, int(columns[7, -1]), errors[-1], noise[-1])
        level = self._levels[satellite]
        level[:] = level * math.exp(-PERIOD_S / _LEVEL_S) + (density.mean(), 1.0)
        weights = density / (level[0] / level[1] * len(density))
        up = unit_vector(np.radians(place[0]) + EARTH_ROTATION * time_s, np.radians(place[1]))
        before = self._last[satellite] if len(time_s) == 1 else np.append(time_s[0], up[:, 0])
        harmonics = _harmonics(up, before[1:], time_s[-1] - before[0])
        self._last[satellite] = time_s[-1], *up[:, -1]
        error, variance = weights @ errors, weights**2 @ noise
        return Arc(satellite, stream, error, variance, weights, place, time_s, harmonics)

    def _mean(self, stream: int, row: int, error: float, variance: float) -> Arc:
        observations = self._observations
        mean = observations.spanned(row)
        shares = mean.weights * observations.prior[mean.rows]
        return Arc(
            self.streams[stream][0],
            stream,
            error,
            variance,
            shares / shares.sum(),
            np.array(observations.place(mean.rows)),
            observations.time_s[mean.rows],
            np.zeros(2 * HARMONICS),
            mean.to_s - mean.from_s,
            mean.to_s,
        )

    def get_state(self) -> State:
        """All that a restart needs."""
        state = {"levels": self._levels.copy(), "last": self._last.copy()}
        state["waiting"] = np.reshape(self._waiting, (-1, _COLUMNS))
        for index, screen in enumerate(self._screens):
            state |= nested(f"screen{index}", screen.get_state())
        return state

    def set_state(self, state: State) -> None:
        """Continue from `get_state()`."""
        self._levels, self._last = state["levels"].copy(), state["last"].copy()
        self._waiting = [tuple(row) for row in state["waiting"].tolist()]
        for index, screen in enumerate(self._screens):
            screen.set_state(part(f"screen{index}", state))


def _harmonics(up: np.ndarray, before: np.ndarray, since_s: float) -> np.ndarray:
    """Terms whose mean over an orbit is zero, so that they cannot hide an error in that mean."""
    (a, b, c), (x, y, z) = before.tolist(), up[:, -1].tolist()
    normal = (b * z - c * y, c * x - a * z, a * y - b * x)
    size, tilt = math.hypot(*normal), math.hypot(*normal[:2])
    if not 0 < since_s <= _SPARSEST_S or size < _SLOWEST_RAD_S * since_s:
        return np.zeros(2 * HARMONICS)
    if tilt < 0.1 * size:  # near the equator, the node is ill defined
        phase = up[0] + 1j * up[1]
    else:
        phase = normal[0] * up[1] - normal[1] * up[0] + 1j * size * up[2]
    means = np.exp(1j * np.outer(np.arange(1, HARMONICS + 1), np.angle(phase))).mean(axis=1)
    return np.concatenate([means.real, means.imag])
