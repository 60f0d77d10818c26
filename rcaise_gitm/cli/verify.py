"""`rcaise-gitm verify`: its commands and their flags. Each imports only what it needs."""

import argparse
import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from rcaise_gitm.cli.commands import STOPPED
from rcaise_gitm.cli.flags import add_command, add_out, add_overrides, count
from rcaise_gitm.errors import InputError
from rcaise_gitm.verification import PARTS, STEP_S

_DATA = "the folder that has points/, storms/, orbit-means/ and pair/"


def scoreboard(given: Namespace) -> int:
    """Score the model beside MSIS and JB2008 on years of satellite density."""
    from rcaise_gitm.verification.scoreboard.command import score
    from rcaise_gitm.verification.scoreboard.configs import Options

    if "pair" in (given.parts or ()) and given.split == "training":
        raise InputError("the pair is a validation case, so it needs --validation")
    more = tuple(os.path.abspath(name) if os.path.isfile(name) else name for name in given.drivers)
    beside, overrides = given.data.absolute().parent, tuple(given.overrides)
    options = Options(beside, given.grid, given.step, overrides, more, not given.no_solar_wind)
    parts, workers = list(dict.fromkeys(given.parts or PARTS)), 0 if given.no_run else given.workers
    return 0 if score(given.data, parts, given.split, options, given.out, workers) else STOPPED


def model(given: Namespace) -> int:
    """Check the free model's climate, its storms, and its sensitivity to the step and the grid."""
    from rcaise_gitm.verification.experiments import model

    return _status(lambda: model.run(given.cases, given.out, given.ranks))


def automatic(given: Namespace) -> int:
    """Run automatic RCAISE on twins and on the periods of 2002 and 2024."""
    from rcaise_gitm.verification.experiments import automatic

    return _status(lambda: automatic.run(given.cases, given.out, given.ranks, given.overrides))


def eakf(given: Namespace) -> int:
    """Run the EAKF paper's experiments, and set each method beside a free run."""
    from rcaise_gitm.verification.experiments import eakf

    return _status(lambda: eakf.run(given.cases, given.out, given.ranks, given.overrides))


def _status(work: Callable[[], None]) -> int:
    from rcaise_gitm.verification.experiments.jobs import JobEndedError

    try:
        work()
    except JobEndedError as ended:
        return ended.args[0] if ended.args[0] > 0 else 1
    return 0


def fit_physics(given: Namespace) -> None:
    """Fit the defaults of [physics] to the scoreboard's training cases."""
    from rcaise_gitm.verification.fitting.physics import fit

    # Its worker processes look for the driver files by name.
    os.environ.setdefault("RCAISE_GITM_DATA", str(given.data.absolute().parent))
    fit(given.data, given.out, given.start, given.reach, given.jobs)


def fit_estimator(given: Namespace) -> None:
    """Fit automatic RCAISE's constants to the scoreboard's training cases."""
    from rcaise_gitm.verification.fitting.estimator import fit

    fit(given.data, given.out, given.factor, given.jobs)


def add_commands(verify: ArgumentParser) -> None:
    """Give `verify` its own commands."""
    group = verify.add_subparsers(required=True, metavar="COMMAND")
    _add_scoreboard(add_command(group, "scoreboard", scoreboard))
    for command, out, ranks in (
        (model, "validation", 2),
        (automatic, "automatic", 1),
        (eakf, "eakf", 1),
    ):
        sub = add_command(group, command.__name__, command)
        sub.add_argument(
            "cases", nargs="*", metavar="CASE", help="default: all of those in docs/verify.md"
        )
        sub.add_argument("--ranks", type=count, default=ranks, help="default: %(default)s")
        add_out(sub, f"out/{out}")
        if command is not model:
            add_overrides(sub)

    physics = add_command(group, "fit-physics", fit_physics)
    physics.add_argument("--start", type=Path, metavar="FILE", help="a fitted.json to begin from")
    physics.add_argument(
        "--reach",
        type=_above(0),
        nargs="+",
        default=[0.3, 0.2, 0.1],
        help="of a range, in each round",
    )
    estimator = add_command(group, "fit-estimator", fit_estimator)
    estimator.add_argument(
        "--factor", type=_above(1), nargs="*", default=[2.0], help="the trial step of each round"
    )
    for sub, out in ((physics, "out/fit"), (estimator, "out/fit-estimator")):
        sub.add_argument("data", type=Path, metavar="DATA", help=_DATA)
        sub.add_argument("--jobs", type=count, default=os.cpu_count(), help="default: the cores")
        add_out(sub, out)


def _add_scoreboard(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("data", type=Path, metavar="DATA", help=_DATA)
    add("--parts", nargs="+", choices=PARTS, help="default: all")
    parser.set_defaults(split="training")
    for split, about in (
        ("validation", "score the validation cases, and not the training cases"),
        ("aside", argparse.SUPPRESS),  # its name in 0.1.0
    ):
        add(f"--{split}", action="store_const", dest="split", const=split, help=about)
    add("--grid", type=_grid, help="default: 16x12x50 for the years, and 18x18x50 for the rest")
    add("--step", type=float, default=STEP_S, help="the longest step; default: %(default)g s")
    add_overrides(parser)
    add("--drivers", action="append", default=[], metavar="FILE", help="a further driver file")
    add("--no-solar-wind", action="store_true", help="without --drivers: F10.7 and Kp alone")
    add("--workers", type=count, default=os.cpu_count(), help="runs at a time; default: the cores")
    add("--no-run", action="store_true", help="only score what has finished")
    add_out(parser, "out/scoreboard")


def _above(least: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least < float(text) <= 100:
            raise argparse.ArgumentTypeError(f"needs a number above {least}, to 100, not {text!r}")
        return float(text)

    return number


def _grid(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\d+x\d+x\d+", text):
        raise argparse.ArgumentTypeError(f"give cells as LONxLATxALT, as in 16x12x50, not {text!r}")
    return tuple(map(int, text.split("x")))
