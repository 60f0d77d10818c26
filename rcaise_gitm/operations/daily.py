"""One day's work: refresh the inputs, carry the run to the newest data, and issue a forecast."""

import json
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import filelock
import tomli_w

from rcaise_gitm import locking
from rcaise_gitm.config import Settings, to_toml
from rcaise_gitm.drivers.measurements import read_measurements
from rcaise_gitm.errors import InputError, RunError
from rcaise_gitm.inputs import Hints, resolve_paths
from rcaise_gitm.inputs.catalogue import download_folder, look_up
from rcaise_gitm.inputs.download import fetch_files
from rcaise_gitm.operations.revisions import Revisions, digests, name_of
from rcaise_gitm.output.checkpoint import read_checkpoint
from rcaise_gitm.output.files import write_atomically, writing
from rcaise_gitm.output.folder import claimed_files
from rcaise_gitm.runs.forecast import branch
from rcaise_gitm.runs.plugins import Plugins
from rcaise_gitm.runs.prepare import read_inputs
from rcaise_gitm.runs.satellites import files_of
from rcaise_gitm.runs.settings import load_settings
from rcaise_gitm.times import stamp

_HOUR_S = 3600.0
_OLD_S = 3 * 86_400.0  # newest data that is this old is worth a remark
_ISSUE = re.compile(r"\d{8}T\d{4}Z-\d{3,}")


@dataclass(frozen=True)
class Daily:
    """`resume(config, folder)` carries a run to its end, and returns whether it got there."""

    settings: Settings
    out: Path
    resume: Callable[[Path, Path], bool]
    log: Callable[[str], object] = print

    def run(self, hours: float, until_s: float | None, keep: int, fetch: bool) -> Path | None:
        """The folder of the latest forecast; None if a run was stopped, to go on next time."""
        with ExitStack() as cleanup:
            with writing(self.out):
                self.out.mkdir(parents=True, exist_ok=True)
            try:
                cleanup.callback(locking.acquire(self.out / ".daily.lock", 1.0).release)
            except filelock.Timeout:
                raise InputError(f"another `rcaise-gitm daily` is using {self.out}") from None
            if fetch:
                self._refresh()
            settings = self._up_to_date(until_s or time.time())
            inputs = read_inputs(settings)
            mark = json.dumps([to_toml(inputs.settings), inputs.files, hours])
            latest, marked = self.out / "latest", self.out / "checkpoints" / "issued.json"
            if latest.exists() and marked.exists() and marked.read_text("utf-8") == mark:
                self.log(f"Nothing is new since the forecast in {latest}")
                return latest
            analysis, config = self.out / "analysis", self.out / "checkpoints" / "run.toml"
            revisions, given = Revisions(config.parent, analysis), digests(inputs)
            revisions.go_back(given, self.log)
            write_atomically(config, _given_toml(inputs.settings))
            if not self.resume(config, analysis):
                return None
            revisions.keep(settings.end_s, given)
            working = self.out / "forecasts" / ".working"
            if not self.resume(branch(analysis, hours, working, [], True, Plugins()), working):
                return None
            self._publish(working, settings.end_s, keep)
            write_atomically(marked, mark.encode())
            self.log(f"The forecast from {stamp(settings.end_s)} is in {latest}")
            return latest

    def _refresh(self) -> None:
        """Download what the catalogue has, unless the user has a copy of their own."""
        names = [*self.settings.drivers.files]
        names += [name for each in self.settings.satellite for name in files_of(each)]
        wanted = []
        for name in filter(look_up, names):
            try:
                ours = resolve_paths([name], self.settings.source.parent)[0].parent.samefile(
                    download_folder()
                )
            except InputError:
                ours = True
            except FileNotFoundError:
                ours = False
            wanted += [name] * ours
        fetch_files(wanted, self.log)

    def _up_to_date(self, now_s: float) -> Settings:
        """The settings, with the end at the last whole hour for which the indices are measured."""
        drivers, start_s = self.settings.drivers, self.settings.start_s
        if self.settings.estimator.observe_until:
            raise InputError("a daily run observes up to its end: remove estimator.observe_until")
        paths = resolve_paths(drivers.files, self.settings.source.parent)
        measured = read_measurements(paths, Hints.of(drivers))
        needed = [name for name in ("f107", "kp") if getattr(drivers, name) is None]
        newest_s = min([now_s, *(measured[name].to_s.max() for name in needed if name in measured)])
        end_s = start_s + (newest_s - start_s) // _HOUR_S * _HOUR_S
        if end_s <= start_s:
            raise InputError(f"the newest data, of {stamp(newest_s)}, is not after time.start")
        found = read_checkpoint(self.out / "analysis", lambda line: None)
        if found and found[0].time_s > end_s:
            raise InputError(
                f"the data now end at {stamp(end_s)}, before the run in {self.out}, which has "
                f"reached {stamp(found[0].time_s)}"
            )
        if now_s - end_s > _OLD_S:
            days = (now_s - end_s) / 86_400
            self.log(f"The newest measured indices are {days:.0f} days old, and so is the forecast")
        return load_settings(self.settings, [f"time.end={stamp(end_s)}"])

    def _publish(self, working: Path, issue_s: float, keep: int) -> None:
        """Until the link is replaced, in one step, the last forecast stays as it was."""
        issued = sorted(path for path in working.parent.iterdir() if _ISSUE.fullmatch(path.name))
        name = name_of(issue_s)
        again = max((int(path.name[15:]) for path in issued if path.name[:14] == name), default=0)
        folder, link = working.with_name(f"{name}-{again + 1:03d}"), self.out / ".latest"
        with writing(self.out):
            working.rename(folder)
            link.unlink(missing_ok=True)
            link.symlink_to(folder.relative_to(self.out), target_is_directory=True)
            try:
                os.replace(link, self.out / "latest")
            except IsADirectoryError:
                raise RunError(f"{self.out / 'latest'} is a folder, and in the way") from None
            for old in issued[: max(len(issued) + 1 - keep, 0)]:
                _remove_run(old)


def _given_toml(resolved: Settings) -> bytes:
    """Only the user's keys, so that an upgrade's new defaults do not stop the run resuming."""
    tables = resolved.model_dump(exclude_unset=True, exclude_none=True)
    return tomli_w.dumps(tables).encode()


def _remove_run(folder: Path) -> None:
    """A folder in which the user has put files of their own stays."""
    ours = {*(claimed_files(folder) or []), ".rcaise-gitm.json", ".rcaise-gitm.lock"}
    if all(str(path.relative_to(folder)) in ours for path in folder.rglob("*") if path.is_file()):
        shutil.rmtree(folder)
