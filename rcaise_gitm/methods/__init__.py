"""The ways of steering a run. `estimator.method` and `estimator.tuning` choose one here."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module

from rcaise_gitm.config.estimator import EstimatorSettings
from rcaise_gitm.config.messages import nearest
from rcaise_gitm.errors import InputError
from rcaise_gitm.methods.method import Method

# (method, tuning): class. A tuning of None stands for any.
METHODS: dict[tuple[str, str | None], str] = {
    ("rcaise", "auto"): "automatic.Automatic",
    ("rcaise", "paper"): "published.Published",
    ("eakf", "auto"): "ensemble.Eakf",
    ("eakf", "paper"): "ensemble.Eakf",
    ("pi", None): "pi_loop.Pi",
    ("none", None): "free.Free",
    ("custom", None): "custom.Custom",
}


@cache
def _load(name: str) -> Method:
    module, _, kind = name.rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), kind)()


def tuning_of(estimator: EstimatorSettings) -> str | None:
    """None for a method that has no choice of tuning."""
    return estimator.tuning if (estimator.method, estimator.tuning) in METHODS else None


def method_of(estimator: EstimatorSettings) -> Method:
    """The one that these settings choose. Raises `InputError` if there is none."""
    names = list(dict.fromkeys(method for method, _ in METHODS))
    if estimator.method not in names:
        choices = f"{', '.join(map(repr, names[:-1]))} or {names[-1]!r}"
        raise InputError(
            f"estimator.method = {estimator.method[:80]!r}: must be {choices}; the nearest is "
            f"{nearest(estimator.method, names)!r}"
        )
    return _load(METHODS[estimator.method, tuning_of(estimator)])


def idle_keys(estimator: EstimatorSettings) -> Iterator[str]:
    """Notes on keys that are set, and that only another method reads."""
    chosen, fields = method_of(estimator), type(estimator).model_fields
    for (method, tuning), name in METHODS.items():
        for key in _load(name).own_keys:
            given = key in estimator.model_fields_set and key not in chosen.own_keys
            if given and getattr(estimator, key) != fields[key].default:
                needed = f'method "{method}"' + (f' and tuning "{tuning}"' if tuning else "")
                yield f"estimator.{key} has no effect without {needed}"
