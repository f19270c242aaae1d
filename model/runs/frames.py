"""What a run's file holds: CF and UGRID metadata, and for each time the state and what follows from it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from eady.cases.water.variables import column_variables
from eady.mesh.polygons import ugrid, ugrid_attributes
from eady.runtime.conventions import TIME

from ..engine.fields import Stage, components
from ..engine.program import Program
from ..equations.terms import Terms
from ..system import Model, State

_SERIES = {
    "time": ("s", "time since the start"),
    "step": ("1", "number of time steps taken"),
    "scale_exponent": ("1", "actual fields are the stored ones times 2 to this power, and energies to twice it"),
    "energy": ("J kg-1", "mean kinetic plus potential energy"),
    "kinetic_energy": ("J kg-1", "mean kinetic energy"),
    "potential_energy": ("J kg-1", "mean available potential energy"),
    "log_energy": ("1", "natural logarithm of the actual energy in J kg-1"),
}
_FIELDS = {
    "normal_velocity": ("m s-1", "velocity along (edge_normal_x, edge_normal_y)"),
    "u": ("m s-1", "velocity along x"),
    "v": ("m s-1", "velocity along y"),
    "buoyancy": ("m s-2", "buoyancy"),
    "w": ("m s-1", "upward velocity at mid-layer"),
    "eta": ("m", "surface elevation, which is zero under the rigid lid"),
}


class Frames:
    """Turns a model's states into records."""

    def __init__(self, model: Model) -> None:
        self.model = model
        scheme = model.scheme
        self._derived = {"w": Terms(model.case, scheme).vertical_velocity(scheme.velocity)}
        if scheme.velocity_at == "edge":
            self._derived |= dict(zip("uv", components(scheme.reconstruct(scheme.velocity)), strict=True))
        positions = np.tile(model.mesh.points(scheme.scalars_at), (len(self._derived), 1))
        stages = [Stage(field) for field in self._derived.values()]
        self._program = Program(model.variables, stages, positions, model.layers)
        self._stored = [*model.variables, *model.history]
        self.record_bytes = 8 * (
            (sum(variable.size for variable in self._stored) + len(positions)) * model.layers + model.scalars
        )

    def record(self, state: State, step: int, dt: float, exponent: int) -> dict[str, Any]:
        model = self.model
        kinetic, potential = model.energies(state)
        energy = kinetic + potential
        log_energy = (math.log(energy) if energy else -math.inf) + 2 * exponent * math.log(2)
        series = (step * dt, step, exponent, energy, kinetic, potential, log_energy)
        names = [*(variable.name for variable in self._stored), *self._derived]
        fields = [*model.split(state.columns), *model.split_history(state)]
        fields += np.split(self._program(state.columns), len(self._derived))
        layered = {name: field.T for name, field in zip(names, fields, strict=True)}
        return dict(zip(_SERIES, series, strict=True)) | layered | {"eta": state.eta}

    def dataset(self, record: dict[str, Any], attributes: dict[str, Any]) -> xr.Dataset:
        """A run of one record."""
        model = self.model
        scheme = self.model.scheme
        locations = {variable.name: at for variable, at in zip(model.variables, model.locations, strict=True)}
        fields = dict(_FIELDS)
        for past, like in model.history.items():
            locations[past.name] = locations[like.name]
            fields[past.name] = _FIELDS[like.name][0], f"history of the time step, for {like.name}"
        dataset = xr.Dataset()
        for name, (units, long_name) in (_SERIES | fields).items():
            if name not in record:
                continue
            values = np.asarray(record[name], float)[None]
            meaning = {"units": units, "long_name": long_name}
            location = locations.get(name, scheme.scalars_at)
            dimensions = [("time",), ("time", location), ("time", "z", location)][values.ndim - 1]
            if name in fields:
                meaning |= ugrid_attributes(location)
            if name in ("u", "v") and name in self._derived:
                meaning["long_name"] = f"reconstructed {long_name}"
            dataset[name] = (dimensions, values, meaning)
        dataset["time"].attrs |= TIME
        dataset.update(column_variables(model.case.column))
        if scheme.velocity_at == "edge":
            for axis, values in zip("xy", (scheme.axis.x, scheme.axis.y), strict=True):
                meaning = {"units": "1", "long_name": f"{axis} of the direction of normal_velocity"}
                dataset[f"edge_normal_{axis}"] = ("edge", values, meaning | ugrid_attributes("edge"))
        topology = ugrid(model.mesh, scheme.voronoi)
        dataset = dataset.assign(topology.variables)
        for variable in dataset.variables.values():
            if variable.dtype.kind == "f":
                variable.encoding["_FillValue"] = None
        return dataset.assign_attrs(attributes | topology.attrs | {"Conventions": "CF-1.11 UGRID-1.0"})


def last_state(record: Mapping[str, np.ndarray], model: Model) -> tuple[State, int, int]:
    """The state, the step and the scale exponent that `Frames.record` made a record of."""
    values = np.concatenate([record[variable.name].T for variable in (*model.variables, *model.history)])
    columns, history = np.split(np.ascontiguousarray(values), [model.rows])
    return (
        State(columns, record["eta"], history if model.history else None),
        int(record["step"]),
        int(record["scale_exponent"]),
    )
