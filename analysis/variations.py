"""A case with one of its sources of error taken away."""

import numpy as np

from eady.cases.catalogue import IDEAL
from eady.cases.idle import CLOSURES, MIXING
from eady.cases.schema import Case


def with_flow(case: Case, angle: float, shift: float) -> Case:
    return case.updated({"physics.flow_angle": angle, "physics.flow_shift": shift})


def with_ideal_grid(case: Case) -> Case:
    return case.updated({"scheme.grid": IDEAL, "scheme.momentum": None, "scheme.buoyancy_order": None})


def with_split_layers(case: Case, pieces: int) -> Case:
    """Each layer is cut into equal pieces, and has the standard vertical form."""
    layers: dict[str, object]
    if case.scheme.thicknesses:
        layers = {
            "scheme.thicknesses": np.repeat(case.column.thickness[::-1] / pieces, pieces),
            "scheme.cut_depth": None,
        }
    else:
        layers = {"scheme.layers": pieces * case.scheme.layers}
    return case.updated(layers | {"scheme.vertical": None, "scheme.vertical_limiter": None})


def with_merged_layers(case: Case, count: int) -> Case:
    """Neighbouring layers are joined, about equally many in each group, so that `count` are left."""
    if not case.scheme.thicknesses:
        return case.updated({"scheme.layers": count})
    firsts = np.arange(count) * case.scheme.layers // count
    thicknesses = np.add.reduceat(case.column.thickness[::-1], firsts)
    return case.updated({"scheme.thicknesses": thicknesses, "scheme.cut_depth": None})


def without_friction(case: Case) -> Case:
    """No viscosity, diffusion, bottom drag or eddy scheme."""
    return case.updated(dict.fromkeys((*MIXING, *CLOSURES)))


def with_exact_step(case: Case) -> Case:
    return case.updated({"scheme.stepping": None})


def refined(case: Case, share: float) -> Case:
    """The spacing and the step times `share`, with friction and closures that vanish as the grid's errors do."""
    shrunk = {key.partition(".")[2] for key in MIXING if "_" in key} | {"bottom_drag"}
    scheme = case.scheme.model_copy(update={name: getattr(case.scheme, name) * share**2 for name in shrunk})
    coefficients = {name: getattr(case.eddies, name) for name in ("gm", "redi", "redi_floor")}
    eddies = case.eddies.model_copy(update={name: value and value * share**2 for name, value in coefficients.items()})
    mesh = case.mesh.model_copy(update={"spacing": share * case.mesh.spacing})
    run = case.run.model_copy(update={"dt": case.run.dt and share * case.run.dt})
    return case.model_copy(update={"scheme": scheme, "eddies": eddies, "mesh": mesh, "run": run})
