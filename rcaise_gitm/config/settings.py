"""Every table of a config, with its limits and the checks between keys."""

import dataclasses
import math
import os
import re
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, Literal, Self, get_type_hints

from pydantic import Field, PrivateAttr, create_model, field_validator, model_validator

from rcaise_gitm.config.ensemble import EnsembleSettings
from rcaise_gitm.config.estimator import EstimatorSettings
from rcaise_gitm.config.forcing import ForcingSettings
from rcaise_gitm.config.messages import nearest
from rcaise_gitm.config.values import Interval, Moment, Names, Table, key
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.times import CYCLE_S, stamp
from rcaise_gitm.variables import DEFAULT_OUTPUT, VARIABLES

LONGEST_RUN = timedelta(days=20_000)
SPIN_UP_DAYS = 30.0

# Keys for a table that does not explain itself, whether of drivers or of a track.
_COLUMNS = "For a table: the title, or number from 1, of the column with each meaning"
_UNITS = "For a table: the unit of each meaning; outranks the file"
_IGNORE = "For a table: titles of columns to leave unused"
_TIME_SYSTEM = "Of a table's times: UTC, GPS, TAI, TT, an offset or a zone; outranks the file"


class TimeSettings(Table):
    """The period. A time with no zone is UTC."""

    start: Moment = key(..., "Start of the run")
    end: Moment = key(..., "End of the run, a whole number of minutes after the start")
    step_s: float = key(
        60.0,
        "Longest model step; the grid and storms shorten it. Above 60, whole minutes",
        ge=0.1,
        le=1200,
    )
    spin_up_days: float | None = key(
        None,
        f"Days on which the model settles before the start. Default: {SPIN_UP_DAYS:g} on a "
        "measured flux; 0 for a constant flux, a twin or an initial_f107",
        ge=0,
        le=3660,
    )
    wall_limit_s: float | None = key(
        None, "Checkpoint and exit with status 3 after this much wall time", gt=0
    )

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        if not timedelta(0) < self.end - self.start <= LONGEST_RUN:
            raise ValueError(
                f"time.end must be after time.start, by at most {LONGEST_RUN.days} days"
            )
        if (self.end - self.start).total_seconds() % CYCLE_S:
            whole = self.start.timestamp() + max(1, self.cycles) * CYCLE_S
            raise ValueError(
                f"time.end must be whole minutes after time.start; the nearest is {stamp(whole)}"
            )
        if self.step_s > CYCLE_S and self.step_s % CYCLE_S:
            whole = round(self.step_s / CYCLE_S) * CYCLE_S
            raise ValueError(f"time.step_s above 60 must be whole minutes; the nearest is {whole}")
        return self

    @property
    def cycles(self) -> int:
        """The length of the run in minutes."""
        return round((self.end - self.start).total_seconds() / CYCLE_S)


class GridSettings(Table):
    """Cell counts. 1 x 1 is a single column."""

    lon: int = key(72, "Cells in longitude: 1, or an even number from 4", ge=1, le=1440)
    lat: int = key(36, "Cells in latitude: 1, or from 4", ge=1, le=720)
    alt: int = key(50, "Levels from 100 km to the top", ge=25, le=200)
    top_km: float = key(600.0, "Altitude of the top level", ge=400, le=800)
    column_lon_deg: float = key(0.0, "East longitude of a single column", ge=-180, le=360)
    column_lat_deg: float = key(0.0, "Latitude of a single column", ge=-90, le=90)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        self.build()
        return self

    def build(self) -> Grid:
        """The model's grid."""
        return Grid(**self.model_dump())


class DriverSettings(Table):
    """Solar flux and geomagnetic activity. `f107` and `kp` alone are enough to run."""

    files: Names = key([], "Index and solar wind files or globs; formats are recognised by content")
    f107: float | None = key(
        None, "Constant F10.7 and 81-day mean, SFU; overrides the files", ge=40, le=500
    )
    f107_mean: float | None = key(
        None, "With f107: another 81-day mean, SFU. A forecast keeps the run's", ge=40, le=500
    )
    kp: float | None = key(
        None, "Constant Kp; overrides the files' Kp, solar wind, AE and power", ge=0, le=9
    )
    max_gap_h: float | None = key(
        None, "Interpolate across gaps up to this long. Default: short gaps only", ge=0
    )
    columns: dict[str, str | int] | None = key(None, _COLUMNS)
    units: dict[str, str] | None = key(None, _UNITS)
    ignore: Names | None = key(None, _IGNORE)
    time_system: str | None = key(None, _TIME_SYSTEM)
    frame: Literal["gsm", "gse"] | None = key(None, "Of a table's By and Bz")
    stamp: Literal["instant", "start"] | None = key(
        None, 'Whether a table holds values at their times, or averages from each "start" on'
    )


