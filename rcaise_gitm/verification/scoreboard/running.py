"""Running cases side by side. A finished run is kept, and a stopped one goes on."""

import hashlib
import json
import signal
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Lock

import rcaise_gitm
from rcaise_gitm.config import Settings, to_toml
from rcaise_gitm.errors import InputError
from rcaise_gitm.output.reading import read_summary
from rcaise_gitm.verification.scoreboard.cases import Case
from rcaise_gitm.verification.scoreboard.configs import Options, settings_of

# These cannot change a run's densities.
_BYSTANDERS = ("cli", "examples", "scoring", "verification")
_STOPPED = 3  # the exit status of a run that can resume


def code_digest() -> str:
    """Of the package's source and tables."""
    package, digest = Path(rcaise_gitm.__file__).parent, hashlib.sha256()
    for path in sorted([*package.rglob("*.py"), *package.rglob("*.csv")]):
        if path.relative_to(package).parts[0] not in _BYSTANDERS:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def folder_of(case: Case, settings: Settings, code: str, out: Path) -> Path:
    """Named after all that decides the result, so other settings or code get another folder."""
    tables = settings.model_dump(mode="json")
    tables["time"].pop("wall_limit_s")
    lists = [tables["drivers"]["files"], tables["forcing"]["files"]]
    for names in (*lists, *(satellite["file"] for satellite in tables["satellite"])):
        names[:] = [_content_digest(Path(name)) for name in names]
    digest = hashlib.sha256(json.dumps([tables, code], sort_keys=True).encode()).hexdigest()
    return out / case.part / f"{case.name}-{digest[:10]}"


def _content_digest(path: Path) -> str:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return hashlib.sha256(b"".join(f.read_bytes() for f in files if f.is_file())).hexdigest()


def is_finished(folder: Path) -> bool:
    """Whether the folder holds a run that reached its end."""
    return (folder / "summary.json").exists() and read_summary(folder)["status"] == "complete"


class Runner:
    """`folders` has each case's run folder. After `run`, `failures` says what went wrong."""

    def __init__(self, cases: Sequence[Case], options: Options, out: Path) -> None:
        self._code = code_digest()
        self._settings = [settings_of(case, options) for case in cases]
        self._cases = list(cases)
        self.folders = [
            folder_of(case, settings, self._code, out)
            for case, settings in zip(cases, self._settings, strict=True)
        ]
        self.failures: list[str] = []
        self.stopped = False
        self._running: list[subprocess.Popen] = []
        self._starting = Lock()

    def run(self, workers: int) -> None:
        """Run what is not finished. SIGINT or SIGTERM stops every run at a checkpoint."""
        jobs = zip(self._cases, self._settings, self.folders, strict=True)
        waiting = [job for job in jobs if not is_finished(job[2])]
        _say(f"{len(self.folders) - len(waiting)} cases are kept, and {len(waiting)} are to run")
        before = {n: signal.signal(n, self._stop) for n in (signal.SIGINT, signal.SIGTERM)}
        try:
            with ThreadPoolExecutor(workers) as pool:
                list(pool.map(lambda job: self._run_one(*job), waiting))
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def _stop(self, *_: object) -> None:
        if self.stopped:
            return
        self.stopped = True
        with self._starting:
            for process in self._running:
                process.terminate()

    def _run_one(self, case: Case, settings: Settings, folder: Path) -> None:
        if self.stopped:
            return
        if code_digest() != self._code:
            raise InputError("the package's code has changed since this began: start again")
        if not folder.exists() and any(folder.parent.glob(f"{case.name}-*/summary.json")):
            _say(f"{case}: its earlier run had other settings, inputs or code")
        config = folder.parent / f"{folder.name}.toml"
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_text(to_toml(settings), encoding="utf-8")
        # With -P the working folder cannot supply another copy of the package.
        command = [sys.executable, "-P", "-m", "rcaise_gitm", "run", "--resume"]
        with self._starting:
            if self.stopped:
                return
            process = subprocess.Popen(
                [*command, f"--out={folder}", config.absolute()],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                errors="replace",
            )
            self._running.append(process)
        said = process.communicate()[1].strip()
        if process.returncode == 0:
            _say(f"{case}: {read_summary(folder)['timing']['core_s']:.0f} core-seconds of stepping")
        elif process.returncode == _STOPPED or self.stopped:
            _say(f"{case}: stopped")
        else:
            cause = said[max(said.find("rcaise-gitm: error"), 0) :]
            self.failures.append(f"{case} failed with status {process.returncode}: {cause}")
            _say(self.failures[-1])


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
