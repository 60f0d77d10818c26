"""One sitting of a run: from its start or a checkpoint, to its end or a stop."""

import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from rcaise_gitm.config import Settings, to_toml
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.checkpoint import LATEST, PREVIOUS, Checkpoint, read_checkpoint
from rcaise_gitm.output.columns import DENSITY_FILE
from rcaise_gitm.output.files import write_atomically
from rcaise_gitm.output.folder import RunFolder
from rcaise_gitm.output.records import count_records
from rcaise_gitm.parallel.comm import Comm
from rcaise_gitm.parallel.identity import ranks_on_this_machine
from rcaise_gitm.runs import restart
from rcaise_gitm.runs.account import driver_notes
from rcaise_gitm.runs.check import disk_shortage
from rcaise_gitm.runs.cycle import Cycle
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.prepare import Inputs, plan_ranks, read_inputs
from rcaise_gitm.runs.progress import Display
from rcaise_gitm.runs.recorder import track_names
from rcaise_gitm.runs.stopping import StopRequest
from rcaise_gitm.runs.summary import closing_lines, write_summary
from rcaise_gitm.times import stamp
from rcaise_gitm.version import __version__

_DERIVED = ("summary.json", "report.html")
_FILES = (LATEST, PREVIOUS, *_DERIVED, "drivers.nc", "fields.nc", "config.toml", "run.log")


def file_names(settings: Settings) -> list[str]:
    """Everything that a run writes in its folder."""
    optional = {"probe.nc": settings.twin, "hindcasts.nc": settings.hindcast}
    return [
        *_FILES,
        DENSITY_FILE,
        *track_names(settings),
        *(name for name in optional if optional[name]),
    ]


