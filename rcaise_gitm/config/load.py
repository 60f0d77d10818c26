"""Reading a config and applying `--set`."""

import codecs
import copy
import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from rcaise_gitm.compatibility.moved import names_that_left
from rcaise_gitm.config.messages import explain, nearest
from rcaise_gitm.config.settings import Settings
from rcaise_gitm.config.values import given_keys, plain
from rcaise_gitm.errors import InputError
from rcaise_gitm.locations import bundled

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | Settings

LARGEST_CONFIG_BYTES = 1 << 20
_UNDECODED = "\N{REPLACEMENT CHARACTER}"

__getattr__ = names_that_left(__name__)


def bundled_configs() -> dict[str, Path]:
    """The configs that ship with the package, by name."""
    return {path.stem: path for path in sorted(bundled("configs").glob("*.toml"))}


def read_settings(config: ConfigSource, overrides: Sequence[str] = ()) -> Settings:
    """`load_settings`, short of the method's own checks."""
    if isinstance(config, Settings):
        source, tables = config.source, copy.deepcopy(given_keys(config))
    elif isinstance(config, Mapping):
        source, tables = Path("run"), copy.deepcopy(dict(config))
    else:
        source, tables = _read_named(os.fspath(config))
    tables = plain(tables)
    for override in overrides:
        _apply(tables, override)
    try:
        settings = Settings.model_validate(tables)
    except ValidationError as error:
        raise InputError(explain(error, Settings)) from None
    settings._source = source
    return settings


def to_toml(settings: Settings) -> str:
    """Every setting that has a value, as a config that gives the same run."""
    return tomli_w.dumps(settings.model_dump(exclude_none=True))


def _read_named(name: str) -> tuple[Path, dict[str, Any]]:
    # A folder does not hide a bundled name: `--out smoke` makes one.
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name).absolute(), _read(Path(name))
    configs = bundled_configs()
    if name in configs:
        return Path(name), _read(configs[name])
    raise InputError(
        f"no config file or bundled config named {name!r}; the nearest bundled one is "
        f"{nearest(name, configs)} (of {', '.join(configs)})"
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(raw) > LARGEST_CONFIG_BYTES:
        raise InputError(f"{path} is over 1 MiB, too large to be a config")
    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    # Another code page does no harm in a comment. In a name, which one it is cannot be known.
    if _UNDECODED in str(tables):
        settings = (line.partition("#")[0] for line in text.split("\n"))
        number = next((n for n, line in enumerate(settings, 1) if _UNDECODED in line), "?")
        raise InputError(f"{path}, line {number}: a value is not UTF-8; save the file as UTF-8")
    return tables


def _apply(tables: dict[str, Any], override: str) -> None:
    name, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not name:
        raise InputError(f"--set takes KEY=VALUE, such as grid.lon=36, not {override!r}")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        value = text  # the shell has taken the quotes off a string
    *parents, last = name.split(".")
    table: Any = tables
    for part in parents:
        slot = _slot(table, part, name)
        if isinstance(table, dict) and table.get(slot) is None:
            table[slot] = {}
        table = table[slot]
    table[_slot(table, last, name)] = value


def _slot(table: Any, part: str, name: str) -> Any:
    """The key of a table, or the place in a list of the item with that number or name."""
    if isinstance(table, dict):
        return part
    if not isinstance(table, list):
        raise InputError(f"--set {name}: the key before {part!r} is not a table")
    for index, item in enumerate(table):
        if part == str(index) or (isinstance(item, dict) and item.get("name") == part):
            return index
    raise InputError(
        f"--set {name}: no item {part!r}; give a name or a number from 0, as in satellite.0.role"
    )
