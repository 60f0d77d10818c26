"""The calibration's cost, and its minimum on a linear model of the evidence.

A parameter's place is 0 at the low end of its published range and 1 at the high end.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from validation.evidence import Evidence

# A value at the end of its range costs as much as 2% more of one misfit. So a parameter that the
# evidence does not fix goes to the middle, and does not stay where the search began.
END_COST = 0.02
# Room for the linear model's error, as a share of half a limit's width.
SPARE_MARGIN = 0.03


def cost(misfits: dict[str, np.ndarray], places: np.ndarray) -> float:
    """The sum of ln(RMS misfit), which needs no weights, and the pull to the middle."""
    total = sum(np.log(np.mean(misfit**2)) / 2 for misfit in misfits.values())
    return float(total + END_COST * np.sum((2 * places - 1) ** 2))


def flattened(evidence: Evidence) -> np.ndarray:
    """Every misfit, then every margin."""
    return np.concatenate([*evidence.misfits.values(), *evidence.margins.values()])


def shaped_like(evidence: Evidence, values: np.ndarray) -> Evidence:
    """The inverse of `flattened`."""
    sizes = [len(each) for each in (*evidence.misfits.values(), *evidence.margins.values())]
    parts = iter(np.split(values, np.cumsum(sizes)))
    return Evidence(
        {name: next(parts) for name in evidence.misfits},
        {name: next(parts) for name in evidence.margins},
    )


@dataclass
class Slopes:
    """The change of the flattened evidence with each place, a column a parameter."""

    matrix: np.ndarray

    def learn(self, move: np.ndarray, change: np.ndarray) -> None:
        """Broyden's update, so that the slopes explain a move that was tried."""
        self.matrix = self.matrix + np.outer(change - self.matrix @ move, move) / (move @ move)

    def best(self, evidence: Evidence, places: np.ndarray, reach: float) -> np.ndarray:
        """The places of least cost inside the limits, each within `reach` of the present one."""
        now = flattened(evidence)
        limits = sum(len(margin) for margin in evidence.margins.values())

        def expected(trial: np.ndarray) -> np.ndarray:
            return now + self.matrix @ (trial - places)

        found = minimize(
            lambda trial: cost(shaped_like(evidence, expected(trial)).misfits, trial),
            places,
            method="SLSQP",
            bounds=np.clip(places[:, None] + [-reach, reach], 0, 1),
            constraints={
                "type": "ineq",
                "fun": lambda trial: expected(trial)[-limits:] - SPARE_MARGIN,
                "jac": lambda trial: self.matrix[-limits:],
            },
            options={"maxiter": 300, "ftol": 1e-8},
        )
        if not found.success:
            raise ValueError(f"no values within reach meet every limit: {found.message}")
        return found.x