class Session:
    """`run` is collective. The folder, and the checkpoint read from it, are rank 0's."""

    def __init__(
        self, comm: Comm, path: Path, stop: StopRequest, display: Display, plugins: Plugins
    ) -> None:
        self._plugins = plugins
        self._comm, self._path, self._stop, self._display = comm, path, stop, display
        self._checkpoint: Checkpoint | None = None
        self._cycle: Cycle | None = None
        self._began = (0.0, 0.0)  # wall and processor time when stepping began
        # Totals up to this sitting's stepping.
        self._timing = {"stepping_s": 0.0, "startup_s": 0.0, "assimilation_s": 0.0, "core_s": 0.0}

    @property
    def when(self) -> str:
        """For the message of a failure."""
        return f"at model time {stamp(self._cycle.time_s)}" if self._cycle else "while starting"

    def run(
        self, settings: Settings, resume: bool, overwrite: bool, cleanup: ExitStack
    ) -> dict[str, Any]:
        """Return the summary. The folder stays locked until `cleanup` closes."""
        comm, log = self._comm, self._display.log
        inputs, resuming = comm.on_root(lambda: self._open(settings, resume, overwrite, cleanup))
        log("Building the model; the first time, compiling takes a minute or two")
        cycle = self._cycle = Cycle(
            inputs.setup(comm, log, resuming, self._plugins), inputs, self._path
        )
        if resuming:
            restart.restore(cycle, self._checkpoint)
            log(f"Resuming from {stamp(cycle.time_s)}")
        comm.on_root(lambda: self._start_files(cycle, inputs, resuming))
        if not resuming:
            cycle.write_fields()
            restart.save(cycle, inputs, self._path, self._timing)

        comm.barrier()
        self._timing["startup_s"] += time.monotonic() - self._stop.began
        self._began = time.monotonic(), time.process_time()
        with self._display.stepping(settings.start_s, cycle.time_s, settings.end_s):
            cycle.run(
                self._stop,
                self._display,
                lambda: restart.save(cycle, inputs, self._path, self._totals(cycle)),
            )
        timing = self._totals(cycle)
        return comm.on_root(lambda: self._finish(cycle, inputs, timing))

    def _open(
        self, settings: Settings, resume: bool, overwrite: bool, cleanup: ExitStack
    ) -> tuple[Inputs, bool]:
        """Every refusal comes before anything in the folder is replaced."""
        ranks, log = self._comm.size, self._display.log
        layout, _ = plan_ranks(settings, ranks, ranks_on_this_machine())
        # Opening the folder makes it, so a new one waits until the inputs have been accepted.
        stored = resume and self._path.is_dir()
        found = None
        if stored:
            self._lock(cleanup)
            found = read_checkpoint(self._path, log)
        inputs = read_inputs(
            restart.with_stored_defaults(settings, found[0]) if found else settings
        )
        inputs.plugins = self._plugins.forcing_names()
        inputs.notes += [
            f"The {key} is the user's own: {name}" for key, name in inputs.plugins.items()
        ]
        inputs.notes += driver_notes(inputs)
        if not stored:
            self._lock(cleanup)
        if not found and (shortage := disk_shortage(inputs, self._path)):
            inputs.notes.append(shortage)
        names = file_names(settings)
        if found:
            restart.accept_checkpoint(*found, inputs, log)
            self._checkpoint = found[0]
        elif resume and count_records(self._path / "drivers.nc"):
            raise InputError(
                f"{self._path} holds results but no checkpoint: start again with --overwrite"
            )
        if self._checkpoint is None:
            self._folder.check_free(names, overwrite or resume)
        else:
            self._timing.update(self._checkpoint.record["timing"])
        self._folder.tidy(names)

        grid = settings.grid
        blocks = f"{ranks} ranks as {layout.lon_blocks} x {layout.lat_blocks} blocks"
        if layout.ranks < ranks:
            blocks += f" for each of {ranks // layout.ranks} groups of members"
        log(
            f"rcaise-gitm {__version__}: {stamp(settings.start_s)} to "
            f"{stamp(settings.end_s)}, {grid.lon} x {grid.lat} x {grid.alt} cells, "
            + (blocks if ranks > 1 else "one process without MPI")
        )
        for note in inputs.notes:
            log(note)
        return inputs, self._checkpoint is not None

    def _lock(self, cleanup: ExitStack) -> None:
        self._folder = RunFolder(self._path)
        cleanup.callback(self._folder.release)

    def _start_files(self, cycle: Cycle, inputs: Inputs, resuming: bool) -> None:
        if not resuming:  # only now, so that a model that cannot start costs no earlier run
            self._folder.claim(file_names(inputs.settings), overwrite=True)
        self._folder.remove(_DERIVED)  # they would describe an earlier sitting
        self._display.open_log(self._path / "run.log")
        write_atomically(self._path / "config.toml", to_toml(inputs.settings).encode())
        if not resuming:
            for file in cycle.recorder.files.values():
                file.create()

    def _totals(self, cycle: Cycle) -> dict[str, float]:
        """Timing over all sittings so far. Collective."""
        spent = {
            "stepping_s": time.monotonic() - self._began[0],
            "assimilation_s": cycle.assimilation_s,
            "core_s": sum(self._comm.all_gather(time.process_time() - self._began[1])),
        }
        return {name: total + spent.get(name, 0.0) for name, total in self._timing.items()}

    def _finish(self, cycle: Cycle, inputs: Inputs, timing: dict[str, float]) -> dict[str, Any]:
        log = self._display.log
        summary = write_summary(self._path, cycle, inputs, timing)
        if summary["status"] == "stopped":
            reason = self._stop.reason or "a signal"
            log(f"Stopped by {reason} at {stamp(cycle.time_s)}: --resume continues from there")
            return summary
        for line in (*cycle.steering.notes(), *closing_lines(summary)):
            log(line)
        if inputs.settings.output.report:
            from rcaise_gitm.scoring.report import write_report  # matplotlib is slow to import

            log(f"Report: {write_report(self._path).absolute()}")
        return summary
