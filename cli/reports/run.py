"""The reports on a run and on a mesh."""

import xarray as xr

from eady.analysis.datasets.quantities import e_folding
from eady.analysis.datasets.subsets import seconds
from eady.cases.stored import stored_settings
from eady.runtime.units import DAY

from ..terminal import say, section, table
from .tables import explain_units


def mesh(data: xr.Dataset) -> None:
    facts = data.attrs
    rows = [
        ("mesh", "a regular lattice" if facts["mesh_is_regular"] == "YES" else "irregular"),
        ("size", "{} vertices, {} edges, {} faces".format(*facts["mesh_counts"])),
        ("periods", "({:z.7g}, {:z.7g}) and ({:z.7g}, {:z.7g}) m".format(*data["mesh_periods"].values.ravel())),
        ("edge length", "{0:.5g} to {2:.5g} m, mean {1:.5g} m".format(*facts["mesh_edge_lengths"])),
        ("angles", "{:.1f}° to {:.1f}°, {} obtuse faces".format(*facts["mesh_angles"], facts["mesh_obtuse_faces"])),
        (
            "dual edge / edge",
            "{:.3f} to {:.3f} in length (C grids need at least 0.01)".format(*facts["mesh_dual_ratios"]),
        ),
        ("dual cells", facts["mesh_dual_cells"]),
    ]
    table(("", ""), rows, left=2)


def run(data: xr.Dataset) -> None:
    if "mesh_counts" in data.attrs:
        mesh(data)
    else:
        say("The file does not hold its whole mesh.")
    time = seconds(data)
    unit = data.attrs["growth_unit"]
    start = f"from {time[0]:g} s " if time[0] else "up "
    times = f"{len(time)} records {start}to" if len(time) > 1 else "One record, at"
    steps = f", after {int(data['step'][-1])} steps of {stored_settings(data)['run.dt']:g} s" if "step" in data else ""
    section("Time", f"{times} {time[-1]:g} s ({time[-1] / DAY:.4g} days){steps}.")
    if (rate := data.attrs.get("energy_growth_rate")) is not None:
        folding = f", an e-folding time of {e_folding(rate)}" if rate > 0 else ""
        explain_units(data)
        section(
            "Growth",
            f"From the total energy in the second half of the run: {rate / unit:.4f} M²/N = {rate:.4g} 1/s{folding}.",
        )
