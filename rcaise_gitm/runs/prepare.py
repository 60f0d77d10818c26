"""Reading and checking everything that a run needs, before anything is computed or written."""

import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from rcaise_gitm.astronomy import mean_declination_deg
from rcaise_gitm.config import Settings
from rcaise_gitm.drivers.configured import drivers_of
from rcaise_gitm.drivers.series import Drivers
from rcaise_gitm.drivers.solar_indices import MeasuredIndices
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import resolve_paths
from rcaise_gitm.methods import idle_keys, method_of
from rcaise_gitm.methods.method import member_groups
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.model.drivers import Activity
from rcaise_gitm.model.engine.memory import expected_bytes
from rcaise_gitm.model.forcing.choice import Forcing
from rcaise_gitm.observing.table import Observations
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.layout import Layout
from rcaise_gitm.runs.forcing import forcing_notes, read_forcing
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.satellites import files_of, read_satellite, visible

_OPTIONAL_ACTIVITY = ("by_nt", "bz_nt", "speed_km_s", "density_cm3", "ae_nt", "power_gw")


@dataclass
class Inputs:
    """Read on rank 0, and sent to every rank."""

    settings: Settings  # with every path made absolute
    drivers: Drivers
    observations: Observations
    files: list[dict[str, str]]  # path and sha256
    notes: list[str]
    plugins: dict[str, str] = field(default_factory=dict)  # the class of the user's own forcing
    forcing: Forcing = field(default_factory=Forcing)
    accounts: list[str] = field(default_factory=list)  # how each file was understood

    def activity(self, time_s: float) -> Activity:
        """Geomagnetic conditions, for the model."""
        kp = self.drivers.held("kp", time_s)
        assert kp is not None
        return Activity(kp, **{name: self.drivers.at(name, time_s) for name in _OPTIONAL_ACTIVITY})

    def measured_f107(self, time_s: float) -> float:
        """The measured flux proxy. A twin run may have none, and gets `initial_f107`."""
        look_up = self.drivers.held if time_s < self.settings.start_s else self.drivers.at
        flux = look_up("f107_proxy", time_s) or self.settings.estimator.initial_f107
        assert flux is not None
        return flux

    def setup(
        self, comm: Comm, log: Callable[[str], None], resuming: bool, plugins: Plugins
    ) -> Setup:
        """What the parts of a run are built from."""
        return Setup(
            self.settings,
            self.observations,
            self.activity,
            self.measured_f107,
            plugins.over(self.forcing),
            comm,
            log,
            resuming,
            plugins.estimator,
        )


def read_inputs(given: Settings) -> Inputs:
    """Raises `InputError` unless the files are readable and cover the run."""
    settings = given.model_copy(deep=True)
    beside = given.source.parent
    paths = resolve_paths(settings.drivers.files, beside)
    settings.drivers.files = [os.path.abspath(path) for path in paths]
    drivers = drivers_of(settings)
    notes = [*_idle_keys(settings), *drivers.notes, *_held_drivers(settings, drivers)]
    kinds, seen, accounts = [], [], list(drivers.accounts)
    forcing = read_forcing(settings.forcing, beside)
    first_s = settings.start_s - settings.spin_up_s
    indices = MeasuredIndices(drivers, first_s, settings.end_s, settings.on_measured_flux)
    forcing = replace(forcing, indices=indices)
    notes += forcing_notes(settings, drivers)
    for satellite in settings.satellite:
        kind = read_satellite(satellite, settings, beside)
        accounts += [f"{satellite.name}: {account}" for account in kind.samples.accounts]
        notes += [f"{satellite.name}: {note}" for note in kind.notes]
        kinds.append(kind)
        seen.append(visible(satellite, kind, settings))
    names = [*settings.drivers.files, *(n for each in settings.satellite for n in files_of(each))]
    names += settings.forcing.files
    for name in names:
        if name.encode(errors="replace").decode() != name:
            raise InputError(
                f"config.toml cannot record the path {name!a}, which is not UTF-8 in this locale: "
                "rename it, or set PYTHONUTF8=1"
            )
    files = [{"path": name, "sha256": _sha256(name)} for name in dict.fromkeys(names)]
    return Inputs(
        settings,
        drivers,
        Observations(kinds, seen, settings.start_s),
        files,
        notes,
        forcing=forcing,
        accounts=accounts,
    )


def memory_shortage(needed_bytes: int) -> str | None:
    """Why this machine cannot hold a run's arrays, if so."""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if needed_bytes <= memory:
        return None
    return (
        f"the grid needs {needed_bytes / 1e9:.0f} GB on this machine, which has "
        f"{memory / 1e9:.0f}: lower grid.lon, grid.lat or grid.alt, or use more machines"
    )


def plan_ranks(settings: Settings, ranks: int, ranks_here: int) -> tuple[Layout, int]:
    """The blocks, and the bytes of model arrays on a rank. Refuses what cannot fit."""
    grid = settings.grid.build()
    members = method_of(settings.estimator).members(settings)
    groups = member_groups(members, ranks)
    declination_deg = mean_declination_deg(settings.start_s, settings.end_s)
    layout = Layout(grid.lon, grid.lat, ranks // groups, declination_deg)
    member_bytes = expected_bytes(grid, layout.ranks, declination_deg, settings.step_s)
    rank_bytes = members // groups * member_bytes
    if settings.twin:
        rank_bytes += expected_bytes(grid, ranks, declination_deg, settings.step_s)
    if shortage := memory_shortage(rank_bytes * ranks_here):
        raise InputError(shortage)
    return layout, rank_bytes


def _held_drivers(settings: Settings, drivers: Drivers) -> Iterator[str]:
    """Notes on the part of the spin-up that the files do not reach."""
    hours_s = np.arange(settings.start_s - settings.spin_up_s, settings.start_s, 3600.0)
    for name, label in (("f107_proxy", "F10.7"), ("kp", "Kp")):
        lacking = np.isnan(drivers.series(name, hours_s)).sum()
        if lacking and drivers.held(name, settings.start_s) is not None:
            yield (
                f"{label}: the files lack {lacking / 24:.1f} of the spin-up's "
                f"{settings.time.spin_up_days:g} days, so their first value is held and gaps "
                "are bridged"
            )


def _idle_keys(settings: Settings) -> Iterator[str]:
    """Notes on settings that are valid, and will not do what they ask for."""
    estimator = settings.estimator
    if settings.step_s < settings.time.step_s:
        yield (
            f"the longest step is {settings.step_s:g} s and not time.step_s, since it must divide "
            "an hour, output.fields_every_s and the estimator's period"
        )
    if settings.scores.start and settings.scores.start > settings.time.end:
        yield "scores.start is after time.end, so nothing is scored"
    if not method_of(estimator).assimilates:
        return
    if settings.switch_on_s >= settings.end_s:
        yield "the run ends before switch-on (estimator.start_after_h), so nothing is assimilated"
    yield from idle_keys(estimator)


def _sha256(name: str) -> str:
    with open(name, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
