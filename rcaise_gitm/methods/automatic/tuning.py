"""The process noise and priors of automatic RCAISE. `verify fit-estimator` fits it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rcaise_gitm.estimators.auto import AutoRcaise, Durations, Unknown
from rcaise_gitm.methods.arcs import HARMONICS, PERIOD_S
from rcaise_gitm.methods.automatic.probe import LAGS_S

_GUESSED_FLUX_SPREAD = 0.5
# A guess has also set the first state, which is as if it had driven the model for days. A perfect
# model's heating may then be wrong by a quarter.
_FROM_A_GUESS: dict[str, Any] = {"felt_s": 6 * 86_400.0, "calm_spread": 5.0}
# From measured drivers, a large first error is the model's. The tunings for a perfect model would
# blame the heating, and would take every later error for a lasting one.
_FROM_MEASURED: dict[str, Any] = {"calm_spread": 0.0, "calm_odds": 1e-12}
# Not fitted: those of the drivers that are not estimated by default.
_BAND, _OTHER = Unknown(0.15, 0.015, 0.1), Unknown(1.0, 0.1, 0.25)


@dataclass(frozen=True)
class Tuning:
    """Standard deviations are relative, before any scaling. docs/automatic.md has the equations."""

    flux_spread: float = 0.04
    flux_drift: float = 0.025
    flux_staying: float = 0.05
    flux_passing: float = 0.012
    flux_jolt: float = 0.48
    heating_spread: float = 0.03
    heating_drift: float = 0.006
    heating_staying: float = 0.03
    heating_passing: float = 0.055
    heating_jolt: float = 0.63
    passing_h: float = 15.0
    staying_days: float = 7.0
    first_pattern: float = 0.05  # each harmonic of the error along an orbit, before any data
    mean_misfit: float = 0.04  # of a mean over an orbit or more, over that of an arc
    # Successive orbit means overlap, so most of their difference is news and not noise.
    mean_noise: float = 0.3  # the share of that difference that counts as noise
    mean_lead_min: float = 12.0  # how far their trend is carried on, since each is behind the times
    decay_overlap: float = 4.0  # the factor on an object's own variance, since its spans overlap
    # The uncertainty's factors on the estimator's own standard deviations, and what they leave out.
    own_factor: float = 0.5
    own_mean_factor: float = 0.9
    ahead_factor: float = 0.3
    per_kp: float = 0.12  # how much wider it is for each step of Kp above 4
    elsewhere_sd: float = 0.05

    def for_decays(self) -> "Tuning":
        """For a run that has only decays, which say nothing of errors shorter than days."""
        quick = dict.fromkeys(("flux_passing", "heating_passing"), 1e-3)
        quick |= dict.fromkeys(("flux_jolt", "heating_jolt"), 0.0)
        slow = {
            "flux_staying": 0.03,
            "flux_drift": 0.005,
            "staying_days": 6.0,
            "ahead_factor": 1.0,
            "elsewhere_sd": 0.08,
        }
        return replace(self, **quick, **slow)

    def estimator(
        self, drivers: Sequence[str], satellites: int, offsets: Sequence[float], guessed: bool
    ) -> AutoRcaise:
        """`guessed` is whether the flux starts from a guess, or the model may be perfect."""
        flux_spread = _GUESSED_FLUX_SPREAD if guessed else self.flux_spread
        known = {
            "f107": Unknown(flux_spread, self.flux_drift, self.flux_passing),
            # Narrow, or the model's own lasting error by latitude would pass for a wrong heating.
            "heating_scale": Unknown(self.heating_spread, self.heating_drift, self.heating_passing),
        }
        staying = {"f107": self.flux_staying, "heating_scale": self.heating_staying}
        jolts = {"f107": self.flux_jolt, "heating_scale": self.heating_jolt}
        if "f107" not in drivers:  # the band that heats most takes the flux's place
            staying["euv_band_scale"], jolts["euv_band_scale"] = self.flux_staying, self.flux_jolt
        durations = Durations(
            [staying.get(name, 0.0) for name in drivers],
            86_400.0 * self.staying_days,
            [jolts.get(name, 0.0) for name in drivers],
        )
        return AutoRcaise(
            [known.get(name, _BAND if "band" in name else _OTHER) for name in drivers],
            LAGS_S,
            PERIOD_S,
            patterns=2 * HARMONICS * satellites,
            offsets=offsets,
            passing_s=3600.0 * self.passing_h,
            durations=durations,
            first_pattern=self.first_pattern,
            **(_FROM_A_GUESS if guessed else _FROM_MEASURED),
        )
