"""A value at one place and time, as an accelerometer gives of density."""

import numpy as np

from rcaise_gitm.inputs import Track
from rcaise_gitm.observing.kind import Kind


class Point(Kind):
    """Also takes a track without values, which is only sampled."""

    pointwise = True

    @staticmethod
    def recognises(track: Track) -> bool:
        return True

    def inputs_of(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        return np.array([row]), np.ones(1)
