"""Settings and fixtures for the whole suite."""

import gc
import os
from copy import deepcopy
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

# Before numpy loads, as the command line does: runs in this process must match its numbers.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[name] = "1"
gc.set_threshold(50_000)  # as the command line does too, for speed


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow tests")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(scope="session", autouse=True)
def iri_reads_each_month_once():
    """PyIRI parses its coefficients at every call, which is most of a small model's start."""
    from PyIRI import main_library

    read = cache(main_library.read_ccir_ursi_coeff)
    with mock.patch.object(
        main_library, "read_ccir_ursi_coeff", lambda *a, **k: deepcopy(read(*a, **k))
    ):
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real input files, which may not be redistributed with the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real input files are not in ../shared/data")
    return folder


@pytest.fixture
def no_report(monkeypatch):
    """Runs in this process skip the report, which takes longer than they do."""
    monkeypatch.setattr("rcaise_gitm.scoring.report.write_report", lambda folder: folder)
