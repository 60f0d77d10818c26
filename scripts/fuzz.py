#!/usr/bin/env python
"""Damage input files at random and read them. Anything but a result or an input error is a bug.

Each such input is kept in the output folder, and the exit status is then 1.
"""

import argparse
import gzip
import random
import re
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from rcaise_gitm.drivers.measurements import read_measurements
from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs.ballistic import read_coefficients
from rcaise_gitm.orbits.tracks import read_track

READERS = (
    lambda path: read_track([path]),
    lambda path: read_measurements([path]),
    read_coefficients,
)
_SCRAPS = [
    "",
    " ",
    "\n",
    "\t",
    *',;|"#-+.:=[]{}<>/%*()',
    "x",
    "é",
    "٣",
    "²",
    "\0",
    "nan",
    "inf",
    "null",
]
_SCRAPS += ["0", "-1", "60", "99", "366", "1e308", "9" * 12, "9" * 400, "time", "kp", "[]", "{}"]
_HEAD_LINES, _TAIL_LINES = 45, 4
_SLOW_S = 5.0


def shortened(path: Path) -> str:
    """The first and last lines of a text file."""
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = content.decode(errors="replace").splitlines(keepends=True)
    return "".join(lines[:_HEAD_LINES] + lines[_HEAD_LINES:][-_TAIL_LINES:])


def damaged(text: str, others: list[str], chance: random.Random) -> str:
    """One to four changes, each of some characters, a word or a line."""
    for _ in range(chance.randint(1, 4)):
        pattern = chance.choice([r"(?s).", r"[\w.+-]+|\W", r"\d+|\D", r".*\n|.+"])
        parts, foreign = re.findall(pattern, text), re.findall(pattern, chance.choice(others)[:800])
        at = int(len(parts) * chance.random() ** chance.choice([1, 3]))
        new = chance.choice(chance.choice([_SCRAPS, _SCRAPS, parts or [""], foreign or [""]]))
        parts[at : at + chance.choice([0, 1, 1, 1, 3, 20, len(parts)])] = [new]
        text = "".join(parts)
    return text


def main() -> int:
    """Print how many inputs ended in each way."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="sound inputs, as text or gzip")
    parser.add_argument("--seconds", type=float, default=600.0, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("out/fuzz"))
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("error")
    texts, chance = list(map(shortened, given.files)), random.Random(given.seed)
    counts, bugs, path = Counter[str](), set(), given.out / "input"
    while time.process_time() < given.seconds:
        path.write_text(damaged(chance.choice(texts), texts, chance), encoding="utf-8")
        for read in READERS:
            began = time.process_time()
            try:
                read(path)
                if time.process_time() - began > _SLOW_S:
                    raise TimeoutError("it took too long")
                counts["results"] += 1
            except InputError:
                counts["input errors"] += 1
            except Exception as error:
                counts["bugs"] += 1
                ours = [
                    at for at in traceback.extract_tb(error.__traceback__) if "gitm" in at.filename
                ]
                if (place := repr(ours[-1:])) not in bugs:
                    bugs.add(place)
                    (given.out / f"bug-{len(bugs)}").write_bytes(path.read_bytes())
                    print(f"bug-{len(bugs)}: {place} {error!r:.200}", flush=True)
    print(dict(counts))
    return 1 if bugs else 0


if __name__ == "__main__":
    sys.exit(main())
