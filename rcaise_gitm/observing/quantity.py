"""What is observed, apart from how. A new quantity is one more entry of `QUANTITIES`."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Track
from rcaise_gitm.inputs.tables.titles import Meaning, Vocabulary, squeeze
from rcaise_gitm.variables import VARIABLES

if TYPE_CHECKING:
    from rcaise_gitm.model.atmosphere import Model


@dataclass(frozen=True)
class Quantity:
    """One of `VARIABLES`, read from a table's columns NAME and NAME_error, in that unit."""

    name: str
    limits: tuple[float, float] = (-np.inf, np.inf)  # a value beyond them counts as missing
    logarithmic: bool = False  # whether it is interpolated in its logarithm

    def meanings(self) -> Vocabulary:
        """The columns that a reader must look for."""
        units = {squeeze(VARIABLES[self.name].units): 1.0}
        return {name: Meaning(squeeze(name), units) for name in (self.name, f"{self.name}_error")}

    def screened(self, track: Track) -> Track:
        """Without its impossible values. Raises `InputError` if those are the most."""
        (values, error), (low, high) = track.measured(self.name), self.limits
        odd = (values < low) | (values > high)
        if odd.sum() > np.isfinite(values).sum() / 2:
            raise InputError(
                f"{self.name} {values[odd][0]:g} is outside {low:g} to {high:g} "
                f"{VARIABLES[self.name].units}, as most of the track's values are: check the units"
            )
        if odd.any():
            note = f"{odd.sum()} values of {self.name} are out of range, and count as missing"
            track = replace(track, notes=(*track.notes, note))
        return track.with_measured(self.name, np.where(odd, np.nan, values), error)

    def sample(self, model: "Model", points: np.ndarray) -> np.ndarray:
        """The model's value now, at rows of lon, lat and alt. Collective."""
        return model.sample_field(self.name, points, self.logarithmic)

    def between(self, after: np.ndarray, before: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Its value this share of the way back from the end of a step to the start."""
        if self.logarithmic:
            return after * (before / after) ** share
        return after + (before - after) * share


class _Density(Quantity):
    """Every reader knows and screens it, and the model continues it beyond its own levels."""

    def meanings(self) -> Vocabulary:
        return {}

    def sample(self, model: "Model", points: np.ndarray) -> np.ndarray:
        found = np.empty(len(points))
        model.sample_into(points, found)
        return found


DENSITY = _Density("density", logarithmic=True)
# A track observes the first of these that it has values of.
QUANTITIES: list[Quantity] = [DENSITY]


def wanted_columns() -> Vocabulary:
    """What the readers must look for besides position and density."""
    return {name: each for quantity in QUANTITIES for name, each in quantity.meanings().items()}


def quantity_of(track: Track) -> Quantity:
    """A track without any values is sampled for density."""
    present = (each for each in QUANTITIES if np.isfinite(track.measured(each.name)[0]).any())
    return next(present, DENSITY)
