"""The uncertainty of a density. docs/uncertainty.md has the source of each figure.

All are standard deviations of an orbit's mean density, as shares of it, at 400 km.
"""

import numpy as np
from numpy.typing import ArrayLike

Z90 = 1.645  # standard deviations either side of a 90% interval
REFERENCE_KM = 400.0
UNSTEERED_SD = 0.12  # of a run without an estimate of its own

# The error of NRLMSISE-00 when the flux is held and Ap is its recent median, by days ahead and by
# height.
PREDICTED_BY_DAY = {0: 0.0, 0.25: 0.09, 1: 0.107, 2: 0.116, 3: 0.128, 5: 0.153, 7: 0.176, 14: 0.2}
BY_HEIGHT_KM = {100: 0.1, 150: 0.2, 200: 0.35, 300: 0.68, 400: 1.0, 500: 1.3, 600: 1.46}
BY_HEIGHT_KM |= {800: 1.27, 1000: 0.91, 2000: 0.64}


def _looked_up(table: dict, at: ArrayLike) -> np.ndarray:
    return np.interp(np.asarray(at, float), list(table), list(table.values()))


def by_height(alt_km: ArrayLike) -> np.ndarray:
    """A standard deviation at these heights, over that at 400 km."""
    return _looked_up(BY_HEIGHT_KM, alt_km)


def predicted_sd(lead_s: ArrayLike) -> np.ndarray:
    """What predicted drivers add in quadrature, this long after the last measured one."""
    return _looked_up(PREDICTED_BY_DAY, np.divide(lead_s, 86_400.0))
