"""Small runs, in this process or as a user starts them."""

import runpy
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import numpy as np
import xarray

import rcaise_gitm
from rcaise_gitm.output.records import count_records

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"
COMMAND = [sys.executable, "-m", "rcaise_gitm"]
# Only against a hang: the first run of a session may have to compile the model.
PATIENCE_S = 600
# Too long to finish before a test interferes.
ENDLESS = "--set=time.end=2003-11-21"
# A report takes longer to draw than these runs do.
NO_REPORT = "--set=output.report=false"

differences = runpy.run_path(str(SCRIPTS / "restart_trial.py"))["differences"]


def run(out, *overrides, config="smoke", **options):
    """Run here, without the report, which takes longer than these runs do."""
    with mock.patch("rcaise_gitm.scoring.report.write_report", lambda folder: folder):
        return rcaise_gitm.run(config, out, overrides=overrides, quiet=True, **options)


def command(*arguments, start=COMMAND, **options):
    words = [*start, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE_S, **options)


def wait_for_fields(job, out, records=2):
    deadline = time.monotonic() + PATIENCE_S
    while count_records(out / "fields.nc") < records:
        assert job.poll() is None, job.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)


def read(folder, name, **options):
    return xarray.load_dataset(Path(folder) / name, **options)


def write_track(path, times, density, alt_km=410.0):
    """A CSV track on a made-up polar orbit."""
    rows = ["time,lon,lat,alt_km,density"]
    for index, (moment, value) in enumerate(zip(times, density, strict=True)):
        rows.append(f"{moment},{index * 7 % 360},{index * 4 % 160 - 80},{alt_km},{value:.6e}")
    path.write_text("\n".join(rows) + "\n")
    return path


def write_indices(path, first_day, fluxes, kp=2):
    """Daily fluxes in CelesTrak's form."""
    rows = [f"DATE,{','.join(f'KP{n}' for n in range(1, 9))},F10.7_OBS,F10.7_DATA_TYPE"]
    for day, flux in enumerate(fluxes):
        rows.append(f"{np.datetime64(first_day) + day},{f'{10 * kp},' * 8}{flux},OBS")
    path.write_text("\n".join(rows) + "\n")
    return path
