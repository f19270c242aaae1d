"""Take a model's own steps, by replaying the passes of its recipe with the kernel."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..engine.layer_matrix import LayerMatrix
from ..engine.program import Program, columns, padded_width
from ..system import Model, State
from .recipe import Recipe


class Replay:
    """All variables are rows of one array: the state, the history, and then each pass's results."""

    def __init__(self, model: Model, recipe: Recipe) -> None:
        self._model, self._memory = model, len(recipe.history)
        variables = [*recipe.state, *recipe.history, *(part for one in recipe.passes for part in one.variables)]
        first_row = dict(zip(variables, np.cumsum([0, *(part.size for part in variables)]).tolist(), strict=False))
        total = sum(part.size for part in variables)
        work, shift = columns(total, padded_width(model.layers)), np.zeros(total)

        self._actions: list[Callable[[], None]] = []
        for one in recipe.passes:
            positions = np.concatenate([model.points(recipe.like[part]) for part in one.variables])
            rows = slice(first_row[one.variables[0]], first_row[one.variables[0]] + len(positions))
            program = Program(variables, one.stages, positions, model.layers, model.shares)
            sums = np.zeros(len(positions) if one.projected else 0)
            self._actions.append(partial(program.shifted, work, shift, work[rows], sums))
            if one.mixing is not None:
                self._actions.append(partial(LayerMatrix(one.mixing, len(positions)).apply, work[rows], shift[rows]))
            if one.projected:  # Later passes subtract the pressure gradient as they read.
                self._actions.append(partial(model.lid.solve, sums, np.zeros(model.scalars), shift[rows]))
        self._next = work[rows]
        self._now = work[: len(self._next)]

    def get(self) -> State:
        values, history = np.split(self._now[:, : self._model.layers].copy(), [self._model.rows])
        return State(values, np.zeros(self._model.scalars), history)

    def set(self, state: State) -> None:
        rows, layers = self._model.rows, self._model.layers
        self._now[:rows, :layers] = state.columns
        self._now[rows:, :layers] = 0 if state.history is None else state.history
        if state.history is None:  # Each trial step gets at least one more part of the history right.
            for _ in range(self._memory):
                self._compute()
                self._now[rows:] = self._next[rows:]

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            self._compute()
            self._now[:] = self._next

    def _compute(self) -> None:
        for action in self._actions:
            action()
