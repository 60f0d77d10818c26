"""Timed runs of the product: published RCAISE of order 100, with the default output."""

import json
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import tomli_w

from rcaise_gitm.orbits.circular import circular_orbit
from rcaise_gitm.parallel.launch import find_mpirun, mpi_environment

START = datetime(2002, 12, 21, tzinfo=UTC)  # at solstice the ranks' daylight is most uneven


def _write_case(folder: Path, hours: float, lon: int) -> Path:
    """A config with two satellites of made-up density, so that no input files are needed."""
    end = START + timedelta(hours=hours)
    satellites = []
    for name, role, alt_km, density in (
        ("a", "assimilate", 410, 4e-12),
        ("b", "validate", 490, 1e-12),
    ):
        track = circular_orbit(START.timestamp(), end.timestamp(), alt_km, 87.0, 8.0, every_s=47.0)
        times = track.time_s.astype("datetime64[s]")
        rows = zip(times, track.lon_deg, track.lat_deg, strict=True)
        lines = [f"{when},{east:.4f},{north:.4f},{alt_km},{density}" for when, east, north in rows]
        (folder / f"{name}.csv").write_text("\n".join(["time,lon,lat,alt_km,density", *lines]))
        satellites.append({"name": name, "role": role, "file": f"{name}.csv"})
    config = {
        "time": {"start": START, "end": end},
        "grid": {"lon": lon, "lat": lon // 2},
        "drivers": {"f107": 150, "kp": 3},
        "satellite": satellites,
        "estimator": {"tuning": "paper", "markov": 0.5, "initial_f107": 150, "start_after_h": 0},
    }
    (folder / "case.toml").write_text(tomli_w.dumps(config))
    return folder / "case.toml"


def run(folder: Path, ranks: int, hours: float, lon: int = 72, cache: Path | None = None) -> dict:
    """The worker's figures, with the wall time from launch to the first step."""
    folder.mkdir(parents=True, exist_ok=True)
    mpirun, result = find_mpirun(), folder / "result.json"
    if mpirun is None:
        raise SystemExit("the benchmark needs MPI: install the extra [mpi]")
    worker = Path(__file__).with_name("worker.py")
    command = [mpirun, "-n", str(ranks), sys.executable, worker, result]
    command += [_write_case(folder, hours, lon), folder / "run"]
    environment = mpi_environment(ranks) | ({"RCAISE_GITM_CACHE": str(cache)} if cache else {})
    launched = time.time()
    subprocess.run(command, env=environment, check=True)
    figures = json.loads(result.read_text())
    each = figures["ranks"]
    return figures | {
        "start_up_s": max(rank["first_step_at"] for rank in each) - launched,
        "day_s": figures["stepping_s"] * 86400 / figures["model_s"],
        "cell_step_ns": figures["stepping_s"]
        * 1e9
        * min(ranks, 2)
        / figures["steps"]
        / (lon * lon * 25),
        "peak_mb": max(rank["peak_mb"] for rank in each),
        "waiting_share": float(np.mean([rank["waiting_s"] for rank in each]))
        / figures["stepping_s"],
    }
