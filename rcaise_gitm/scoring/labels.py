"""What a run did, in a few words, from its summary."""

from typing import Any


def method_label(summary: dict[str, Any]) -> str:
    """The estimator and its tuning, if it was shown any observation."""
    method = str(summary.get("method")).upper()
    label = f"{method}, {summary['tuning']}" if summary.get("tuning") else method
    label = label if summary["assimilated"] else "Free run"
    return f"Forecast after {label.replace('Free', 'a free')}" if "forecast" in summary else label


def role_label(summary: dict[str, Any], satellite: str) -> str:
    """What became of a satellite's observations."""
    scores = summary.get("satellites", {}).get(satellite, {})
    if scores.get("role") != "assimilate":
        return "withheld"
    if not scores.get("used", summary["assimilated"]):
        return "not used"
    return "assimilated until the issue" if "forecast" in summary else "assimilated"


def grid_label(summary: dict[str, Any]) -> str:
    """Cell counts as longitude x latitude x altitude."""
    return " × ".join(str(summary.get("grid", {}).get(axis, "?")) for axis in ("lon", "lat", "alt"))
