"""The command line. Exit status: 0 done, 1 failed, 2 bad settings or input, 3 stopped early."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import rcaise_gitm
from rcaise_gitm.cli import commands, verify
from rcaise_gitm.cli.flags import add_command, add_out, add_overrides, count
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.parallel.identity import speaks_for_job
from rcaise_gitm.version import __version__

_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    # Before numpy loads. Threads would fight the ranks for cores, and change the order of sums.
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    if arguments is None:
        # Looking for cycles among the libraries' objects, as they load and at the exit, takes a
        # fifth of a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        return _perform(options) or 0
    except InputError as error:
        return _fail(str(error), 2)
    except (RunError, OSError) as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("out of memory", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 1)
    except Exception:
        if speaks_for_job():
            raise
        return 1


def _perform(options: argparse.Namespace) -> int | None:
    return options.command(options)


# CPython keeps frames in chunks of 16 kB, and maps a new one at every call that crosses the edge.
# In numba's import that can happen 18,000 times. A huge frame leaves room for all those below it.
_perform.__code__ = _perform.__code__.replace(co_stacksize=70_000)


def _fail(message: str, status: int) -> int:
    if speaks_for_job():
        for line in message.splitlines():
            print(f"rcaise-gitm: error: {line}", file=sys.stderr, flush=True)
    return status


def _add_daily(daily: argparse.ArgumentParser) -> argparse.ArgumentParser:
    daily.add_argument("--hours", type=float, default=72.0, help="ahead; default: %(default)g")
    daily.add_argument("--until", metavar="TIME", help="use no later data; default: now")
    daily.add_argument("--keep", type=count, default=7, metavar="N", help="forecasts; default: 7")
    daily.add_argument("--offline", action="store_true", help="download nothing")
    return daily


def _add_drag(drag: argparse.ArgumentParser) -> argparse.ArgumentParser:
    drag.add_argument("run", type=Path, metavar="RUN", help="a run's or a forecast's folder")
    drag.add_argument("orbit", metavar="ORBIT", help="a TLE, OMM, OEM or SP3 file, or any track")
    drag.add_argument(
        "--ballistic",
        type=float,
        metavar="B",
        help="drag coefficient times area over mass, m²/kg; default: from an element set's B*",
    )
    drag.add_argument("--start", metavar="TIME", help="default: a forecast's issue, a run's start")
    drag.add_argument("--hours", type=float, help="default: to the run's end")
    drag.add_argument("--select", metavar="ID", help="one of several objects in the file")
    add_out(drag, "out/drag")
    return drag


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rcaise-gitm", description=rcaise_gitm.__doc__)
    parser.add_argument("--version", action="version", version=__version__)
    top = parser.add_subparsers(required=True, metavar="COMMAND")

    add = partial(add_command, top)
    run, check = add("run", commands.run), add("check", commands.check)
    forecast = add("forecast", commands.forecast)
    forecast.add_argument("run", type=Path, metavar="RUN", help="a run's folder")
    forecast.add_argument("--hours", type=float, default=24.0, help="default: %(default)g")
    forecast.add_argument("--out", type=Path, metavar="DIR", help="default: RUN-forecast")
    forecast.add_argument("--overwrite", action="store_true", help="replace the run there")
    daily = _add_daily(add("daily", commands.daily))
    drag = _add_drag(add("drag", commands.drag))
    data = top.add_parser("data", help="Manage input files.")
    of_data = data.add_subparsers(required=True, metavar="COMMAND")
    fetch = add_command(of_data, "fetch", commands.fetch)
    fetch.add_argument("names", nargs="+", metavar="NAME", help="a config, or an input file's name")
    for sub in (run, check, daily):
        sub.add_argument("config", metavar="CONFIG", help="a TOML file, or a bundled config's name")
    for sub in (run, check, forecast, daily):
        sub.add_argument("--ranks", type=count, metavar="N", help="MPI ranks on this machine")
    sample = add("sample", commands.sample)
    for sub in (run, check, forecast, daily, fetch, sample):
        add_overrides(sub)
    for sub in (run, check, daily):
        sub.add_argument(
            "--out", type=Path, metavar="DIR", help="output folder (default: out/NAME)"
        )
    existing = run.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true", help="continue or extend the run there")
    existing.add_argument("--overwrite", action="store_true", help="replace the run there")

    init = add("init", commands.init)
    init.add_argument("path", nargs="?", type=Path, default=Path("config.toml"), metavar="FILE")
    source = init.add_mutually_exclusive_group()
    source.add_argument("--from", dest="source", metavar="NAME", help="copy this bundled config")
    source.add_argument("--orbit", metavar="FILE", help="write one for `daily`, for this orbit")
    init.add_argument("--ballistic", type=float, metavar="B", help="m²/kg: steer by its decay")

    add("report", commands.report).add_argument("run", type=Path, metavar="RUN")

    sample.add_argument("run", type=Path, metavar="RUN", help="a run's folder")
    sample.add_argument("points", metavar="POINTS", help="a track file: time, lon, lat and alt")
    sample.add_argument(
        "--out", type=Path, metavar="FILE", help="a .csv or .nc file (default: print CSV)"
    )
    for sub in (init, sample, drag):
        sub.add_argument("--overwrite", action="store_true", help="replace the file if it exists")

    compare = add("compare", commands.compare)
    compare.add_argument("runs", nargs="+", type=Path, metavar="RUN", help="run folders")
    add_out(compare, "out/compare")

    verify.add_commands(top.add_parser("verify", help="Repeat the manual's scores and fits."))

    example = add("example", commands.example)
    which = example.add_mutually_exclusive_group(required=True)
    which.add_argument("name", nargs="?", metavar="NAME")
    which.add_argument("--list", action="store_true", help="list the examples")
    example.add_argument("--out", type=Path, metavar="DIR", help="default: out/NAME")
    return parser
