import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rcaise_gitm.parallel.launch import find_mpirun, mpi_environment


@pytest.fixture
def saved_by(tmp_path):
    """Runs a script of this folder on some ranks, and opens the arrays that it saves."""
    mpirun = find_mpirun() or pytest.skip("no MPI library is installed")

    def run(name, ranks):
        script, saved = Path(__file__).with_name(name), tmp_path / "saved.npz"
        command = [mpirun, "-n", str(ranks), sys.executable, "-m", "mpi4py", script, saved]
        subprocess.run(command, env=mpi_environment(ranks), check=True, timeout=600)
        return np.load(saved)

    return run
