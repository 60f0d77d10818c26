"""The kernel cache under four ranks, in a place that cannot be written, and damaged."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rcaise_gitm
from rcaise_gitm.parallel.launch import find_mpirun, mpi_environment

TESTS = Path(__file__).resolve().parents[1]
# The smallest real kernel: every kernel goes through the same cache.
PROGRAM = """
import numpy as np
from rcaise_gitm.model.engine.halos import copy_columns
source, target = np.arange(8.0).reshape(1, 1, 8), np.zeros((1, 1, 8))
copy_columns(source, target, np.array([[5, 2]]), 0, 0)
assert target[0, 0, 2] == 5
print("compiled" if copy_columns._compiled.stats.cache_misses else "loaded")
"""


def start(cache, launcher=()):
    environment = mpi_environment(4) | {"RCAISE_GITM_CACHE": str(cache)}
    command = [*launcher, sys.executable, "-c", PROGRAM]
    printed = subprocess.check_output(command, env=environment, text=True, timeout=600)
    return printed.count("compiled"), printed.count("loaded")


@pytest.mark.slow
def test_one_of_four_ranks_compiles_and_the_rest_load(tmp_path):
    mpirun = find_mpirun()
    if mpirun is None:
        pytest.skip("no MPI library is installed")
    assert start(tmp_path, (mpirun, "-n", "4")) == (1, 3)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["nbc", "nbi"])
def test_a_truncated_file_is_rebuilt(tmp_path, ending):
    start(tmp_path)
    (path,) = tmp_path.rglob(f"*.{ending}")
    os.truncate(path, path.stat().st_size // 2)
    assert start(tmp_path) == (1, 0)
    assert start(tmp_path) == (0, 1)


@pytest.mark.slow
def test_with_nowhere_to_write_it_compiles_and_leaves_the_install_alone(tmp_path):
    (tmp_path / "file").touch()  # a folder cannot be made under it, even by root
    assert start(tmp_path / "file" / "cache") == (1, 0)
    assert not list(Path(rcaise_gitm.__file__).parent.rglob("*.nb[ci]"))


@pytest.mark.slow
def test_fresh_and_cached_kernels_give_the_same_bits(tmp_path):
    program = """
import hashlib
from model.atmospheres import SUN, build
from rcaise_gitm.model.grid import Grid
model = build(Grid(44, 22, 25), kp=7.0)
model.advance(600, SUN)
print(hashlib.sha256(b"".join(v.tobytes() for v in model.get_state().values())).hexdigest())
"""
    environment = os.environ | {"RCAISE_GITM_CACHE": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", program], env=environment, cwd=TESTS)
        for _ in range(2)
    )
    assert fresh == cached
