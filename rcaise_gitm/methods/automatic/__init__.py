"""Automatic RCAISE, this project's extension. docs/automatic.md describes it."""

from rcaise_gitm.methods.correcting import CorrectingMethod
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Simulation
from rcaise_gitm.methods.steering import Steering


class Automatic(CorrectingMethod):
    """`method = "rcaise"` with `tuning = "auto"`."""

    own_keys = ("drivers", "correct_state")
    calibration = "estimate"

    def build(self, setup: Setup) -> tuple[Simulation, Steering]:
        # These load numba.
        from rcaise_gitm.methods.automatic.simulation import Corrected
        from rcaise_gitm.methods.automatic.steering import AutomaticRcaise

        steering = AutomaticRcaise(setup)
        return Corrected(setup, steering), steering
