"""Models and an estimator as a user writes them. As a script, it runs with all three."""

import sys

import numpy as np

import rcaise_gitm

HOUR = ["time.end=2002-11-21T01:00:00Z", "estimator.start_after_h=0.25"]


class Integrator:
    def __init__(self):
        self.flux = 100.0

    def update(self, z):
        self.flux -= 0.5 * z
        return self.flux

    def get_state(self):
        return {"flux": self.flux}

    def set_state(self, state):
        self.flux = float(state["flux"])


class TwoCells:
    def potential_v(self, noon_deg, dusk_deg, north, time_s, activity):
        radius_squared = (noon_deg**2 + dusk_deg**2) / 18**2
        return -2e4 * (1 + activity.kp) * dusk_deg / 18 * np.exp(-radius_squared)


class Ring:
    def precipitation(self, noon_deg, dusk_deg, north, time_s, activity):
        flux_w_m2 = 4e-3 * np.exp(-(((np.hypot(noon_deg, dusk_deg) - 22) / 6) ** 2))
        return flux_w_m2, np.full_like(flux_w_m2, 2.0)


def forcing():
    return {"convection": TwoCells(), "aurora": Ring()}


if __name__ == "__main__":
    out = sys.argv[1]
    rcaise_gitm.run(
        "smoke", out, overrides=[*HOUR, "output.report=false"], estimator=Integrator(), **forcing()
    )
    model = rcaise_gitm.Model.from_config("smoke", **forcing())
    model.advance(600, f107=160)
    np.save(f"{out}/stepped-{model._comm.rank}.npy", model.to_xarray().density)
