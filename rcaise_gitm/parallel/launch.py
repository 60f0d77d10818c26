"""Starting local ranks for `--ranks`.

mpirun answers SIGINT and SIGTERM by killing its ranks before they can checkpoint. So it runs in
a session of its own, and this process passes requests to rank 0 through its standard input,
one signal's name a line: SIGKILL means "die at once", and any other "checkpoint and stop".
"""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from subprocess import DEVNULL, PIPE

from rcaise_gitm.errors import RunError
from rcaise_gitm.parallel.identity import in_slurm_shell

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)

# Set for the ranks: the width of the launcher's terminal, or 0 if it has none.
_TERMINAL = "RCAISE_GITM_LAUNCHER_COLUMNS"
# Passes requests on, and outlives this process to say that it was killed. Closing the pipe would
# not do: Open MPI 5 does not forward the end of input.
_RELAY = ("/bin/sh", "-c", "trap '' INT TERM USR1; cat; echo SIGKILL")
# The last two are Open MPI's own races while it ends ranks that are already exiting.
_EXPLAINED = re.compile(
    r"with non-zero status|MPI_ABORT was|called MPI_Abort"
    r"|^\[warn\] Epoll|PMIX ERROR: PMIX_ERR_(UNREACH|LOST_CONNECTION)"
)


def find_mpirun() -> str | None:
    """The launcher beside the interpreter, where MPI wheels put it, or else on PATH.

    None if there is no launcher, or no library to go with it.
    """
    for folder in (str(Path(sys.executable).parent), None):
        for name in ("mpirun", "mpiexec"):
            if found := shutil.which(name, path=folder):
                return found if _has_library() else None
    return None


def mpi_environment(ranks: int) -> dict[str, str]:
    """This environment, with leave for Open MPI and MPICH to run as root and to share cores."""
    wanted = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        # Version 5 reads PRTE_*, version 4 OMPI_*. Bound ranks of two runs would share cores.
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "PRTE_MCA_hwloc_default_binding_policy": "none",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        # Local ranks talk through memory, and the search for a fabric takes a second.
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "^ofi,uct",
    }
    # The variables of a Slurm shell would make each rank try to join that shell's own step.
    foreign = ("SLURM_", "PMI_", "PMIX_") if in_slurm_shell() else ()
    return wanted | {
        name: text for name, text in os.environ.items() if not name.startswith(foreign)
    }


def launch(mpirun: str, ranks: int, arguments: Sequence[str]) -> int:
    """Run the command line on local ranks, and return its exit status."""
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 0
    # -P: a stray numpy.py in the working folder must not be imported.
    command = [mpirun, "-n", str(ranks), sys.executable, "-P", "-m", "rcaise_gitm", *arguments]
    relay = subprocess.Popen(
        _RELAY, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, bufsize=0, start_new_session=True
    )
    interrupts = 0

    def forward(number: int, _frame: object) -> None:
        nonlocal interrupts
        assert relay.stdin is not None
        interrupts += number == signal.SIGINT
        name = "SIGKILL" if interrupts > 1 else signal.Signals(number).name
        with contextlib.suppress(OSError, ValueError):
            relay.stdin.write(f"{name}\n".encode())

    for number in STOP_SIGNALS:
        signal.signal(number, forward)
    with relay:
        job = subprocess.Popen(
            command,
            stdin=relay.stdout,
            stderr=PIPE,
            text=True,
            errors="replace",
            env=mpi_environment(ranks) | {_TERMINAL: str(columns)},
            start_new_session=True,
        )
        assert job.stderr is not None
        for text in _without_banners(job.stderr):
            print(text, end="", file=sys.stderr, flush=True)
        status = job.wait()
    if status not in (0, 1, 2, 3):
        raise RunError(
            f"a rank was killed or could not start (mpirun's status was {status}); "
            "--resume continues from the last checkpoint"
        )
    return status


def _without_banners(lines: Iterable[str]) -> Iterator[str]:
    """Drop what the launcher adds to an exit that the ranks have already explained."""
    block = ""
    for line in lines:
        is_rule = line.startswith("-" * 40)
        opens = is_rule and not block
        block += line
        if opens or (block != line and not is_rule):
            continue
        if not _EXPLAINED.search(block):
            yield block
        block = ""
    yield block


def launcher_columns() -> int | None:
    """The width of the terminal behind `launch`: 0 if there is none, None if not launched so."""
    return int(os.environ[_TERMINAL]) if _TERMINAL in os.environ else None


def listen_to_launcher(request_stop: Callable[[str], None]) -> None:
    """On rank 0 of a job started by `launch`, obey it from a thread."""

    def listen() -> None:
        while words := os.read(0, 4096).decode().split():
            if "SIGKILL" in words:
                # Not an exit: after one, MPICH may leave the other ranks running.
                os.kill(os.getpid(), signal.SIGKILL)
            request_stop(words[0])

    if launcher_columns() is not None:
        threading.Thread(target=listen, daemon=True).start()


def _has_library() -> bool:
    """Whether mpi4py can load an MPI library. Asked of a child, to keep MPI out of this process."""
    probe = "import mpi4py; mpi4py.rc.initialize = False; import mpi4py.MPI"
    return subprocess.run([sys.executable, "-P", "-c", probe], capture_output=True).returncode == 0
