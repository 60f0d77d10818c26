"""The EAKF paper's experiments, and each method beside a free run, for docs/eakf.md."""

from datetime import UTC, datetime
from pathlib import Path

from rcaise_gitm.scoring.compare import compare_runs
from rcaise_gitm.scoring.scores import score_run
from rcaise_gitm.verification.experiments.jobs import chosen, finished

FIRST_DAY_S, SECOND_DAY_S = (datetime(2002, 12, day, tzinfo=UTC).timestamp() for day in (1, 2))
# All but the published EAKF spin up for one day.
_LATER = ["time.start=2002-11-30", "estimator.start_after_h=24"]
_RCAISE = [*_LATER, "estimator.method=rcaise"]
# Each case's config, and what is changed in it.
CASES = {
    "subsolar": ("eakf-subsolar", []),
    "simulated": ("eakf-simulated-champ", []),
    "eakf-paper": ("eakf-champ", []),
    "free": ("eakf-champ", [*_LATER, "estimator.method=none"]),
    "rcaise-paper": ("eakf-champ", [*_RCAISE, "estimator.markov=0.3"]),
    "rcaise-auto": ("eakf-champ", [*_RCAISE, "estimator.tuning=auto"]),
    "eakf-auto": ("eakf-champ", [*_LATER, "estimator.tuning=auto"]),
}
_COMPARED = ("free", "rcaise-paper", "rcaise-auto", "eakf-auto")


def print_errors(folder: Path) -> None:
    """Prior errors over both days of assimilation, and over the second."""
    for days, from_s in (("1-2 Dec", FIRST_DAY_S), ("2 Dec", SECOND_DAY_S)):
        scores = score_run(folder, from_s, FIRST_DAY_S)
        for name, satellite in scores["satellites"].items():
            prior = satellite["model"]
            print(
                f"{folder.name:13} {days:8} {name:9} orbit {prior['orbit_error_percent']:5.1f}%  "
                f"point {prior['point_error_percent']:5.1f}%  "
                f"mean flux {scores['f107']['mean_sfu']:.0f} SFU"
            )


def run(names: list[str], out: Path, ranks: int, overrides: list[str]) -> None:
    """Print each case's figures, and compare the methods."""
    cases, core_s = chosen(names, CASES), {}
    for case in cases:
        config, changes = CASES[case]
        summary = finished(config, out / case, ranks, *changes, *overrides)
        core_s[case] = summary["timing"]["core_s"]
        print_errors(out / case)
    if real := [case for case in cases if case in _COMPARED]:
        print(compare_runs([out / case for case in real], out))
    if "eakf-auto" in real and "free" in real:
        print(f"eakf-auto cost {core_s['eakf-auto'] / core_s['free']:.1f} free runs")
