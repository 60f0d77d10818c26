"""Run the scoreboard's cases, and write its table and plots."""

import sys
from collections.abc import Sequence
from pathlib import Path

from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.output.files import write_atomically, writing
from rcaise_gitm.verification.peers import Peers
from rcaise_gitm.verification.scoreboard import plots, table
from rcaise_gitm.verification.scoreboard.board import gather, peer_factors
from rcaise_gitm.verification.scoreboard.cases import cases
from rcaise_gitm.verification.scoreboard.configs import INDICES, Options
from rcaise_gitm.verification.scoreboard.running import Runner


def score(
    data: Path, parts: Sequence[str], split: str, options: Options, out: Path, workers: int
) -> bool:
    """Whether every case is finished. With no workers, only what is finished already is scored.

    `split` names the files, and is "training" or else means the validation cases.
    """
    validation = split != "training"
    chosen = cases(data, parts, validation)
    if not chosen:
        raise InputError(f"{data} has too few cases for any to be kept for validation")
    runner = Runner(chosen, options, out)
    peers, factors = Peers([INDICES, *options.more_drivers], options.beside), None
    if {"years", "storms"} & set(parts) and (data / "points").is_dir():
        factors = peer_factors(cases(data, ["years"]), peers)
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
    if workers:
        runner.run(workers)
    if runner.stopped:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return False

    board = gather(chosen, runner.folders, peers, factors)
    heading = f"Scoreboard of the {'validation' if validation else 'training'} cases"
    text = table.markdown(board, "; ".join([heading, *options.described()]))
    write_atomically(out / f"{split}.md", text.encode(errors="replace"))
    print(text)
    for path in plots.draw(board, out, split):
        print(f"Plot: {path}")
    if runner.failures:
        raise RunError(f"{len(runner.failures)} of {len(chosen)} cases failed, as said above")
    return not board.unfinished
