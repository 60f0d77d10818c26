"""One rank of a timed job: a real run that also reports its stages, messages and memory.

Usage: worker.py RESULT.json CONFIG OUT [KEY=VALUE]...
"""

import json
import os
import resource
import sys
import time
from pathlib import Path
from unittest import mock

os.environ.setdefault("OMP_NUM_THREADS", "1")


def main(result: str, config: str, out: str, *overrides: str) -> None:
    """Rank 0 writes every rank's figures."""
    import rcaise_gitm
    from rcaise_gitm.model.atmosphere import Model

    models, first_step = [], []
    advance = Model.advance

    def watched(model: Model, *arguments: object) -> None:
        if model not in models:
            models.append(model)
            first_step.append(time.time())
        advance(model, *arguments)

    with mock.patch.object(Model, "advance", watched):
        summary = rcaise_gitm.run(
            config, out, overrides=overrides, overwrite=True, quiet=True
        ).summary
    model = max(models, key=lambda one: one.grid.lon)  # not a probe's coarse copy
    rows, columns = model.block.shape
    cell_steps = rows * columns * model.grid.alt * model.steps
    ranks = model.comm.gather(
        {
            "ns_per_cell_step": {name: s * 1e9 / cell_steps for name, s in model.timings.items()},
            "rows": rows,
            "waiting_s": model.timings["messages"],
            "sent_bytes": model.sent_bytes,
            "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
            "first_step_at": first_step[0],
        }
    )
    if ranks is not None:
        figures = {"ranks": ranks, "steps": model.steps, **summary["timing"]}
        Path(result).write_text(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
