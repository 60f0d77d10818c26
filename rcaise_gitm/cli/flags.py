"""What several commands' parsers share."""

import argparse
from collections.abc import Callable
from pathlib import Path


def add_command(
    group: argparse._SubParsersAction, name: str, command: Callable[..., int | None]
) -> argparse.ArgumentParser:
    """Its docstring is its help."""
    sub = group.add_parser(name, help=command.__doc__, description=command.__doc__)
    sub.set_defaults(command=command)
    return sub


def add_out(parser: argparse.ArgumentParser, default: str) -> None:
    """`--out`, for a folder that has a fixed default."""
    parser.add_argument(
        "--out", type=Path, default=Path(default), metavar="DIR", help="default: %(default)s"
    )


def add_overrides(parser: argparse.ArgumentParser) -> None:
    """`--set`."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="overrides",
        metavar="KEY=VALUE",
        help="override a setting, as in grid.lon=36; may be repeated",
    )


def count(text: str) -> int:
    """The type of a flag that counts something."""
    if not text.isdecimal() or not 1 <= int(text) <= 100_000:
        raise argparse.ArgumentTypeError(f"needs a whole number from 1, not {text!r}")
    return int(text)