class OrbitSettings(Table):
    """A circular orbit, in place of a file."""

    alt_km: float = key(..., "Altitude", ge=100, le=2000)
    inclination_deg: float = key(90.0, "Inclination", ge=0, le=180)
    node_local_time_h: float = key(
        12.0, "Local time of the ascending node at the start", ge=0, le=24
    )
    phase_deg: float = key(0.0, "Angle from the ascending node at the start", ge=-360, le=360)
    every_s: float = key(60.0, "Time between samples", ge=1, le=86_400)
    subsolar: bool = key(False, "Stay over the subsolar point instead, as no real satellite can")


class SatelliteSettings(Table):
    """One table for each satellite, with either `file` or `orbit`."""

    name: str = key(..., "Names the output, tracks/NAME.nc")
    file: Names | None = key(None, "A track file or glob, or a list of them")
    role: Literal["assimilate", "validate"] = key(
        "assimilate", '"validate" is scored, and never seen by an estimator'
    )
    calibration: float = key(
        1.0, "Automatic RCAISE and PI: factor on its densities before they are used", ge=0.1, le=10
    )
    estimate_calibration: bool = key(
        False, "Automatic RCAISE: refine that factor against the other assimilated satellites"
    )
    columns: dict[str, str | int] | None = key(None, _COLUMNS)
    units: dict[str, str] | None = key(None, _UNITS)
    ignore: Names | None = key(None, _IGNORE)
    time_system: str | None = key(None, _TIME_SYSTEM)
    frame: Literal["geodetic", "geocentric", "ecef", "j2000", "teme"] | None = key(
        None, "Of a table's positions"
    )
    select: str | int | None = key(
        None, "The one satellite to read: a value of the satellite column, or a catalogue number"
    )
    ballistic: float | str | None = key(
        None,
        "Use the decay of element sets. Drag coefficient times area over mass, m²/kg, or a file "
        "of catalogue numbers and such coefficients",
    )
    refine_ballistic: bool = key(
        True, "Automatic RCAISE: refine each object's coefficient against the other objects"
    )
    orbit: OrbitSettings | None = None

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if (
            re.search(r"^\.|[/\\\x00-\x1f\x7f-\x9f]", name)
            or not name.strip()
            or len(name.encode()) > 200
        ):
            raise ValueError("must serve as a file name: 1 to 200 bytes, no slash or leading dot")
        try:
            os.fsencode(name)
        except UnicodeEncodeError:
            raise ValueError("cannot be a file name in this locale: set PYTHONUTF8=1") from None
        return name

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if bool(self.file) == bool(self.orbit):
            raise ValueError(f"satellite {self.name!r} needs either file or orbit, and not both")
        if self.ballistic is not None and not self.file:
            raise ValueError(f"satellite {self.name!r}: ballistic needs a file of element sets")
        return self


class TwinSettings(Table):
    """With this table, observations come from a truth run along the same tracks."""

    f107: float = key(150.0, "True flux, or its mean, SFU", ge=40, le=500)
    start_f107: float | None = key(
        None, "Flux that sets the truth's initial state, SFU. Default: twin.f107", ge=40, le=500
    )
    amplitude: float = key(0.0, "Amplitude of a sine added to it, rising at the start, SFU", ge=0)
    period_days: float = key(27.0, "Period of the sine", ge=0.01)
    heating_scale: float = key(1.0, "True scale on high-latitude heating", ge=0, le=10)
    noise: float = key(0.0, "Relative noise of an observation: 0.05 is 5%", ge=0, le=1)
    seed: int = key(0, "Seed of the noise", ge=0)
    probe_lon_deg: float = key(-83.7, "East longitude of the temperature probe", ge=-180, le=360)
    probe_lat_deg: float = key(42.3, "Latitude of the probe", ge=-90, le=90)
    probe_alt_km: float = key(400.0, "Altitude of the probe", ge=100, le=800)

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.amplitude > (largest := min(self.f107 - 40, 500 - self.f107)):
            raise ValueError(f"twin.amplitude must be at most {largest:g} with this twin.f107")
        return self


class HindcastSettings(Table):
    """With this table, the run issues forecasts as it goes, and scores them against lead time."""

    every_h: int = key(12, "Hours between forecasts, counted from switch-on", ge=1, le=100_000)
    lead_h: int = key(24, "Length of each forecast, hours", ge=3, le=720)


class ScoreSettings(Table):
    """The scoring window, which lasts to the end of the run."""

    start: Moment | None = key(
        None, "Score from this time. Default: switch-on, or the start if the run ends before that"
    )


class OutputSettings(Table):
    """What is written, and how often in model time."""

    fields_every_s: Interval = key(21600.0, "Time between fields; 0: start and end only", ge=0)
    density_every_s: Interval = key(
        1800.0, "Time between the density fields that sampling reads; 0: only with the fields", ge=0
    )
    checkpoint_every_s: Interval = key(
        21600.0, "Time between checkpoints; 0: start, stop and end only", ge=0
    )
    variables: Names = key([], "Optional variables to add to fields.nc")
    report: bool = key(True, "Write report.html at the end; `rcaise-gitm report` can do so later")

    @field_validator("variables")
    @classmethod
    def _check_variables(cls, names: list[str]) -> list[str]:
        for name in names:
            if name not in VARIABLES:
                raise ValueError(f"no variable {name!r}; the nearest is {nearest(name, VARIABLES)}")
        return names

    @property
    def field_names(self) -> list[str]:
        """Everything in fields.nc."""
        return list(dict.fromkeys([*DEFAULT_OUTPUT, *self.variables]))


