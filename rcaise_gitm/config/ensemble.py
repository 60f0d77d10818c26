"""The `[ensemble]` table."""

from rcaise_gitm.config.values import Table, key

# Morozov et al. (2013), section 3. Their spreads are given as variances, 25 and 49.
PAPER: dict[str, float] = {
    "members": 20,
    "window_min": 30,
    "average_min": 0,
    "half_width_deg": 30.0,
    "half_width_km": 100.0,
    "inflation": 1.0,
    "initial_f107_spread": 5.0,
    "f107_spread": 7.0,
    "heating_spread": 0.0,
    "memory_h": 0.0,
    "observation_error": 2.6e-13,
    "relative_error": 0.0,
    "innovation_limit": 10.0,
}


class EnsembleSettings(Table):
    """For `estimator.method = "eakf"`. These are the defaults of the automatic tuning; docs/eakf.md
    has the paper's.
    """

    members: int = key(20, "Size of the ensemble", ge=2, le=1000)
    seed: int = key(0, "Seed of the members' perturbations", ge=0)
    window_min: int = key(30, "Minutes between analyses", ge=1, le=360)
    average_min: int = key(
        5, "Minutes of a track averaged into one observation; 0: every sample is one", ge=0, le=360
    )
    half_width_deg: float = key(90.0, "Horizontal half-width of the localisation", ge=1, le=10_000)
    half_width_km: float = key(1000.0, "Its half-width above an observation", ge=1, le=100_000)
    inflation: float = key(1.0, "Factor on the state's variance before an analysis", ge=1, le=2)
    initial_f107_spread: float = key(
        15.0, "Standard deviation of the members' flux at the start, SFU", ge=0, le=100
    )
    f107_spread: float = key(15.0, "The same, restored for each analysis, SFU", ge=0, le=100)
    heating_spread: float = key(
        0.3, "Standard deviation of the logarithm of the members' heating scale", ge=0, le=1
    )
    memory_h: float = key(
        6.0, "Hours over which noise renews the members' drivers; 0: never", ge=0, le=10_000
    )
    observation_error: float = key(
        0.0, "Standard deviation of a sample whose file gives none, kg/m3", ge=0, le=1e-6
    )
    relative_error: float = key(
        0.1, "Further error, for what the model cannot resolve: 0.1 is 10%", ge=0, le=10
    )
    innovation_limit: float = key(
        4.0, "A sample counts as at most this many standard deviations from the prior", ge=1, le=1e6
    )

    def for_tuning(self, tuning: str) -> "EnsembleSettings":
        """These settings, with a tuning's value for every key that was not given."""
        given = self.model_dump(exclude_unset=True)
        tuned = self.model_copy(update=PAPER | given if tuning == "paper" else {})
        if not (tuned.observation_error or tuned.relative_error):
            raise ValueError("ensemble.observation_error and ensemble.relative_error are both 0")
        return tuned
