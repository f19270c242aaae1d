import math

import pytest
from support import lines_for

A = 7300.0  # the spacing of an import in these tests
AREA = math.sqrt(3) / 4 * A**2
DUAL = A / math.sqrt(3)


def test_the_conversion_factors_follow_from_fesoms_sums(files):
    """FESOM's loops over neighbours, applied to x² and x⁴, whose Laplacians are 2 and, taken twice, 24."""

    def summed(field, steps):
        return lambda x, sign: sum(field(x + sign * step, -sign) - field(x, sign) for step in steps)

    def tendency(power, steps, times):
        """The mean over both kinds of triangle, whose neighbours lie in opposite directions."""
        field = lambda x, sign: x**power  # noqa: E731
        for _ in range(times):
            field = summed(field, steps)
        return (field(0, 1) + field(0, -1)) / 2 / math.factorial(power)

    triangle = [DUAL * math.cos(0.3 + 2 * math.pi * n / 3) for n in range(3)]
    vertex = [A * math.cos(0.3 + math.pi * n / 3) for n in range(6)]
    long, short = math.sqrt(2 * AREA), math.sqrt(AREA)
    twice = tendency(2, triangle, 1) ** 2 / AREA / A**3  # The sum is a Laplacian to its leading order.
    expected = {
        "opt_visc = 5": ("harmonic_viscosity", 0.003 * long * tendency(2, triangle, 1) / AREA),
        "opt_visc = 6": ("viscosity", 0.003 * short * twice),
        "opt_visc = 7": ("viscosity", 0.003 * long * twice),
        "smooth_bh_tra = T": ("diffusivity", 0.0005 * long * tendency(4, vertex, 2) / (2 * AREA) / A**3),
    }
    run = files("fesom")
    for setting, (key, value) in expected.items():
        assert getattr(run.set(setting).imported().case.scheme, key) == pytest.approx(value, rel=1e-6)


def test_the_older_option_8_ignores_gamma0(files):
    run = files("fesom-2.6").set("opt_visc = 8")
    viscosity = run.imported().case.scheme.viscosity
    imported = run.set("visc_gamma0 = 0.03").imported(output="case.toml")
    assert imported.case.scheme.viscosity == viscosity and "up to 2.6.9" in imported.text
    assert "namelist.dyn &dynamics_visc: opt_visc = 7" in lines_for({"scheme.viscosity": 0.01})
    as_6 = run.set("opt_visc = 6", f"visc_gamma0 = {0.2 / 30}").imported().case
    assert as_6.scheme.viscosity == viscosity
