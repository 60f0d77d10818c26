"""`rcaise_gitm.load_settings`: a config's tables, checked by the method that they choose."""

from collections.abc import Sequence

from rcaise_gitm.config import ConfigSource, Settings
from rcaise_gitm.config.load import read_settings
from rcaise_gitm.methods import method_of


def load_settings(config: ConfigSource, overrides: Sequence[str] = ()) -> Settings:
    """Checked settings from a TOML file, a bundled name, a dict or other settings.

    Each override is `dotted.key=value`, as `--set` takes it. Raises `InputError`.
    """
    settings = read_settings(config, overrides)
    method = method_of(settings.estimator)
    settings.fill_defaults(method.presets)
    method.resolve(settings)
    settings.require_period(method.period_min(settings))
    return settings
