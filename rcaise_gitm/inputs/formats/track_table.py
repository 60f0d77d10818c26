"""A satellite track as a table with named columns, in any order."""

import re

import numpy as np

from rcaise_gitm.inputs import frames
from rcaise_gitm.inputs.document import Document
from rcaise_gitm.inputs.formats import tudelft
from rcaise_gitm.inputs.hints import setting
from rcaise_gitm.inputs.records import TrackRows, is_fill
from rcaise_gitm.inputs.tables.clock import read_times
from rcaise_gitm.inputs.tables.columns import Columns
from rcaise_gitm.inputs.tables.opening import open_sheet
from rcaise_gitm.inputs.tables.sheet import Sheet
from rcaise_gitm.inputs.tables.titles import FRAMES, RELATIVE, TRACK, Column, spelled, squeeze

POSITION = ("lon", "lat", "alt")
# STK names the frame in a report's heading.
_HEADING = re.compile(r"(\w+) Position\b")


def _sheet(document: Document) -> Sheet | None:
    # TU Delft's last comments look like titles, but do not name every column.
    if tudelft.recognises(document) and document.find(r"#\s*Date/time") is not None:
        return None
    return open_sheet(document, {**TRACK, **document.others}, (*POSITION, *"xyz"))


def recognises(document: Document) -> bool:
    return bool(document.json or document.binary or _sheet(document))


def read(document: Document) -> TrackRows:
    sheet = _sheet(document)
    assert sheet
    return read_sheet(sheet, document)


def read_sheet(sheet: Sheet, document: Document) -> TrackRows:
    columns = Columns(sheet, {**TRACK, **document.others}, document.hints)
    spherical = "lon" in columns and "lat" in columns and ("alt" in columns or "radius" in columns)
    if not spherical and not all(axis in columns for axis in "xyz"):
        missing = [meaning for meaning in POSITION if meaning not in columns]
        line = setting("columns", dict.fromkeys(missing, "TITLE"))
        raise sheet.error(
            f"there is no column named {' or '.join(missing)}; add {line} to the settings, with "
            "each one's title or number"
        )
    columns.load()
    times = read_times(columns)
    if times.dates_only:
        columns.notes.append("the dates have no time of day, and are read as 00:00")
    lon, lat, alt = _spherical(columns) if spherical else _cartesian(columns, times.time_s)
    means = "density" not in columns and "density_orbit_mean" in columns
    others = {name: _other(columns, name) for name in document.others if name in columns}
    if others and not means and "density" not in columns:
        density, error, others = None, None, _unflagged(columns, others)
    else:
        density, error = _densities(columns, "density_orbit_mean" if means else "density")
    satellite, wanted = _select(columns, len(lon))
    account = columns.account()
    rows, error_at = np.flatnonzero(wanted), columns.table.error
    return TrackRows(
        lambda row, cause: error_at(rows[row], cause),
        times.time_s[rows],
        lon[rows],
        lat[rows],
        alt[rows],
        None if density is None else density[rows],
        None if error is None else error[rows],
        notes=columns.notes,
        orbit_means=means,
        account=account,
        satellite=satellite,
        others={name: values[rows] for name, values in others.items()},
    )


def _distance_km(columns: Columns, meanings: str | tuple[str, ...], how: str) -> np.ndarray:
    """From the Earth's centre. Without a unit, the size shows whether it is in km, m or radii."""
    unit = next((columns[meaning].unit for meaning in meanings if columns[meaning].unit), "")
    if not unit:
        raw = np.column_stack([columns.table.numbers(columns[m].number) for m in meanings])
        sizes = np.linalg.norm(raw[~is_fill(raw).any(axis=1)], axis=1)
        size = np.median(sizes) if len(sizes) else frames.RADIUS_KM
        unit = "re" if size < 100 else "km" if size < 1e6 else "m"
    km = np.column_stack([columns.values(meaning, unit, how) for meaning in meanings])
    # A coordinate may well be 999 km, but not all three at once.
    return np.where(is_fill(km).all(axis=1, keepdims=True), np.nan, km)


