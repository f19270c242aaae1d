"""The symbols of a case's operators, as numbers and as formulas."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from eady.cases import Case, InputError
from eady.runtime.errors import choose

from ..bridge.probing import Probed
from ..bridge.problem import set_up
from ..datasets.sampling import cutoff
from ..datasets.variables import variable, wave_dataset
from ..fourier.symbols.grid import DIRECTED, OPERATORS

NAMES = (
    *OPERATORS,
    "velocity_biharmonic",
    "scalar_biharmonic",
    *(f"{name}_{axis}" for name in DIRECTED for axis in "xy"),
)
_MOST_ORDERS = 8


def symbols(
    case: Case,
    operators: Sequence[str] = (),
    *,
    wavevectors: ArrayLike | None = None,
    closed_form: bool = False,
    series: int | None = None,
    probe: bool = False,
) -> xr.Dataset:
    """The symbols of `operators` (by default all) at `wavevectors` (by default half the cutoff, along the flow).

    For each NAME there are `NAME_real` and `NAME_imag`, in SI units. `closed_form` adds `NAME_formula`, and
    `series` adds `NAME_series` up to that power of the spacing: matrices of text, each also as LaTeX in `..._latex`.
    An operator with a direction is for a unit vector along the flow (or ∇B), or along x or y if its name ends so.
    With `probe`, the symbols come from the model's kernels.
    """
    names = [choose(name, NAMES, "an operator") for name in operators] or list(OPERATORS)
    if series is not None and not 0 <= series <= _MOST_ORDERS:
        raise InputError(f"Cannot expand to order {series}. Choose from 0 to {_MOST_ORDERS}.")
    system, k = set_up(case, None, np.zeros(2) if wavevectors is None else wavevectors, 1)
    case = system.case
    spacing = system.case.mesh.spacing
    if wavevectors is None:
        k = cutoff(case) / 2 * case.physics.direction[None]
    grid = Probed(case.scheme.variant, case.scheme.plugin, case.scheme.upwinding) if probe else system.grid
    dataset = wave_dataset(case, "symbols", k).assign_attrs(
        symbols=grid.source, operators=" ".join(dict.fromkeys(names))
    )

    for name in names:
        base = name.removesuffix("_x").removesuffix("_y").replace("biharmonic", "laplacian")
        direction = case.physics.across if base == "velocity_to_scalar" else case.physics.direction
        direction = np.eye(2)["xy".index(name[-1])] if name[-2] == "_" else direction @ system.to_lattice
        symbol = grid.symbol(base, direction)
        power = OPERATORS[base]
        if "biharmonic" in name:
            symbol = symbol @ symbol
            power = 2 * power
        kinds = ["velocity" if size == system.velocities else "scalar" for size in symbol.shape]
        matrix = (f"to_{kinds[0]}", f"from_{kinds[1]}")
        values = symbol(k @ system.to_lattice * spacing) / spacing**power
        units = f"m-{power}" if power else "1"
        dataset[f"{name}_real"] = variable(("wavevector", *matrix), values.real, f"real part of {name}", units)
        dataset[f"{name}_imag"] = variable(("wavevector", *matrix), values.imag, f"imaginary part of {name}", units)
        if not closed_form and series is None:
            continue
        try:
            from ..fourier.symbols import algebra
        except ImportError:
            raise InputError('Formulas need SymPy. In a checkout of eady, run: pip install ".[symbolic]"') from None
        forms = {"formula": algebra.closed_form(symbol, power)} if closed_form else {}
        if series is not None:
            forms["series"] = algebra.series(symbol, power, series)
        for form, formula in forms.items():
            text = [[str(entry) for entry in row] for row in formula.tolist()]
            dataset[f"{name}_{form}"] = variable(matrix, text, f"{form} of {name} in k, l and the spacing a", None)
            dataset[f"{name}_{form}_latex"] = variable((), algebra.sympy.latex(formula), "the same in LaTeX", None)
    return dataset
