"""Readers of users' files: tracks, element sets and drivers. Times are POSIX seconds, UTC."""

from rcaise_gitm.compatibility.moved import MOVED_NAMES, names_that_left
from rcaise_gitm.inputs.hints import Hints
from rcaise_gitm.inputs.paths import resolve_paths
from rcaise_gitm.inputs.track import Track

__all__ = ["Hints", "Track", "resolve_paths", *MOVED_NAMES["inputs"]]

__getattr__ = names_that_left(__name__)
