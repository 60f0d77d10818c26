"""The ensemble adjustment Kalman filter on the atmosphere. docs/eakf.md describes it."""

from rcaise_gitm.config import Settings
from rcaise_gitm.methods.method import Method
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.methods.steering import Steering


class Eakf(Method):
    """`method = "eakf"`."""

    corrects_flux = True

    def build(self, setup: Setup) -> tuple[Simulation, Steering]:
        # These load numba.
        from rcaise_gitm.methods.ensemble.simulation import Ensemble, EnsembleSteering

        ensemble = Ensemble(setup)
        return ensemble, EnsembleSteering(setup, ensemble.drivers)

    def members(self, settings: Settings) -> int:
        assert settings.ensemble is not None
        return settings.ensemble.members

    def period_min(self, settings: Settings) -> int:
        assert settings.ensemble is not None
        return settings.ensemble.window_min
