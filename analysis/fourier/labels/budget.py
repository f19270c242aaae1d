"""Where a mode's energy comes from."""

import numpy as np

from eady.cases import Case

from ..system import System
from ..wave import Wave

TERMS = (
    "shear_production",
    "buoyancy_conversion",
    "momentum_advection",
    "buoyancy_advection",
    "coriolis",
    "pressure",
    "viscosity",
    "diffusion",
)
TIME_STEP = "time_step"  # a further term, with a model's own step


def closure_terms(case: Case) -> list[str]:
    """The further terms of those closures that are on."""
    sizes = {"bottom_drag": case.scheme.bottom_drag, "gm": case.eddies.gm, "redi": case.eddies.redi}
    return [name for name, size in sizes.items() if size]


def budget(wave: Wave, values: np.ndarray, vectors: np.ndarray) -> dict[str, np.ndarray]:
    """Each term's Re x*·(its part of S x), in 1/s, for the modes of `Wave.modes`. They sum to the growth rate.

    With a model's own step these are the equations' terms on the step's mode, and what they leave is the step's.
    """
    case = wave.case
    layered = vectors[:, : wave.size].T
    names = [*TERMS, *closure_terms(case)]
    if not len(values):
        return dict.fromkeys([*names, *[TIME_STEP] * case.scheme.stepped], np.zeros(0))
    changes = {name: wave.vectors(term) for name, term in wave.terms.by_name(*wave.fields(layered)).items()}
    work = {name: np.zeros(len(vectors)) for name in names}
    push, outflow = wave.surface()
    if case.physics.rigid_lid:
        pressure = -np.linalg.solve(outflow @ push, outflow @ sum(changes.values()))
    else:
        surface = vectors[:, wave.size :].T
        speed = np.sqrt(case.physics.gravity * case.thickness)
        pressure = speed * surface
        work["pressure"] -= _power(surface, speed * outflow @ layered)
        work["buoyancy_advection"] -= _power(surface, wave.terms.surface[2] @ surface)
    changes["pressure"] += push @ pressure
    work = {name: work[name] + _power(layered, changes[name]) for name in names}
    return work | ({TIME_STEP: values.real - sum(work.values())} if case.scheme.stepped else {})


def layer_energies(system: System, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The kinetic and the potential energy (modes, layers), as shares of each mode's whole."""
    energy = abs(vectors[:, : system.scales.size].reshape(len(vectors), *system.scales.shape)) ** 2
    return energy[:, : system.velocities].sum(1), energy[:, system.velocities :].sum(1)


def _power(states: np.ndarray, changes: np.ndarray) -> np.ndarray:
    return (states.conj() * changes).real.sum(0)
