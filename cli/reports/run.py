"""A run, and a mesh."""

import xarray as xr

from eady.cases.runtime.netcdf import stored_settings

from ..terminal import say, table


def mesh(data: xr.Dataset) -> None:
    facts = data.attrs
    rows = [
        ("mesh", "a regular lattice" if facts["mesh_is_regular"] == "YES" else "irregular"),
        ("size", "{} vertices, {} edges, {} faces".format(*facts["mesh_counts"])),
        ("periods", "({:z.7g}, {:z.7g}) and ({:z.7g}, {:z.7g}) m".format(*data["mesh_periods"].values.ravel())),
        ("edge length", "{0:.5g} to {2:.5g} m, mean {1:.5g} m".format(*facts["mesh_edge_lengths"])),
        ("angles", "{:.1f}° to {:.1f}°, {} obtuse faces".format(*facts["mesh_angles"], facts["mesh_obtuse_faces"])),
        ("dual/primal length", "{:.3f} to {:.3f} (C grids need at least 0.01)".format(*facts["mesh_dual_ratios"])),
        ("dual cells", facts["mesh_dual_cells"]),
    ]
    table(("", ""), rows, left=2)


def run(data: xr.Dataset) -> None:
    mesh(data)
    end, unit = float(data["time"][-1]), data.attrs["growth_unit"]
    steps = f"{int(data['step'][-1])} steps of {stored_settings(data)['run.dt']:g} s"
    say(f"{data.sizes['time']} times up to {end:g} s ({end * unit:.4g} N/M²), in {steps}.")
    if (rate := data.attrs.get("energy_growth_rate")) is not None:
        say(f"Growth rate from total energy, over the second half: {rate / unit:.4f} M²/N = {rate:.4g} 1/s.")
