"""No estimator: the model runs on the measured drivers."""

from rcaise_gitm.config import Settings
from rcaise_gitm.methods.method import Method


class Free(Method):
    """It accepts any method's settings, so that `--set estimator.method=none` always works."""

    assimilates = False
    calibration = "estimate"

    def follows_given_flux(self, settings: Settings) -> bool:
        return True
