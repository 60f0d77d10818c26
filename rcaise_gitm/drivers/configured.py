"""The drivers that a config's `[drivers]` table gives."""

from pathlib import Path

from rcaise_gitm.config import Settings
from rcaise_gitm.drivers.series import Drivers, read_drivers
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints


def drivers_of(settings: Settings) -> Drivers:
    """From `drivers.files`, which must be absolute. A forecast may use predictions."""
    given, until = settings.drivers, settings.estimator.observe_until
    if given.f107_mean and not given.f107:
        raise InputError("drivers.f107_mean goes with drivers.f107: set both, or neither")
    return read_drivers(
        [Path(name) for name in given.files],
        settings.start_s,
        settings.end_s,
        f107=given.f107,
        kp=given.kp,
        max_gap_h=given.max_gap_h,
        require_f107=not (settings.twin and settings.estimator.initial_f107),
        lead_s=settings.spin_up_s,
        hints=Hints.of(given),
        f107_mean=given.f107_mean,
        forecast_s=until.timestamp() if until else None,
    )