def _physics_table() -> Any:
    types = get_type_hints(Physics)
    keys: dict[str, Any] = {
        item.name: (types[item.name], Field(item.default, **item.metadata))
        for item in dataclasses.fields(Physics)
    }
    about = "Process switches and tuned parameters."
    return create_model("PhysicsSettings", __base__=Table, __doc__=about, **keys)


PhysicsSettings = _physics_table()


class Settings(Table):
    """A whole config."""

    time: TimeSettings
    grid: GridSettings = Field(default_factory=GridSettings)
    drivers: DriverSettings = Field(default_factory=DriverSettings)
    forcing: ForcingSettings = Field(default_factory=ForcingSettings)
    satellite: list[SatelliteSettings] = Field(default_factory=list)
    estimator: EstimatorSettings = Field(default_factory=EstimatorSettings)
    ensemble: EnsembleSettings | None = None
    twin: TwinSettings | None = None
    hindcast: HindcastSettings | None = None
    scores: ScoreSettings = Field(default_factory=ScoreSettings)
    output: OutputSettings = Field(default_factory=OutputSettings)
    physics: PhysicsSettings = Field(default_factory=PhysicsSettings)  # type: ignore[valid-type]

    # The file these came from: it names the default output folder and anchors relative paths.
    _source: Path = PrivateAttr(default=Path("run"))
    _period_min: int = PrivateAttr(default=0)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        names = [satellite.name.casefold() for satellite in self.satellite]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"satellite.name {repeated[0]!r} is used twice")
        assimilating = any(satellite.role == "assimilate" for satellite in self.satellite)
        if not assimilating and "method" not in self.estimator.model_fields_set:
            self.estimator._preset("method", "none")
        if self.twin and self.twin.probe_alt_km > self.grid.top_km:
            raise ValueError(f"twin.probe_alt_km must be at most grid.top_km, {self.grid.top_km:g}")
        if self.hindcast and not self.satellite:
            raise ValueError("[hindcast] needs a satellite to be scored on")
        if self.estimator.method == "eakf":
            self.resolve_ensemble()
        self.fill_defaults({})
        return self

    def fill_defaults(self, presets: Mapping[str, float]) -> None:
        """Take a method's own defaults for `[estimator]`, and set the default that follows them."""
        self.estimator.fill(presets)
        if self.time.spin_up_days is None or "spin_up_days" not in self.time.model_fields_set:
            self.time._preset("spin_up_days", SPIN_UP_DAYS * self.on_measured_flux)

    def require_period(self, period_min: int) -> None:
        """Make the steps land on every multiple of this, at which the method acts."""
        self._period_min = period_min

    @property
    def on_measured_flux(self) -> bool:
        """Whether the run follows the real Sun, and not a constant, a guess or a twin's truth."""
        guessed = self.estimator.method != "none" and self.estimator.initial_f107
        return not (self.twin or self.drivers.f107 or guessed)

    def resolve_ensemble(self) -> None:
        """Give `ensemble` the tuning's value for every key that was not set."""
        given = self.ensemble or EnsembleSettings()
        self.ensemble = given.for_tuning(self.estimator.tuning)
        self.ensemble.model_fields_set.intersection_update(given.model_fields_set)

    @property
    def source(self) -> Path:
        """The config file, or a bare name if there was none."""
        return self._source

    @property
    def start_s(self) -> float:
        """POSIX seconds."""
        return self.time.start.timestamp()

    @property
    def end_s(self) -> float:
        """POSIX seconds."""
        return self.time.end.timestamp()

    @property
    def switch_on_s(self) -> float:
        """When the estimator starts to see observations."""
        return self.start_s + 3600.0 * (self.estimator.start_after_h or 0.0)

    @property
    def spin_up_s(self) -> float:
        """How long the model settles before the start."""
        return 86_400.0 * (self.time.spin_up_days or 0.0)

    @property
    def step_cycles(self) -> int:
        """Cycles in a step: the most that `time.step_s` allows and that lands on every event."""
        every = [60, self._period_min]
        every.append(round(self.output.fields_every_s / CYCLE_S))
        if self.hindcast:
            every.append(round((self.switch_on_s - self.start_s) / CYCLE_S))
        longest = max(1, int(self.time.step_s // CYCLE_S))
        return max(n for n in range(1, longest + 1) if math.gcd(*every) % n == 0)

    @property
    def step_s(self) -> float:
        """The longest step that the run takes."""
        return min(self.time.step_s, float(self.step_cycles * CYCLE_S))

    def build_physics(self) -> Physics:
        """The model's parameters."""
        return Physics(**dict(self.physics))
