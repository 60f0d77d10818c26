"""The `[estimator]` table."""

from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import model_validator

from rcaise_gitm.config.values import Moment, Names, Table, key
from rcaise_gitm.model.drivers import BANDS

DRIVERS = ("f107", "heating_scale", "photoelectron_scale", "eddy_scale", *BANDS)
_DEFAULTS = {"start_after_h": 24.0}
# What `tuning = "paper"` changes, for each method that has a paper.
_PAPERS = {
    "rcaise": {"initial_f107": 100.0, "f107_min": 70.0},
    "eakf": {"initial_f107": 130.0, "f107_min": 70.0, "start_after_h": 48.0},
}


class EstimatorSettings(Table):
    """How observations steer the model."""

    method: str = key(
        "rcaise",
        'The estimator: "rcaise", "eakf", "pi", "none" or "custom". "none" is a free run, and the '
        'default with nothing to assimilate; "custom" is one given from Python',
    )
    tuning: Literal["auto", "paper"] = key("auto", "Automatic tuning, or the published values")
    initial_f107: float | None = key(
        None,
        "Flux until switch-on, SFU. Default: the measured value, 100 for published RCAISE, 130 for "
        "the published EAKF. A free run uses it only where there is no measured flux",
        ge=40,
        le=500,
    )
    start_after_h: float | None = key(
        None,
        "Hours from the start to switch-on. Default: 24, or 48 for the published EAKF",
        ge=0,
        le=100_000,
    )
    observe_until: Moment | None = key(
        None, "Use no observation after this time, so that the rest of the run is a forecast"
    )
    f107_min: float = key(
        40.0, "Lower limit of the estimate, SFU. 70 with the papers' tuning", ge=40, le=500
    )
    f107_max: float = key(400.0, "Upper limit of the estimate, SFU", ge=40, le=500)
    drivers: Names = key(
        list(DRIVERS[:2]), f"Automatic RCAISE: what is estimated, out of {', '.join(DRIVERS)}"
    )
    correct_state: bool = key(
        True, "Automatic RCAISE: also correct the temperature and composition, which acts at once"
    )
    pi_gain: float = key(4.0, "PI loop: change of ln(flux) per unit of ln(density)", gt=0, le=100)
    pi_integral_h: float = key(12.0, "PI loop: integral time", ge=0.1, le=10_000)
    markov: float = key(
        0.1, "Published RCAISE: H1, in 1e-12 kg/m3 per SFU. Larger is slower", ge=1e-6, le=1e6
    )
    order: int = key(100, "Published RCAISE: order of the adaptive subsystem", ge=1, le=2000)
    gamma: float = key(100.0, "Published RCAISE: initial covariance γ", gt=0, le=1e12)
    eta: float = key(0.0, "Published RCAISE: input penalty η", ge=0, le=1e12)
    error_window: int = key(
        120, "Published RCAISE: updates over which the error is averaged (P2)", ge=1, le=100_000
    )
    output_window: int = key(
        90, "Published RCAISE: updates over which the estimate is averaged (P1)", ge=1, le=100_000
    )
    warmup: int = key(20, "Published RCAISE: updates before the estimate is applied", ge=0)
    update: Literal["rls", "sliding-window", "growing-window"] = key(
        "rls", "Published RCAISE: the least-squares update"
    )
    update_options: dict[str, Any] = key(
        {}, "Published RCAISE: keyword arguments of that update, such as { window = 200 }"
    )

    @model_validator(mode="after")
    def _resolve(self) -> Self:
        self.fill(_DEFAULTS | (_PAPERS.get(self.method, {}) if self.tuning == "paper" else {}))
        if not 0 < len(self.drivers) == len(set(self.drivers) & set(DRIVERS)):
            raise ValueError(
                f"estimator.drivers must list, once each, one or more of {', '.join(DRIVERS)}"
            )
        if self.f107_min >= self.f107_max:
            raise ValueError("estimator.f107_min must be below estimator.f107_max")
        return self

    def fill(self, defaults: Mapping[str, float]) -> None:
        """Give these values to those of the keys that the config does not set."""
        for name, value in defaults.items():
            if name not in self.model_fields_set or getattr(self, name) is None:
                self._preset(name, value)
