"""What the readers return: a file's contents in common units, not yet screened or merged."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from rcaise_gitm.errors import InputError

_FEW_ROWS = 100
# In the units of the formats: revolutions a day, degrees, and B* per Earth radius.
ELEMENTS = ("mean_motion", "eccentricity", "inclination", "node", "perigee", "anomaly", "bstar")

# From a row and a cause to an error that names the file and the place in it.
Blame = Callable[[int, str], InputError]


@dataclass(frozen=True)
class TrackRows:
    """Samples in file order. NaN is a missing value."""

    blame: Blame
    time_s: np.ndarray
    lon_deg: np.ndarray
    lat_deg: np.ndarray
    alt_km: np.ndarray
    density: np.ndarray | None = None
    density_error: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    orbit_means: bool = False  # each density is the mean of the orbit around its time
    account: str = ""  # how the columns were understood
    satellite: str = ""  # if the file names it
    of_orbit: bool = False  # an orbit's own format, which may well reach far above the air
    others: dict[str, np.ndarray] = field(default_factory=dict)  # further columns, if asked for


@dataclass(frozen=True)
class ElementRows:
    """A file's element sets, in its order."""

    blame: Blame
    number: np.ndarray  # in the catalogue
    epoch_s: np.ndarray
    elements: np.ndarray  # (set, `ELEMENTS`)
    notes: list[str] = field(default_factory=list)
    account: str = ""

    def __post_init__(self) -> None:
        motion, eccentricity, inclination = self.elements.T[:3]
        for valid, cause in (
            (np.isfinite(self.elements).all(axis=1), "an element is missing"),
            ((motion > 0) & (motion < 20), "the mean motion must be in revolutions a day"),
            ((eccentricity >= 0) & (eccentricity < 1), "the eccentricity must be from 0 to 1"),
            ((inclination >= 0) & (inclination <= 180), "the inclination must be from 0 to 180°"),
        ):
            if not valid.all():
                raise self.blame(int(valid.argmin()), cause)


@dataclass(frozen=True)
class DriverRows:
    """Quantities in file order, each value standing for `width_s` around its time."""

    blame: Blame
    time_s: np.ndarray
    width_s: float
    values: dict[str, np.ndarray]
    # Of a file that says what happens throughout them: where each row's time starts and ends.
    spans: np.ndarray | None = None
    exported: bool = False  # such a file from a data service, and not the user's own
    account: str = ""  # how the columns were understood
    notes: list[str] = field(default_factory=list)
    hints_used: tuple[str, ...] = ()
    issued_s: float | None = None  # of a prediction; a later one outranks it

    def as_predicted(self, issued_s: float) -> "DriverRows":
        return replace(self, issued_s=issued_s)


def spans_of_rows(time_s: np.ndarray, averages: bool, daily: bool) -> tuple[np.ndarray, str]:
    """The time that each row of a table stands for, and that in words.

    A series has a cadence, and a longer step in it is a gap. A few rows at uneven times describe
    an event, and have no gaps. `averages` are stamped with their start.
    """
    knots_s, which = np.unique(time_s, return_inverse=True)
    steps_s = np.diff(knots_s)
    step_s = float(np.median(steps_s)) if len(steps_s) else 86400.0 if daily else 60.0
    share = np.mean(np.abs(steps_s - step_s) <= 0.01 * step_s) if len(steps_s) else 1
    if share == 1 or len(knots_s) > _FEW_ROWS or (len(knots_s) >= 12 and share > 0.75):
        from_s = time_s if averages else time_s - step_s / 2
        what = "averages from each time on" if averages else "values at their times"
        return np.array([from_s, from_s + step_s]), f"{what}, every {step_s:g} s"
    if averages:
        edges_s = np.append(knots_s, knots_s[-1] + steps_s.min())
    else:
        edges_s = np.concatenate([knots_s[:1], knots_s[:-1] + steps_s / 2, knots_s[-1:]])
    spans = np.array([edges_s[:-1][which], edges_s[1:][which]])
    return spans, "a few rows at uneven times, joined by straight lines"


def usual_spacing_s(time_s: np.ndarray) -> float:
    """The width of values in a format that has no fixed cadence; at most an hour."""
    steps_s = np.diff(np.sort(time_s[np.isfinite(time_s)]))
    steps_s = steps_s[steps_s > 0]
    return min(float(np.median(steps_s)), 3600.0) if len(steps_s) else 60.0


def is_fill(values: np.ndarray) -> np.ndarray:
    """Missing, huge, or all nines like -999 and 9999.9."""
    size = np.abs(values)
    fill = ~(size < 1e20)
    for power in 10.0 ** np.arange(2, 10):
        fill |= (size == power - 1) | ((size > power - 0.11) & (size < power))
    return fill


class Remarks:
    """What the readers have to say of several files, once for all the files that it is true of."""

    def __init__(self) -> None:
        self._files: dict[str, dict[str, None]] = {}
        self._notes: dict[str, None] = {}

    def add(self, file: str, account: str, notes: list[str]) -> None:
        name = Path(file).name
        if account:
            self._files.setdefault(account, {})[name] = None
        self._notes |= dict.fromkeys(f"{name}: {note}" if name else note for note in notes)

    @property
    def accounts(self) -> tuple[str, ...]:
        return tuple(
            f"{next(iter(files))}{f' and {len(files) - 1} more' * (len(files) > 1)}, {account}"
            for account, files in self._files.items()
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._notes)
