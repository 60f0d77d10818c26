"""The interface of a method: its rules, and what it builds."""

import math
from typing import ClassVar, Literal

from rcaise_gitm.config import Settings
from rcaise_gitm.config.estimator import EstimatorSettings
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.methods.steering import Steering


class Method:
    """All that the rest of the product knows of a method.

    Settings are checked against it, so importing a method must not load numba.
    """

    # Its own defaults for keys of [estimator], in place of those of config/estimator.py.
    presets: ClassVar[dict[str, float]] = {}
    # Keys of [estimator] that no other method reads.
    own_keys: tuple[str, ...] = ()
    assimilates = True
    quantities: tuple[str, ...] = ("density",)  # that it can assimilate
    # What it can do with a satellite's `calibration`.
    calibration: Literal["nothing", "apply", "estimate"] = "nothing"
    # Whether it estimates a correction to the measured flux, and not the flux itself.
    corrects_flux = False

    def steering(self, setup: Setup) -> Steering:
        """What sets the drivers."""
        return Steering(setup)

    def build(self, setup: Setup) -> tuple[Simulation, Steering]:
        """What is stepped, and what steers it. Collective.

        A method that corrects the state returns a `Simulation` of its own.
        """
        steering = self.steering(setup)
        model = setup.new_model(steering.controls(setup.settings.start_s).f107)
        return Simulation(model, setup.observations), steering

    def members(self, settings: Settings) -> int:
        """How many models it steps."""
        return 1

    def period_min(self, settings: Settings) -> int:
        """It must act at every multiple of this, so a long step divides it. 0: at any step."""
        return 0

    def follows_given_flux(self, settings: Settings) -> bool:
        """Whether another `drivers.f107` would change a forecast."""
        return self.corrects_flux and settings.estimator.initial_f107 is None

    def resolve(self, settings: Settings) -> None:
        """Raise `InputError` for settings that it cannot follow."""
        seen = [satellite for satellite in settings.satellite if satellite.role == "assimilate"]
        if self.assimilates:
            _check_start(settings.estimator, bool(seen))
        estimated = [satellite.estimate_calibration for satellite in seen]
        applied = any(satellite.calibration != 1 for satellite in seen)
        if (any(estimated) and self.calibration != "estimate") or (
            applied and self.calibration == "nothing"
        ):
            raise InputError(
                'a satellite\'s calibration needs estimator.method = "rcaise" and '
                'estimator.tuning = "auto"'
            )
        if seen and all(estimated):
            raise InputError(
                "satellite.estimate_calibration needs another assimilated satellite without it, "
                "to calibrate against"
            )


def _check_start(estimator: EstimatorSettings, has_satellite: bool) -> None:
    low, high = estimator.f107_min, estimator.f107_max
    if estimator.initial_f107 and not low <= estimator.initial_f107 <= high:
        raise InputError(
            f"estimator.initial_f107 must be from {low:g} to {high:g} "
            "(estimator.f107_min and estimator.f107_max)"
        )
    if not has_satellite:
        raise InputError(
            f'estimator.method = "{estimator.method}" needs a satellite with '
            'role = "assimilate"; "none" is a free run'
        )


def member_groups(members: int, ranks: int) -> int:
    """How many groups of ranks share the members evenly. A group cuts the globe into blocks."""
    return math.gcd(members, ranks)
