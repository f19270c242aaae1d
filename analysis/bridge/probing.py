"""Symbols of a scheme that has no closed forms, as the Fourier transform of its kernels' impulse response."""

import numpy as np

from eady.cases import InputError, Variant
from eady.mesh import regular_mesh
from eady.mesh.lattice import shortest
from eady.model.engine.fields import Stage, Vector, components
from eady.model.engine.program import Program
from eady.model.schemes import scheme_class
from eady.runtime.errors import blaming_plugin

from ..fourier.symbols.grid import Grid, is_directed
from ..fourier.symbols.symbol import ROOT_UNIT, X_UNIT, Y_UNIT, Symbol, Term

_SIZE = 20  # vertices across the probe's mesh
_REACH = 7  # the widest stencil that it can tell from its periodic images, in spacings
_WITHIN_VELOCITY = (
    "coriolis",
    "momentum_advection",
    "velocity_laplacian",
    "grad_div",
    "smoothed_velocity",
    "streamwise_velocity",
)
_FROM_VELOCITY = ("divergence", "velocity_to_scalar", *_WITHIN_VELOCITY)
_TO_VELOCITY = ("gradient", "w_to_velocity", *_WITHIN_VELOCITY)


class Probed(Grid):
    """These symbols come from the model, so agreement with a simulation does not check its operators."""

    source = "probed"

    def __init__(self, variant: Variant, plugin: str | None = None, upwinding: float = 0.0) -> None:
        self._plugin = plugin
        kind = scheme_class(variant, plugin)
        self._mesh = mesh = regular_mesh(_SIZE, _SIZE, 1.0, kind.corners)
        self._scheme = scheme = kind(mesh, variant.buoyancy_order)
        if upwinding:
            scheme.upwinding = upwinding
        velocities = self._layout(True)[1]
        self.scalars = len(self._layout(False)[1])
        if scheme.velocity_at == "edge":
            self.components = np.stack([scheme.axis.x, scheme.axis.y], 1)[velocities[:, 0]]
        else:
            self.components = np.repeat(np.eye(2), len(velocities) // 2, axis=0)

    def _layout(self, velocity: bool) -> tuple[np.ndarray, np.ndarray]:
        """The positions of the stacked rows, and the rows (amplitude, cell) of each amplitude."""
        scheme = self._scheme
        lattice = self._mesh.lattice
        assert lattice is not None
        points = self._mesh.points(scheme.velocity_at if velocity else scheme.scalars_at)
        copies = len(scheme.velocity_variables) if velocity else 1
        rows = [lattice.sublattices(points) + copy * len(points) for copy in range(copies)]
        return np.tile(points, (copies, 1)), np.concatenate(rows)

    def symbol(self, operator: str, direction: np.ndarray) -> Symbol:
        scheme = self._scheme
        from_velocity = operator in _FROM_VELOCITY
        (sources, inputs) = self._layout(from_velocity)
        (targets, outputs) = self._layout(operator in _TO_VELOCITY)
        arguments = [Vector.of(direction)] if is_directed(operator) else []
        with blaming_plugin(self._plugin):
            result = getattr(scheme, operator)(*arguments, scheme.velocity if from_velocity else scheme.scalar)
        variables = scheme.velocity_variables if from_velocity else [scheme.scalar_variable]

        # Layers do not interact, so each carries the impulse of one amplitude.
        impulses = np.zeros((len(sources), len(inputs)))
        impulses[inputs[:, 0], np.arange(len(inputs))] = 1
        response = Program(variables, [Stage(part) for part in components(result)], targets, len(inputs))(impulses)

        terms = []
        for row, cell, column in np.argwhere(abs(response[outputs]) > 1e-13):
            x, y = shortest(sources[inputs[column, 0]] - targets[outputs[row, cell]], self._mesh.periods)
            if np.hypot(x, y) > _REACH:
                raise InputError(f"{operator} reaches beyond {_REACH} spacings, too far to probe. Narrow its stencil.")
            rise = {"root": round(y / ROOT_UNIT)} if self._mesh.corners == 3 else {"y": round(y / Y_UNIT)}
            matrix = np.zeros((len(outputs), len(inputs)))
            matrix[row, column] = response[outputs[row, cell], column]
            terms.append((Term(x=round(x / X_UNIT), **rise), matrix))
        return Symbol((len(outputs), len(inputs)), terms)
