#!/usr/bin/env python
"""Kill runs and fill their disk, resume them, and compare every value with an unbroken run.

Every other kill waits, from its random moment, until a checkpoint is being written.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import netCDF4
import numpy as np

from rcaise_gitm.output.checkpoint import read_checkpoint

# Frequent output, so that much of the time is spent writing.
SETTINGS = ["--set=output.fields_every_s=120", "--set=output.checkpoint_every_s=300"]
SETTINGS += ["--set=output.report=false"]  # it is not compared


def stored_values(folder: Path) -> dict[str, np.ndarray]:
    """Every variable of a run's NetCDF files, and every array of its checkpoint."""
    values = {}
    for path in folder.glob("**/*.nc"):
        with netCDF4.Dataset(path) as dataset:
            dataset.set_auto_mask(False)
            file = path.relative_to(folder)
            values |= {f"{file}:{name}": data[...] for name, data in dataset.variables.items()}
    found = read_checkpoint(folder, print)
    assert found and values, f"{folder} holds no run"
    for group, state in found[0].groups.items():
        values |= {f"checkpoint:{group}/{name}": array for name, array in state.items()}
    return values


def differences(one: Path, other: Path) -> list[str]:
    """The names of what is not exactly the same in two runs."""
    a, b = stored_values(one), stored_values(other)
    same = {name for name in a if name in b and np.array_equal(a[name], b[name], equal_nan=True)}
    return sorted({*a, *b} - same)


def start(command: list[str], out: Path, *more: str) -> subprocess.Popen[str]:
    arguments = [*command, f"--out={out}", *more]
    return subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def finish(job: subprocess.Popen[str], expected: int = 0) -> str:
    errors = job.communicate()[1].strip()
    if job.returncode != expected:
        sys.exit(f"status {job.returncode}, not {expected}: {errors}")
    return errors


def writing_checkpoint(out: Path) -> bool:
    return any(out.glob(".checkpoint.h5.*.tmp"))


def kill(job: subprocess.Popen[str], out: Path, share: float, size: int, in_write: bool) -> str:
    """SIGKILL the job once fields.nc has `share` of its final `size`. Says what it was doing."""
    fields = out / "fields.nc"
    while job.poll() is None and not (fields.exists() and fields.stat().st_size >= share * size):
        time.sleep(0.005)
    while in_write and job.poll() is None and not writing_checkpoint(out):
        time.sleep(0.0002)
    job.kill()
    job.communicate()
    if job.returncode >= 0:
        return "had already ended"
    return "died writing a checkpoint" if writing_checkpoint(out) else "died"


def fill_disk(command: list[str], disk: Path, size: int, out: Path) -> str:
    """Run with room for a part of the output, then move what there is to `out`."""
    free = shutil.disk_usage(disk).free
    if free > 1 << 30:
        sys.exit(f"{disk} has over 1 GiB free: --small-disk fills it, so give a small tmpfs")
    with tempfile.TemporaryDirectory(dir=disk) as scratch:
        Path(scratch, "ballast").write_bytes(bytes(max(0, free - size)))
        message = finish(start(command, Path(scratch, "run")), expected=1)
        shutil.copytree(Path(scratch, "run"), out)
    return message


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--small-disk", type=Path, help="a folder on a file system to fill")
    parser.add_argument("--set", action="append", default=[], help="override the smoke config")
    options = parser.parse_args()
    command = [sys.executable, "-m", "rcaise_gitm", "run", "smoke", *SETTINGS]
    command += [f"--set={override}" for override in options.set]
    chance = random.Random(options.seed)

    with tempfile.TemporaryDirectory() as scratch:
        unbroken, out = Path(scratch, "unbroken"), Path(scratch, "broken")
        finish(start(command, unbroken))
        size = (unbroken / "fields.nc").stat().st_size

        def resume(what: str, ranks: int) -> None:
            finish(start(command, out, "--resume", f"--ranks={ranks}"))
            if wrong := differences(unbroken, out):
                sys.exit(f"{what}; after resuming, these differ: {', '.join(wrong)}")
            print(f"{what}; resumed on {ranks} to the same result", flush=True)
            shutil.rmtree(out)

        for number in range(options.kills):
            share, ranks = chance.random(), 2 if number % 5 == 4 else 1
            job = start(command, out, f"--ranks={ranks}")
            fate = kill(job, out, share, size, in_write=number % 2 == 1)
            resume(f"At {share:.0%}, a run on {ranks} {fate}", 2 if number % 5 == 2 else 1)
        for share in (0.02, 0.3, 0.6, 0.9) if options.small_disk else ():
            resume(fill_disk(command, options.small_disk, int(share * size), out), 1)


if __name__ == "__main__":
    main()
