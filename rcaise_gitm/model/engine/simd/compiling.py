"""Compiler options, and a disk cache that several ranks can fill at once."""

import functools
import hashlib
import logging
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending

import rcaise_gitm.model
from rcaise_gitm import locking
from rcaise_gitm.locations import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime there is no reference counting, and allocating is a compile error.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# What the kernels' modules import from outside model/. tests/test_architecture.py checks the list.
_OUTSIDE = (
    *("astronomy", "constants", "errors", "locations", "locking", "times"),
    *("parallel/comm", "parallel/exchange", "parallel/layout"),
    *("parallel/identity", "parallel/waiting"),
)
_log = logging.getLogger(__name__)


def intrinsic(function: Callable[..., Any]) -> Any:
    """numba's, without its annotation, which counts the typing context as an argument."""
    return numba.extending.intrinsic(function)


def routine(function: Function) -> Function:
    """Compile a function that only kernels and other routines call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def compiled_sources() -> list[Path]:
    """Every file that a kernel may draw on. Forcing runs in numpy, outside the kernels."""
    model = Path(rcaise_gitm.model.__file__).parent
    inside = sorted([*model.rglob("*.py"), *model.rglob("*.csv")])
    outside = [model.parent / f"{name}.py" for name in _OUTSIDE]
    return [*outside, *(path for path in inside if model / "forcing" not in path.parents)]


@functools.cache
def _kernel_folder() -> Path:
    """Named after everything compiled in: numba alone misses edits to helpers and tables."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in compiled_sources():
        digest.update(path.read_bytes())
    return cache_folder() / "kernels" / digest.hexdigest()[:16]


class Kernel:
    """An entry point. It is loaded or compiled on the first call, or by `prepare`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            self.prepare(*arguments)
        return self._compiled(*arguments)

    def prepare(self, *arguments: Any) -> None:
        """Get ready for arguments of these types, without running."""
        if self._compiled is not None:
            return
        kinds = tuple(map(numba.typeof, arguments))
        folder = _kernel_folder() / self._function.__name__
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            # One rank compiles while the others wait, then load its work.
            lock = locking.acquire(folder.with_suffix(".lock"))
            try:
                self._compiled = self._load_or_rebuild(kinds, folder)
            finally:
                lock.release()
        except (OSError, NotImplementedError) as error:
            _log.info("compiling %s without a cache: %s", self._function.__name__, error)
            self._compiled = self._build(kinds, None)

    def _load_or_rebuild(self, kinds: tuple[Any, ...], folder: Path) -> Any:
        if folder.exists():
            try:
                return self._build(kinds, folder)
            except Exception as error:  # unpickling a damaged file can raise anything
                _log.info("discarding the cache of %s: %r", self._function.__name__, error)
                shutil.rmtree(folder)
        folder.mkdir()
        return self._build(kinds, folder)

    def _build(self, kinds: tuple[Any, ...], folder: Path | None) -> Any:
        compiled: Any = numba.njit(**_OPTIONS)(self._function)
        if folder is not None:
            config: Any = numba.config
            before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
            except RuntimeError as error:  # numba found nowhere to write
                raise OSError(str(error)) from error
            finally:
                config.CACHE_DIR = before
            # Before a load numba imports all that it can compile, which only a miss has a use for.
            compiled._cache.load_overload = compiled._cache._load_overload
        compiled.compile(kinds)
        compiled.disable_compile()
        return compiled


def kernel(function: Callable[..., Any]) -> Kernel:
    """Mark a function that Python calls, always with the same types."""
    return Kernel(function)
