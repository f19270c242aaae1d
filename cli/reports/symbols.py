"""The report of `eady symbols`: numbers and formulas."""

import numpy as np
import xarray as xr

from eady.analysis.datasets.variables import wavevectors_of

from ..terminal import say, table


def symbols(data: xr.Dataset) -> None:
    say("Fourier symbols: the matrix by which each operator multiplies the amplitudes of a plane wave", "bold")
    for name in data.attrs["operators"].split():
        real = data[f"{name}_real"]
        imaginary = data[f"{name}_imag"].values
        noise = 1e-13 * abs(real.values + 1j * imaginary).max()
        for (kx, ky), *parts in zip(wavevectors_of(data), real.values, imaginary, strict=True):
            say(f"\n{name} at ({kx:.6g}, {ky:.6g}) rad/m, in units of {real.attrs['units']}", "bold")
            re, im = (np.where(abs(part) > noise, part, 0) for part in parts)
            table([""] * re.shape[1], [[f"{z.real:.9g}{z.imag:+.9g}i" for z in row] for row in re + 1j * im])
        for form in ("formula", "series"):
            if f"{name}_{form}" in data:
                say(f"Its {form}, for the wavevector (k, l) and the spacing a:")
                if data.attrs.get("latex"):
                    say(data[f"{name}_{form}_latex"].item())
                    continue
                for (row, column), entry in np.ndenumerate(data[f"{name}_{form}"].values):
                    say(f"  [{row}, {column}] {entry}")