def _spherical(columns: Columns) -> frames.Position:
    frame = columns.frame("lat")
    if frame not in ("", "geodetic", "geocentric", "ecef"):
        raise columns.sheet.error(
            f"longitude and latitude cannot be in the frame {frame!r}; if they are geodetic, add "
            f"{setting('frame', 'geodetic')} to the settings"
        )
    by_radius = "alt" not in columns
    if by_radius and frame == "geodetic":
        raise columns.sheet.error("a geodetic latitude needs an altitude, and not a radius")
    geocentric = by_radius or frame == "geocentric"
    lon = columns.values("lon")
    lat = columns.values("lat", how="geocentric" if geocentric else "geodetic")
    if by_radius:
        return frames.from_geocentric(lon, lat, _distance_km(columns, ("radius",), "")[:, 0])
    alt = columns.values("alt", "m" if columns["alt"].frame == "vires" else "")
    return lon, frames.geodetic_latitude(lat, alt) if geocentric else lat, alt


def _cartesian(columns: Columns, time_s: np.ndarray) -> frames.Position:
    headings = (_HEADING.search(remark[:200]) for remark in columns.sheet.remarks)
    headed = [spelled(FRAMES).get(match[1].lower()) for match in headings if match]
    frame = columns.frame(*"xyz") or next(filter(None, headed), "")
    if frame not in frames.CARTESIAN:
        said = f"are in {frame!r}, which is not a frame that is read" if frame else "name no frame"
        raise columns.sheet.error(
            f"x, y and z {said}; add {setting('frame', 'ecef')} to the settings if they turn with "
            'the Earth, or else "j2000" or "teme". A line `# frame: ecef` above the titles does too'
        )
    return frames.from_cartesian(time_s, _distance_km(columns, "xyz", frame), frame)


def _densities(columns: Columns, meaning: str) -> tuple[np.ndarray | None, np.ndarray | None]:
    if meaning not in columns:
        note = "no column is named density: read positions only"
        for title in columns.unused():
            if re.search("dens|rho", title, re.IGNORECASE) and "mean" not in title.lower():
                note += f"; {setting('columns', {'density': title})} would read that one"
                break
        columns.notes.append(note)
        return None, None
    density = columns.values(meaning)
    error = _errors(columns, columns[meaning], density) if "density_error" in columns else None
    if (flagged := columns.flagged("densities")) is not None:
        density = np.where(flagged, np.nan, density)
    return density, error


def _other(columns: Columns, name: str) -> np.ndarray:
    """Without its fill values. A temperature may well be 999 K, or a wind -99 m/s."""
    values = columns.values(name)
    fill = is_fill(values) & ~((values > -999) & (values < 1000)) & ~np.isnan(values)
    if fill.any():
        columns.notes.append(f"{fill.sum()} values of {name} are fill values, and count as missing")
    return np.where(fill, np.nan, values)


def _unflagged(columns: Columns, others: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """In a file without density, its flags are about these."""
    flagged = columns.flagged("values")
    if flagged is None:
        return others
    return {name: np.where(flagged, np.nan, values) for name, values in others.items()}


def _errors(columns: Columns, measured: Column, density: np.ndarray) -> np.ndarray:
    """An error is in its density's unit unless it names another."""
    column, error = columns["density_error"], columns.values("density_error", measured.unit)
    if squeeze(column.unit) in spelled(RELATIVE):
        return error * density
    known = (error > 0) & (density > 0) & ~is_fill(error)
    share = np.median(error[known] / density[known]) if known.any() else 0.1
    if not column.unit and not 1e-6 < share <= (1 if columns.factor(measured) != 1 else 100):
        raise columns.sheet.error(
            f"{column.title!r} names no unit, and in the density's it would be {share:.3g} times "
            f"the density; add a line such as {setting('units', {'density_error': 'kg/m3'})}, "
            'or "%" or "relative", to the settings'
        )
    return error


def _select(columns: Columns, rows: int) -> tuple[str, np.ndarray]:
    """The satellite that the file names, and which rows are its."""
    wanted = columns.hints.select
    names: list[str] = []
    for column in columns.found.get("satellite", []):
        kinds, which = columns.table.kinds(columns.use(column))
        names += kinds
        chosen = [kind.casefold() == (wanted or "").casefold() for kind in kinds]
        if wanted and any(chosen):
            columns.use(column, f"rows of {wanted}")
            return wanted, np.array(chosen)[which]
        if not wanted and len({kind.casefold() for kind in kinds} - {""}) > 1:
            raise columns.sheet.error(
                f"the column {column.title!r} names several satellites ({', '.join(kinds[:5])}), "
                f"and a track is one. Add {setting('select', kinds[0])} to the settings, and "
                "another [[satellite]] table for each of the others"
            )
    if wanted:
        there = f"names {', '.join(names[:10])}" if names else "is missing: `columns` can name it"
        raise columns.sheet.error(f"select = {wanted!r}, but the satellite column {there}")
    return next(filter(None, names), ""), np.ones(rows, bool)
