"""Which empirical models drive a run."""

from dataclasses import dataclass

from rcaise_gitm.model.drivers import IndexSource, usual_indices
from rcaise_gitm.model.forcing.aurora import Aurora, GaussianOval
from rcaise_gitm.model.forcing.convection import Convection, TwoCellConvection
from rcaise_gitm.model.forcing.cusp import Cusp
from rcaise_gitm.model.forcing.hwm14 import Hwm14
from rcaise_gitm.model.forcing.weimer import Weimer2005
from rcaise_gitm.model.parameters import Physics


@dataclass(frozen=True)
class Forcing:
    """Every model of a run shares these objects, so they must not depend on the order of calls."""

    convection: Convection | None = None  # None: the built-in one
    aurora: Aurora | None = None
    winds: Hwm14 | None = None  # at the lower boundary; None: in balance with its pressure
    indices: IndexSource = usual_indices

    def polar_models(self, physics: Physics) -> tuple[Convection, Aurora, Cusp]:
        """Those that were chosen, or the built-in ones with these parameters."""
        offset_deg = physics.oval_offset_deg
        cells = TwoCellConvection(
            physics.convection_turn_h, physics.convection_winter_gain, offset_deg
        )
        convection = cells if self.convection is None else self.convection
        if isinstance(convection, Weimer2005):
            convection = convection.falling_back_on(cells)
        return (
            convection,
            GaussianOval(offset_deg) if self.aurora is None else self.aurora,
            Cusp(physics.cusp_variance, offset_deg),
        )
