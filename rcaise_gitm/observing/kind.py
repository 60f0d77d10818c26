"""An observation operator: where it samples a quantity, and how it sums the samples."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from rcaise_gitm.inputs import Track
from rcaise_gitm.observing.quantity import quantity_of

LONGEST_ORBIT_MEAN_S = 7800.0  # at 2,000 km


class Kind(ABC):
    """One satellite's observations. Each is a sample of `quantity`, or a mean of earlier ones.

    The model is sampled at every row of `samples`. An observed value stands in the row at which
    it becomes known, and other rows hold NaN, so none is ever used early.
    """

    # Whether a value is of its own row alone. `inputs_of` is then not called.
    pointwise: ClassVar[bool] = False
    # No value is a mean over longer than this. An estimator remembers that far back.
    longest_s = LONGEST_ORBIT_MEAN_S
    # The names of the objects that share the track, if there are several.
    sources: tuple[str, ...] = ("",)
    # The standard deviation of the log of each source's own factor, if that is to be refined.
    calibration_spread = 0.0

    def __init__(self, track: Track) -> None:
        self.quantity = quantity_of(track)
        self.samples = self.quantity.screened(track)
        self.notes = list(self.samples.notes[len(track.notes) :])  # for the user

    @property
    def measured(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the observed value and its standard deviation."""
        return self.samples.measured(self.quantity.name)

    def set_measured(self, values: np.ndarray, error: np.ndarray) -> None:
        """For an operator that moves the file's values, or works out its own."""
        self.samples = self.samples.with_measured(self.quantity.name, values, error)

    @staticmethod
    @abstractmethod
    def recognises(track: Track) -> bool:
        """Whether a file's contents are of this kind."""

    @abstractmethod
    def inputs_of(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows, none after `row`, and their weights, whose sum the value at `row` measures."""

    def source_of(self, row: int) -> int:
        """The place in `sources` of the object that gave the value at `row`."""
        return 0

    def columns(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Further variables of its track file at these rows, named as in output/columns.py."""
        return {}

    def window_of(self, row: int) -> tuple[float, float]:
        """The times between which the value at `row` is a mean."""
        return self.samples.time_s[self.inputs_of(row)[0][0]], self.samples.time_s[row]
