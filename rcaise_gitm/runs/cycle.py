"""The loop of a run: broadcast, advance, sample, estimate, write."""

import struct
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from time import perf_counter

import numpy as np

from rcaise_gitm.methods import method_of
from rcaise_gitm.methods.setup import Setup
from rcaise_gitm.methods.simulation import Results
from rcaise_gitm.model.drivers import Controls
from rcaise_gitm.observing.table import Span
from rcaise_gitm.runs.hindcast import Hindcasts
from rcaise_gitm.runs.prepare import Inputs
from rcaise_gitm.runs.progress import Display, Status
from rcaise_gitm.runs.recorder import Recorder
from rcaise_gitm.runs.stopping import StopRequest
from rcaise_gitm.runs.twin import Twin
from rcaise_gitm.times import CYCLE_S

_POLL_S = 0.5  # of wall time, between looks at the other ranks' signals and the extremes
_FLUSH_CYCLES = 1440  # at most, so that rows do not pile up in memory
_ERROR_CYCLES = 90  # the displayed error is over about one orbit
_MESSAGE = struct.Struct(f"{len(fields(Controls)) + 1}d")  # the controls, and whether to poll


def _passes(span: Span, every_s: float) -> bool:
    """Whether the step reaches a multiple of this interval."""
    return every_s > 0 and span.last * CYCLE_S // every_s > span.first * CYCLE_S // every_s


class Cycle:
    """A run's moving parts. Every method is collective; `recorder` is used on rank 0 only."""

    def __init__(self, setup: Setup, inputs: Inputs, folder: Path) -> None:
        self.settings, self.comm = setup.settings, setup.comm
        self.observations = setup.observations
        self.simulation, self.steering = method_of(self.settings.estimator).build(setup)
        self.twin = Twin(setup, self.settings.twin) if self.settings.twin else None
        self.recorder = Recorder(folder, inputs, self.simulation, self.steering, self.twin)
        self.hindcasts = None
        if self.settings.hindcast:
            self.hindcasts = Hindcasts(setup, self.simulation, self.steering, self.recorder)
        names = ("relative_sd", *self.simulation.result_keys)
        self.results = Results({name: np.full(len(self.observations), np.nan) for name in names})
        self.results["model"] = self.observations.prior
        self.results["rejected"] = np.zeros(len(self.observations), np.int8)
        self.done = 0  # cycles
        self.assimilation_s = 0.0
        self._message = bytearray(_MESSAGE.size)
        self._next_poll = 0.0

    @property
    def time_s(self) -> float:
        """Model time."""
        return self.settings.start_s + self.done * CYCLE_S

    @property
    def done_rows(self) -> int:
        """How many rows of the observations have their results."""
        return self.observations.rows(self.simulation.settled(self.done))[0].stop

    def run(self, stop: StopRequest, display: Display, checkpoint: Callable[[], None]) -> None:
        """Go on to the end, or until asked to stop, and leave a checkpoint."""
        output, last = self.settings.output, self.settings.time.cycles
        for span in self.observations.spans(self.done, last, self.settings.step_cycles):
            polled = self._step(span, stop)
            if self.hindcasts:
                self.hindcasts.issue(self.done)
            if self._due(output.fields_every_s):
                self.write_fields()
            elif _passes(span, output.density_every_s):
                self._write_density()
            if _passes(span, _FLUSH_CYCLES * CYCLE_S):
                self.flush()
            stopping = (polled or self.done == last) and self._poll(stop, display)
            if stopping or self.done == last or _passes(span, output.checkpoint_every_s):
                checkpoint()
            if stopping:
                break
        # After the checkpoint, so that extending the run drops this record from between two
        # regular ones, and gives the files of an unbroken run.
        if self.done == last:
            self.simulation.finish(self.results)
            if not self._due(output.fields_every_s):
                self.write_fields()
            self.flush()

    def _step(self, span: Span, stop: StopRequest) -> bool:
        """Returns whether rank 0 has called for a poll."""
        root, message, time_s = self.comm.rank == 0, self._message, self.time_s
        poll = root and (perf_counter() >= self._next_poll or stop.requested())
        began = perf_counter()
        if root:
            _MESSAGE.pack_into(message, 0, *vars(self.steering.controls(time_s)).values(), poll)
        self.comm.broadcast_array(message)
        *controls, polled = _MESSAGE.unpack(message)
        self.assimilation_s += perf_counter() - began

        end_s = self.settings.start_s + span.last * CYCLE_S
        if root:
            steering, observations, rows = self.steering, self.observations, span.rows
            along = steering.relative_sd_along(
                observations.satellite[rows], observations.alt_km[rows]
            )
            if along is not None:
                self.results["relative_sd"][rows] = along
            self.recorder.add_drivers(
                span, (*controls, steering.relative_sd(), *steering.driver_values())
            )
        if self.twin:
            self.twin.step(span)
        self.simulation.advance(span, Controls(*controls))

        began = perf_counter()
        self.simulation.sample(span, self.results)
        if root and span.sees_any:
            batch = self.observations.batch(span.seen, self.results["model"])
            rejected = self.steering.observe(end_s, batch)
            if rejected is not None:
                self.results["rejected"][span.seen] = rejected
        if root:
            self.steering.end_cycle(end_s)
        self.simulation.correct(end_s)
        self.assimilation_s += perf_counter() - began
        self.done = span.last
        return bool(polled)

    def _due(self, every_s: float) -> bool:
        return every_s > 0 and self.done * CYCLE_S % every_s == 0

    def _poll(self, stop: StopRequest, display: Display) -> bool:
        """Show progress, and return whether any rank has been asked to stop."""
        asked = np.array([float(stop.requested())])
        self.comm.maximum(asked)
        extremes = self.simulation.extremes()
        if self.comm.rank == 0:
            f107 = _MESSAGE.unpack(self._message)[0]
            display.update(Status(self.time_s, f107, self._recent_error(), *extremes))
        self._next_poll = perf_counter() + _POLL_S
        return bool(asked[0])

    def _recent_error(self) -> float | None:
        """Mean model value over mean observed, less one, on one satellite, assimilated if any."""
        first = self.observations.rows(self.done - _ERROR_CYCLES)[0].stop
        rows = slice(first, self.done_rows)
        model = self.observations.equivalent(rows, self.results["model"])
        observed = self.observations.observed[rows]
        satellites = self.settings.satellite
        for index in sorted(range(len(satellites)), key=lambda i: satellites[i].role):
            own = np.isfinite(model + observed) & (self.observations.satellite[rows] == index)
            if own.any():
                return float(model[own].sum() / observed[own].sum() - 1)
        return None

    def flush(self) -> None:
        """Write the rows that are waiting."""
        self.comm.on_root(lambda: self.recorder.flush(self.results, self.done_rows))

    def write_fields(self) -> None:
        """Write the fields of this moment, and the rows up to it."""
        names = [*self.settings.output.field_names, *self.simulation.field_columns]
        gathered = {name: self.simulation.field(name) for name in names}
        found = {name: whole for name, whole in gathered.items() if whole is not None}
        truth = self.twin.field("temperature") if self.twin else None
        self.comm.on_root(lambda: self.recorder.write_fields(self.time_s, found, truth))
        self._write_density()
        self.flush()

    def _write_density(self) -> None:
        density, top = self.simulation.field("density"), self.simulation.top()
        self.comm.on_root(lambda: self.recorder.write_density(self.time_s, density, top))
