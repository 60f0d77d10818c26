"""Typed settings as plain data, from a TOML file, a bundled name or a dict."""

from rcaise_gitm.compatibility.moved import MOVED_NAMES, names_that_left
from rcaise_gitm.config.load import ConfigSource, bundled_configs, to_toml
from rcaise_gitm.config.settings import Settings

__all__ = ["ConfigSource", "Settings", "bundled_configs", "to_toml", *MOVED_NAMES["config"]]

__getattr__ = names_that_left(__name__)
