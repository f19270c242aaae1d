"""A scheme of your own: FESOM's grid with first-order upwind advection of buoyancy."""

import numpy as np

from eady.model import register
from eady.model.schemes import TriBFdv


@register("tri-b-upwind")
class Upwind(TriBFdv):
    orders = (2,)

    def scalar_advection(self, flow, b):
        """div_v (U·t b_up), with b from the vertex that the flow leaves."""
        transport = flow.dot(self.section)
        upwind = self.along(np.stack([transport > 0, transport <= 0], axis=1))
        return self.net_v(transport * upwind(b))
