"""The state that a run starts from: MSIS in hydrostatic balance, IRI, and no wind."""

import numpy as np

from rcaise_gitm.constants import GAS_COUNT
from rcaise_gitm.model.engine.environment import Environment
from rcaise_gitm.model.engine.storage import Moving, Plasma
from rcaise_gitm.model.forcing.boundary import REFERENCE_F107
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.grid.hydrostatic import balanced, rewarmed
from rcaise_gitm.model.initial.empirical import electron_density, neutral_state
from rcaise_gitm.parallel.comm import Comm

_ION_CROSSOVER_KM, _CROSSOVER_DEPTH_KM = 190.0, 15.0


def initial_state(
    grid: Grid, environment: Environment, time_s: float, f107: float, comm: Comm
) -> dict[str, np.ndarray]:
    """Every state variable, shaped (alt, column). Chemistry sorts out the ions within minutes."""
    place = (environment.lon_deg, environment.lat_deg, grid.alt_km, time_s)
    # The flux sets only the temperature. Composition, which the model would remember for weeks,
    # comes from the same flux as the lower boundary's.
    temperature = neutral_state(*place, f107)[1]
    gases = rewarmed(grid, *neutral_state(*place, REFERENCE_F107), temperature)
    if (bottom := environment.bottom(time_s)) is not None:
        # A jump in pressure down here would reach 400 km as sound, a thousand times amplified.
        gases[:, 0], temperature[0] = bottom[:GAS_COUNT], bottom[GAS_COUNT]
    electrons = np.maximum(electron_density(*place, f107, comm), 1e8)
    atomic = 1 / (1 + np.exp((_ION_CROSSOVER_KM - grid.alt_km[:, None]) / _CROSSOVER_DEPTH_KM))
    state = {name: np.zeros_like(temperature) for name in Moving._fields + Plasma._fields}
    state.update(zip(Moving._fields, balanced(grid, gases, temperature), strict=False))
    state["log_o_plus"] = np.log(electrons * atomic)
    state["n_o2_plus"] = state["n_no_plus"] = electrons * (1 - atomic) / 2
    state["temperature"] = state["electron_temperature"] = state["ion_temperature"] = temperature
    del state["solar_heating"], state["other_heating"]  # the first step finds them
    return state
