import numpy as np
import pytest
import xarray as xr
from support import make_case

from eady.analysis.datasets.captions import caption, shift_words


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "flow along the mesh's rows, at rest at mid-depth. No friction or diffusion."),
        ({"harmonic_viscosity": 30, "backscatter": 1.5}, "Harmonic viscosity 30 m²/s, backscatter 1.5."),
        ({"viscosity": 0.02, "diffusivity": 0.003}, "viscosity 0.02 m/s, biharmonic diffusivity 0.003 m/s"),
        ({"buoyancy_order": 3, "upwinding": 0.25}, "order 3 with upwinding 0.25"),
        ({"vertical": "mpas", "stepping": "mpas-ab2", "dt": 600}, "vertical form mpas, time step mpas-ab2 of 600 s"),
        ({"grid": "continuous"}, "The continuous equations. Richardson number Ri = 100, flow along the x axis"),
        ({"flow_angle": 23, "flow_shift": 0.17}, "flow at 23° to the mesh's rows, with flow_shift = 0.17."),
        ({"profile": "thermocline"}, "Profile thermocline, flow along the mesh's rows."),
        ({"profile": "thermocline", "flow_shift": 0.5}, "rows, with flow_shift = 0.5."),
    ],
)
def test_captions_name_what_is_not_the_default(keys, words):
    assert words in caption(xr.Dataset(attrs=make_case(**keys).attributes("spectrum")))


@pytest.mark.parametrize(
    ("shift", "words", "share_of_depth"),
    [(-0.5, "at the surface", 0), (0, "at mid-depth", 0.5), (0.25, "at 3/4", 0.75), (0.5, "on the bottom", 1)],
)
def test_the_flow_is_at_rest_where_the_caption_says(shift, words, share_of_depth):
    case = make_case(flow_shift=shift)
    assert f"at rest {words}" in shift_words(case.settings())
    flow = np.polynomial.Polynomial.fit(case.heights, case.flow, 1)
    assert flow(-share_of_depth * case.physics.depth) == pytest.approx(0, abs=1e-12)
