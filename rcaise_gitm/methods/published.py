"""RCAISE as the papers couple it to the atmosphere: one error and one update a minute."""

from typing import TYPE_CHECKING

from rcaise_gitm.config import Settings
from rcaise_gitm.config.estimator import EstimatorSettings
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.method import Method
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.state import State
from rcaise_gitm.methods.steering import Steering
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Batch

if TYPE_CHECKING:
    from rcaise_gitm.estimators import FilteredRcaise

PAPER_DENSITY_UNIT = 1e-12  # kg m-3: H1 = 0.1 is for errors in this unit


def paper_error(batch: Batch) -> float:
    """z = ŷ - y, as the mean over a cycle's samples."""
    prior, observed = batch.prior.tolist(), batch.observed.tolist()
    return (sum(prior) - sum(observed)) / len(prior) / PAPER_DENSITY_UNIT


def published_estimator(given: EstimatorSettings, initial_f107: float) -> "FilteredRcaise":
    """The papers' estimator with these values."""
    from rcaise_gitm.estimators import FilteredRcaise  # scipy is slow to import

    return FilteredRcaise(
        initial_f107,
        markov=given.markov,
        order=given.order,
        gamma=given.gamma,
        eta=given.eta,
        bounds=(given.f107_min, given.f107_max),
        error_window=given.error_window,
        output_window=given.output_window,
        warmup=given.warmup,
        update=given.update,
        **given.update_options,
    )


class PublishedRcaise(Steering):
    """A cycle with no samples holds the estimate."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._estimator = published_estimator(setup.settings.estimator, setup.initial_f107)
        self._switch_on_s = setup.settings.switch_on_s

    def controls(self, time_s: float) -> Controls:
        return Controls(self._estimator.value)

    def observe(self, time_s: float, batch: Batch) -> None:
        if time_s >= self._switch_on_s:
            self._estimator.update(paper_error(batch))

    def get_state(self) -> State:
        return self._estimator.get_state()

    def set_state(self, state: State) -> None:
        self._estimator.set_state(state)


class Published(Method):
    """`method = "rcaise"` with `tuning = "paper"`."""

    own_keys = (
        *("markov", "order", "gamma", "eta", "error_window", "output_window", "warmup"),
        *("update", "update_options"),
    )

    def steering(self, setup: Setup) -> Steering:
        return PublishedRcaise(setup)

    def resolve(self, settings: Settings) -> None:
        super().resolve(settings)
        if settings.estimator.update_options:
            try:
                published_estimator(settings.estimator, settings.estimator.f107_min)
            except (ValueError, TypeError) as error:
                raise InputError(f"estimator.update_options: {error}") from None
