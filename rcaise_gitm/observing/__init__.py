"""An observation is a quantity (`quantity.py`) seen through an operator (a subclass of `Kind`)."""

from rcaise_gitm.inputs import Track
from rcaise_gitm.observing.decay import Decay
from rcaise_gitm.observing.kind import Kind
from rcaise_gitm.observing.orbit_mean import OrbitMean
from rcaise_gitm.observing.point import Point

# The first that recognises a track takes it.
KINDS: list[type[Kind]] = [
    Decay,
    OrbitMean,
    Point,
]


def kind_of(track: Track) -> Kind:
    """What one satellite observes."""
    return next(kind(track) for kind in KINDS if kind.recognises(track))
